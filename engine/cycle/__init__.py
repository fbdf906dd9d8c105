"""The daily cycle: deciding each day of an index and recording it."""
