"""Value and growth: from a security's figures to its value inclusion factor (VIF)."""
