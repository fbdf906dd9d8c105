"""Every index at its last close, what is pending, and what the feeds have found lately."""

from datetime import date, timedelta

import polars as pl
from fastapi import APIRouter
from starlette.responses import HTMLResponse

from ...reads.changes import pending
from ...reads.overview import findings, standings
from ..tables import SECURITY, Column, listing
from .visit import Visiting, counts

router = APIRouter()
_RECENT, _SHOWN = timedelta(30), 8
_PENDING = (
    Column("effective", "Effective"),
    Column("index", "Index", "index"),
    SECURITY,
    Column("change", "Change", "tag"),
    Column("status", "Status", "words", minor=True),
    Column("detail", "Reason", "prose"),
)
_FINDINGS = (
    Column("date", "Date"),
    Column("kind", "Kind", "words"),
    SECURITY,
    Column("detail", "Detail", "prose"),
)


@router.get("/")
def overview(visit: Visiting) -> HTMLResponse:
    asked, indices = visit.asked, standings(visit.shelf, visit.asked.on)
    lists = {
        name: visit.reading.daily(pending, name, day)
        .filter(pl.col("status") != "cancelled")
        .with_columns(index=pl.lit(name))
        for name, day in indices.select("name", "close").rows()
    }
    coming = pl.concat(lists.values()) if lists else None
    if coming is not None:
        moves = pl.col("change").is_in(["add", "delete", "migrate"]).fill_null(True)
        coming = coming.sort(~moves, "effective", nulls_last=True, maintain_order=True)
    day: date | None = max(indices["close"], default=asked.on)
    since = asked.start or (day and day - _RECENT)
    found = findings(visit.shelf, None, since, asked.on, None).reverse()
    chosen = found.filter(kind=asked.kind) if asked.kind else found
    return visit.page(
        "overview.html",
        day=day,
        indices=[row | {"pending": lists[row["name"]].height} for row in indices.to_dicts()],
        pending=coming is not None and listing(coming, _PENDING, size=_SHOWN),
        since=since,
        kinds=counts(found, "kind"),
        findings=visit.listing(chosen, _FINDINGS, 10),
    )
