"""Making the next month's prices and the next year's descriptions ready on a second core."""

from collections.abc import Callable
from concurrent.futures import Future
from datetime import date
from typing import TypeVar

import polars as pl

from indexledger.projections.market_data.price_month import ColumnReader

from ..background import in_background
from ..database.damage import DamageError
from .dataset import Dataset

T = TypeVar("T")

_WORTH_A_THREAD = 50_000  # bytes


class BackgroundReader:
    """This is the `ReadAhead` of a stored data set. Only the caller's thread reads the database.

    It declines facts that are missing, so that they are refused only if they are ever needed.
    """

    def __init__(self, dataset: Dataset) -> None:
        self._dataset = dataset

    def prices(
        self, first: date, last: date, make: Callable[[ColumnReader], T]
    ) -> Future[T] | None:
        try:
            read, size = self._dataset.fetched("prices", first, last)
        except DamageError:
            return None
        return in_background(make, read) if size >= _WORTH_A_THREAD else None

    def securities(
        self, cut: date, last: date, make: Callable[[pl.DataFrame], T]
    ) -> Future[T] | None:
        try:
            read = self._dataset.fetched_securities(cut, last)
        except DamageError:
            return None
        return in_background(lambda: make(read()))
