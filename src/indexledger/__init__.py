"""An event-sourced engine that builds and maintains equity indices by published rulebooks."""

from .domain.errors import (
    InputError,
    LedgerError,
    MissingDataError,
    NotFoundError,
    RulebookError,
    StorageError,
)
from .engine.ledger import Ledger

__all__ = [
    "InputError",
    "Ledger",
    "LedgerError",
    "MissingDataError",
    "NotFoundError",
    "RulebookError",
    "StorageError",
]
