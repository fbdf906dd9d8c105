"""The commands for analysts: the explorer, and reconciliation."""
