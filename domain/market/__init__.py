"""The facts that decisions see: securities, prices, actions and calendars as of a day."""
