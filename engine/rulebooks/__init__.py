"""The built-in rulebooks, and users' TOML files that extend them."""

from .files import rulebook_text
from .loader import builtin_rulebooks, load_rulebook, with_overrides

__all__ = ["builtin_rulebooks", "load_rulebook", "rulebook_text", "with_overrides"]
