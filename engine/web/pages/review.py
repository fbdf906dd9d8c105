"""A review: who moved where, the turnover, the reasons and the notice. And the next one."""

from collections import Counter
from datetime import date, timedelta
from typing import Any

import polars as pl
from attrs import asdict, frozen
from fastapi import APIRouter
from starlette.responses import HTMLResponse

from indexledger.domain.errors import NotFoundError
from indexledger.domain.members import SEGMENTS

from ...notices import announce, notice_for
from ...reads.changes import pending, preview
from ...reads.reviews import reviews
from ..tables import NAME, SECURITY, Column, listing
from .visit import Visit, Visiting, counts

router = APIRouter()
_MOVES = ("migrate", "add", "delete")
_POSTPONED = timedelta(20)  # a closure can put a review off, but not as far as the next one
_NOTICE_LINES, _WITHIN = 60, 0.05
_SIDES = (
    Column("change", "Change", "tag"),
    Column("from", "From", "side"),
    Column("to", "To", "side"),
)
_CHANGES = (SECURITY, NAME, *_SIDES, Column("detail", "Reason", "prose"))
_WATCHED = (
    *(SECURITY, NAME, *_SIDES),
    Column("rank", "Rank", "count", minor=True),
    Column("cutoff_rank", "Cut-off", "count", minor=True),
    Column("distance", "Cap over cut-off", "gain", minor=True),
    Column("detail", "Reason", "prose"),
)
_TURNOVER = (
    Column("index", "Index", "index"),
    Column("turnover", "Turnover", "percent"),
    Column("before", "Before", "count", minor=True),
    Column("joined", "In", "count"),
    Column("left", "Out", "count"),
    Column("after", "After", "count", minor=True),
)


@frozen
class Matrix:
    """How many securities went from each place to each other. `outside` is a place too."""

    places: list[str]
    moves: Counter[tuple[str, str]]


def migration_matrix(changes: pl.DataFrame) -> Matrix:
    moves = Counter(
        (
            "outside" if change == "add" else was or "member",
            "outside" if change == "delete" else to or "member",
        )
        for change, was, to in changes["change", "from", "to"].rows()
        if change in _MOVES
    )
    used = {place for move in moves for place in move}
    return Matrix([place for place in (*SEGMENTS, "member", "outside") if place in used], moves)


@router.get("/review")
def review(visit: Visiting) -> HTMLResponse:
    reading, asked = visit.reading, visit.asked
    held = _reviews(visit)
    chosen = held.get(asked.review or max(held, default=""))
    if chosen is None and asked.review:
        raise NotFoundError(
            f"{visit.history.name} had announced no review {asked.review!r} by {visit.day}."
            f" Its reviews are: {', '.join(held) or 'none'}."
        )
    if chosen is None:
        return visit.page("review.html", reviews=held, chosen=None, coming=_coming(visit, None))
    announced, last = chosen["announced"], min(visit.day, chosen["effective"] + _POSTPONED)
    changes = pl.concat([reading.changes(visit.index, announced, last), _pending(visit)])
    changes = changes.filter(pl.col("announced") <= chosen["effective"], cause="review")
    order = pl.col("change").replace_strict({kind: at for at, kind in enumerate(_MOVES)}, default=9)
    changes = changes.sort(order, maintain_order=True)
    turnover = _turnover(visit, announced, chosen["effective"])
    notice = str(reading.daily(announce, visit.index, announced, "text")).splitlines()
    return visit.page(
        "review.html",
        reviews=held,
        chosen=chosen,
        in_effect=visit.day >= chosen["effective"],
        kinds=dict(counts(changes, "change")),
        matrix=migration_matrix(changes),
        turnover=listing(pl.DataFrame(turnover), _TURNOVER, size=200),
        table=visit.listing(
            changes.filter(change=asked.kind) if asked.kind else changes, _CHANGES, 25
        ),
        notice="\n".join(notice[:_NOTICE_LINES]),
        more_lines=max(0, len(notice) - _NOTICE_LINES),
        coming=_coming(visit, chosen["effective"]),
    )


def _reviews(visit: Visit) -> dict[str, dict[str, Any]]:
    found = visit.reading.daily(reviews, visit.history.name, visit.day)
    return {row["review"]: row for row in found.to_dicts()}


def _pending(visit: Visit) -> pl.DataFrame:
    announced = visit.reading.daily(pending, visit.index, visit.day)
    return announced.filter(pl.col("status") != "cancelled")


def _coming(visit: Visit, effective: date | None) -> object:
    """What is pending apart from the review on the page."""
    shown = (pl.col("cause") == "review") & pl.col("effective").eq_missing(effective)
    columns = (Column("effective", "Effective"), Column("status", "Status", "words"), *_CHANGES)
    return listing(_pending(visit).filter(~shown), columns, size=25)


def _turnover(visit: Visit, announced: date, effective: date) -> list[dict[str, Any]]:
    notice = visit.reading.daily(notice_for, visit.index, announced)
    return [
        asdict(each) | {"joined": each.added + each.moved_in, "left": each.deleted + each.moved_out}
        for summary in notice.summaries
        for each in summary.tallies
        if summary.effective == effective
    ]


@router.get("/watch")
def watch(visit: Visiting) -> HTMLResponse:
    rows = visit.reading.daily(preview, visit.index, visit.day, _WITHIN)
    stays = pl.col("change").is_null()
    rows = rows.with_columns(pl.col("change").fill_null("near"), pl.when(~stays).then("to"))
    kind, dates = visit.asked.kind, rows.select("announced", "effective").head(1).rows()
    return visit.page(
        "watch.html",
        reviews=_reviews(visit),
        dates=dates[0] if dates else None,
        within=_WITHIN,
        kinds=counts(rows, "change"),
        table=visit.listing(rows.filter(change=kind) if kind else rows, _WATCHED),
    )
