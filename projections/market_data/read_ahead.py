"""The interface through which facts are made ready before a run comes to need them."""

from collections.abc import Callable
from concurrent.futures import Future
from datetime import date
from typing import Protocol, TypeVar

import polars as pl

from .price_month import ColumnReader

T = TypeVar("T")


class ReadAhead(Protocol):
    """A read-ahead starts to `make` something of some facts on another thread, or gives None."""

    def prices(
        self, first: date, last: date, make: Callable[[ColumnReader], T]
    ) -> Future[T] | None:
        """Start on the prices from one day to another."""

    def securities(
        self, cut: date, last: date, make: Callable[[pl.DataFrame], T]
    ) -> Future[T] | None:
        """Start on the rows that `FactSource.securities_between` gives."""
