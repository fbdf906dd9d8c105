"""Corporate events, announcements and the order of an index's day, shared by every family."""
