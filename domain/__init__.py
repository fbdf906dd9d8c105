"""The rules and the Index aggregate. Pure: no file, clock or database is touched here."""
