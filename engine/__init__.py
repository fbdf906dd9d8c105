"""Everything with side effects: storage, feeds, the daily cycle, the CLI and the web."""
