"""Tabulating next month's prices on a second core, while a run decides this month's days."""

from collections.abc import Callable
from concurrent.futures import Future
from datetime import date

from indexledger.projections.market_data.price_month import ColumnReader, PriceMonth

from ..background import in_background
from ..database.damage import DamageError
from .dataset import Dataset

_WORTH_A_THREAD = 50_000  # bytes


def start_month(
    dataset: Dataset, first: date, last: date, tabulate: Callable[[ColumnReader], PriceMonth]
) -> Future[PriceMonth] | None:
    """Fetch the prices of some days, and start to `tabulate` them on another thread.

    A small month gives None. So does a missing one, which is refused only if it is ever needed.
    """
    try:
        read, size = dataset.fetched("prices", first, last)
    except DamageError:
        return None
    return in_background(tabulate, read) if size >= _WORTH_A_THREAD else None
