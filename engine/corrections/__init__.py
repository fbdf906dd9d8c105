"""Facts that arrive late or wrong: what they touch, and deciding history again."""
