"""The read-only explorer and its JSON API."""
