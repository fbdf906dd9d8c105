"""The style rules of the three books."""

from indexledger.engine.rulebooks import load_rulebook

US = load_rulebook("us-2008").style
GLOBAL = load_rulebook("global-style-2007").style
SUMMARY = load_rulebook("us-summary").style
