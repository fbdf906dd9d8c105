"""The commands that prove and move a ledger."""
