"""One index on two days, or before and after a restatement."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta

import polars as pl
from attrs import frozen
from fastapi import APIRouter
from starlette.responses import HTMLResponse

from indexledger.projections.comparison import overlap, side_by_side
from indexledger.projections.differences import level_differences, member_differences

from ...charts import bar_chart, line_chart
from ...reads.holdings import constituents
from ...shelf import parse_moment
from ..desk import Reading
from ..tables import NAME, SECURITY, Column
from .visit import Visit, Visiting

router = APIRouter()
_MONTH, _TICK, _BARS = timedelta(31), timedelta(milliseconds=1), 10
_COLUMNS = (
    SECURITY,
    NAME,
    Column("change", "Change", "tag"),
    Column("segment_before", "Was in", "words", minor=True),
    Column("segment_after", "Is in", "words", minor=True),
    Column("shares_before", "Shares before", "money", minor=True),
    Column("shares_after", "Shares after", "money", minor=True),
    Column("weight_before", "Weight before", "weight"),
    Column("weight_after", "Weight after", "weight"),
)


@frozen
class Correction:
    """A restatement, with the address that sets the ledger before it against that after it."""

    recorded: str
    since: date
    reason: str
    link: str


@router.get("/compare")
def compare(visit: Visiting) -> HTMLResponse:
    asked, index, later = visit.asked, visit.index, visit.reading
    earlier, last, created = later, visit.day, visit.history.definition.on
    first = asked.start or visit.history.close_on(max(last - _MONTH, created)).day
    if asked.known_before:
        earlier = Reading(visit.request, asked.known_before)
        last = asked.on or min(last, earlier.shelf.history(visit.history.name).last_close.day)
        first = asked.start or last
    sides = (earlier, first), (later, last)
    before, after = (
        reading.daily(constituents, index, day, after_close=True, pro_forma=False)
        for reading, day in sides
    )
    was, now = (reading.levels(index, None, day) for reading, day in sides)
    rows, weights = member_differences(before, after), side_by_side(after, before)
    moved = weights.filter(pl.col("difference").abs() > 1e-12).head(_BARS)
    if asked.known_before:
        gaps = level_differences(was, now).drop_nulls("price_bp")
        dates = was.join(now, on="date", how="semi").select("date")
        gaps = dates.join(gaps, on="date", how="left").fill_null(0).sort("date")
        lines = {kind.capitalize(): gaps[f"{kind}_bp"].to_list() for kind in ("price", "gross")}
        chart = line_chart(gaps["date"].to_list(), lines, title="Change in level, in basis points")
    else:
        period = later.levels(index, min(first, last), max(first, last))
        lines = {"Price": period["price"].to_list()}
        chart = line_chart(period["date"].to_list(), lines, title="Level in USD")
    kinds = Counter(kind for each in rows["change"] for kind in set(each.split(", ")))
    chosen = rows.filter(pl.col("change").str.contains(asked.kind or "", literal=True))
    return visit.page(
        "compare.html",
        first=first,
        last=last,
        levels=[each["price"].last() for each in (was, now)],
        members=[before.height, after.height],
        shift=overlap(weights, last, after_close=True).active_share,
        kinds=sorted(kinds.items(), key=lambda kind: (-kind[1], kind[0])),
        chart=chart,
        moves=bar_chart(
            moved["ticker"].to_list(),
            moved["difference"].to_list(),
            title="Largest changes in weight",
            percent=True,
        ),
        corrections=list(_corrections(visit))[::-1],
        table=visit.listing(chosen, _COLUMNS, 25),
    )


def _corrections(visit: Visit) -> Iterator[Correction]:
    """The times are whole milliseconds on either side, which a browser's picker can hold."""
    query = "SELECT recorded_at FROM log WHERE position = :at"
    for each in visit.history.restatements:
        at = parse_moment(visit.shelf.reader.rows(query, at=each.position)[0][0])
        whole = at.replace(microsecond=at.microsecond // 1000 * 1000, tzinfo=None)
        before, after = ((whole + step).isoformat("T", "milliseconds") for step in (-_TICK, _TICK))
        link = visit.to("/compare", on=None, known_before=before, known_at=after)
        yield Correction(f"{at:%Y-%m-%d %H:%M} UTC", each.since, each.reason, link)
