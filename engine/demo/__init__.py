"""A seeded synthetic market, written as ordinary input files."""
