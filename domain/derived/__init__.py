"""Indices made from a parent index: they follow its members, and set their own factors."""
