"""The command for what-if studies."""
