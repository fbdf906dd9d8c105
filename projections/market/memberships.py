"""The stays that membership files list."""

from bisect import bisect_right
from datetime import date
from functools import lru_cache

import polars as pl

from indexledger.domain.market.records import Membership

from .source import citation


class MemberList:
    """One file's stays. Between two changes, `on` gives the very same tuple."""

    def __init__(self, frame: pl.DataFrame) -> None:
        rows = frame.unique(["security_id", "ticker", "start_date"], keep="last")
        rows = rows.sort("start_date", "security_id", "ticker").with_columns(source=citation())
        wholes = sorted(set(rows.filter("complete")["start_date"]))
        self._stays = []
        columns = "security_id", "ticker", "start_date", "end_date", "segment", "source"
        for security_id, ticker, start, end, segment, source in rows.select(columns).iter_rows():
            ends = [end] if end else wholes[bisect_right(wholes, start) :]
            stay = Membership(security_id, ticker, start, min(ends, default=None), segment, source)
            self._stays.append(stay)
        self._turns = sorted({day for s in self._stays for day in (s.start, s.end) if day})
        self._after = lru_cache(8)(self._covering)

    def _covering(self, turns: int) -> tuple[Membership, ...]:
        day = self._turns[turns - 1] if turns else date.min
        return tuple(s for s in self._stays if s.start <= day < (s.end or date.max))

    def on(self, day: date) -> tuple[Membership, ...]:
        return self._after(bisect_right(self._turns, day))


def member_lists(frame: pl.DataFrame) -> dict[str, MemberList]:
    return {name: MemberList(rows) for (name,), rows in frame.group_by("list")}
