"""The Standard country indices: foreign inclusion factors and 85% of each industry group."""
