"""The classes of the companies that have several, as columns, since each close values them all."""

from collections.abc import Sequence
from datetime import date
from itertools import chain

import numpy as np
import polars as pl
from numpy.typing import NDArray

from indexledger.domain.market.view import ShareClasses

from .actions import Actions
from .prices import Prices
from .securities import Securities
from .security_window import SecurityWindow
from .source import NEVER, Timeline

_USED = ("company_id", "type", "currency", "converts_to", "shares", "conversion_ratio")


def _places(column: pl.Series, names: Sequence[str]) -> NDArray[np.intp]:
    """The place of each value among `names`, or -1."""
    coded = column.cast(pl.String).cast(pl.Enum(names), strict=False).to_physical()
    return coded.cast(pl.Int64).fill_null(-1).to_numpy()


class _Rows:
    """These are one window's rows that describe some securities, with names as numbers."""

    def __init__(self, window: SecurityWindow, ids: list[str], companies: list[str]) -> None:
        self.window = window
        rows = window.frame.select("date", "security_id", *_USED)
        self.timeline = Timeline(rows.filter(pl.col("security_id").is_in(ids)))
        # A last row stands for a security that is not yet described.
        rows = self.timeline.frame.vstack(rows.clear(1))
        self.types = rows["type"].fill_null("").unique().to_list()
        self.currencies = rows["currency"].fill_null("").unique().to_list()
        self.company = _places(rows["company_id"], companies)
        self.type = _places(rows["type"], self.types)
        self.currency = _places(rows["currency"], self.currencies)
        named = _places(rows["converts_to"], ids)
        stranger = rows["converts_to"].is_not_null().to_numpy() & (named < 0)
        self.converts_to = np.where(stranger, _places(rows["security_id"], ids), named)
        self.shares = rows["shares"].fill_null(0.0).to_numpy()
        ratio = rows["conversion_ratio"].cast(pl.Float64)
        self.ratio = ratio.fill_null(1.0).replace(0.0, 1.0).to_numpy()


class ClassTable:
    """A class table gives the `ShareClasses` of any day."""

    def __init__(self, securities: Securities, actions: Actions, prices: Prices) -> None:
        self._securities, self._prices = securities, prices
        several = securities.companies_with_classes
        self._companies = list(several)
        ids = self._ids = sorted(set(chain.from_iterable(several.values())))
        self._first_due = np.array([actions.first_due(key) or NEVER for key in ids])
        special = {*securities.currency_changes, *actions.ever_suspended}
        self._special = np.array([key in special for key in ids], bool)
        self._rows: _Rows | None = None

    def on(self, day: date, after: date) -> ShareClasses:
        number, rows = day.toordinal(), self._rows
        window = self._securities.window(number)
        if rows is None or rows.window is not window:
            rows = self._rows = _Rows(window, self._ids, self._companies)
        at = rows.timeline.last_rows(self._ids, number)
        closes = self._prices.overlay(self._ids, np.full(len(at), np.nan), after, day)
        company = rows.company[at]
        return ShareClasses(
            company_ids=self._companies,
            security_ids=self._ids,
            types=rows.types,
            currencies=rows.currencies,
            exists=company >= 0,
            company=np.maximum(company, 0),
            type=rows.type[at],
            currency=rows.currency[at],
            converts_to=rows.converts_to[at],
            shares=rows.shares[at],
            ratio=rows.ratio[at],
            eventful=self._first_due <= number,
            close=np.where(self._special, np.nan, closes),
        )
