"""Equity indices built and maintained by published rulebooks, from an event log."""
