"""One security: its rank against the segments, and the reasons recorded for it."""

import json
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from typing import Any

import polars as pl
from fastapi import APIRouter
from starlette.responses import HTMLResponse

from indexledger.domain.errors import NotFoundError
from indexledger.domain.events import AnnouncementAmended, ReviewAnnounced, ReviewImplemented
from indexledger.domain.size.segments import bands
from indexledger.domain.wording import title

from ...charts.ranks import Mark, Standing, rank_chart
from ...reads.changes import pending
from ...reads.holdings import constituents
from ...reads.ranks import identify, sure_name
from ...reads.reviews import mentions, reviews
from ..tables import NAME, SECURITY, Column
from .visit import Visit, Visiting

router = APIRouter()
_WINDOW = timedelta(days=2 * 366)
_MOVES = ("add", "delete", "migrate")
_BECAUSE = {
    "restore_count": ("to restore the count",),
    "buffer_limit": ("after its time in a buffer",),
}
_MEMBERS = (
    SECURITY,
    NAME,
    Column("segment", "Segment", "tag"),
    Column("weight", "Weight", "weight"),
)

Row = dict[str, Any]


@router.get("/security")
def security(visit: Visiting) -> HTMLResponse:
    reading, wanted = visit.reading, visit.asked.id or visit.asked.security
    if wanted is None:
        flags = {"after_close": True, "pro_forma": False}
        members = reading.daily(constituents, visit.index, visit.day, **flags)
        return visit.page("securities.html", table=visit.listing(members, _MEMBERS))
    if visit.asked.index is None:
        visit.index = _index_that_knows(visit, wanted)
    day, whole = visit.day, visit.history.name
    lines = reading.why(wanted, visit.index, day).to_dicts()
    if visit.asked.id not in (None, lines[0]["security_id"]):
        wanted = sure_name(visit.shelf, visit.index, wanted, day)
        lines = reading.why(wanted, visit.index, day).to_dicts()
    status = next(line for line in reversed(lines) if line["event"] == "status")
    story = sorted((line for line in lines if line is not status), key=lambda line: line["date"])
    key, first = status["security_id"], visit.asked.start or day - _WINDOW
    ranks = reading.ranks(whole, key, first, day)
    marks = list(_marks(visit, key, story, first))
    books = (
        visit.history.definition.rulebook_after(n) for n in range(visit.close.header.amendment + 1)
    )
    segments = [bands(book.size) if book.size else {} for book in books]
    standings = [
        Standing(close, rank, segment, segments[amendment])
        for close, rank, segment, amendment in ranks["date", "rank", "segment", "amendment"].rows()
    ]
    drawn = any(each.rank for each in list[Standing | Mark]((*standings, *marks)))
    return visit.page(
        "security.html",
        status=status,
        wanted=wanted,
        rank=next(ranks.tail(1).drop_nulls("rank").iter_rows(named=True), None),
        answer=_answer(story, {mark.about for mark in marks if mark.moved}),
        chart=drawn and rank_chart(standings, marks, title="Rank by full market cap"),
        story=story[::-1],
    )


def _index_that_knows(visit: Visit, wanted: str) -> str:
    """The first index whose data set has the security; failing that, the first of all."""
    firsts: dict[str, str] = {}
    for name, definition in visit.shelf.definitions.items():
        firsts.setdefault(definition.dataset, name)
    for name in firsts.values() if len(firsts) > 1 else ():
        with suppress(NotFoundError):
            identify(visit.shelf, name, wanted, visit.asked.on)
            return name
    return visit.index


def _answer(story: list[Row], moves: set[str]) -> Row | None:
    """The line that says why it is where it is: its last move, or the last time it was left out."""
    decisive = (x for x in reversed(story) if x["event"] in (*_MOVES, "out") or x["text"] in moves)
    return next(decisive, None)


def _marks(visit: Visit, key: str, story: list[Row], first: date) -> Iterator[Mark]:
    """A review's rank is drawn at its cut-off day, since that is when it was measured."""
    reading, day, whole = visit.reading, visit.day, visit.history.name
    cutoffs = dict(reading.daily(reviews, whole, day).select("review", "cutoff").rows())
    topics = ReviewAnnounced, AnnouncementAmended, ReviewImplemented
    measured = {at: cutoffs.get(month) for at, _, month in mentions(visit.history, day, *topics)}
    own = pl.col("security_id") == key, pl.col("change").is_in(_MOVES)
    made = reading.changes(whole, first, day).filter(*own).to_dicts()
    coming = reading.daily(pending, whole, day).filter(*own, pl.col("status") != "cancelled")
    for line in story:
        rank = json.loads(line["figures"] or "{}").get("rank")
        if line["event"] == "pending":
            fits = (move for move in coming.to_dicts() if move["rule"] == line["rule"])
        else:
            fits = (
                m for m in made if (m["effective"], m["change"]) == (line["date"], line["event"])
            )
        move, when = next(fits, None), measured.get(line["position"]) or line["date"]
        if (rank or move) and line["event"] != "withdrawn" and line["date"] >= first:
            label = _moved(move, coming=line["event"] == "pending") if move else ()
            yield Mark(when, line["date"], rank and int(rank), line["text"], label)


def _moved(move: Row, *, coming: bool) -> tuple[str, ...]:
    done = {"add": "added to {}", "migrate": "moved to {}", "delete": "deleted"}[move["change"]]
    return "to be " * coming + done.format(title(move["to"])), *_BECAUSE.get(move["rule"], ())
