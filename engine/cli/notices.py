"""The command that writes notices."""
