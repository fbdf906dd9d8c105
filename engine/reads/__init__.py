"""Answering questions from a shelf: each function fetches what a projection needs."""
