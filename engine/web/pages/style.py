"""The members in the plane of value and growth."""

import polars as pl
from fastapi import APIRouter
from starlette.responses import HTMLResponse

from indexledger.domain.style.scores import in_buffer

from ...charts.plane import Spot, style_plane
from ...reads.reports import styles
from ..tables import NAME, SECURITY, Column
from .visit import Visiting

router = APIRouter()
_DRAWN = 1000
_COLUMNS = (
    SECURITY,
    NAME,
    Column("segment", "Segment", "tag", minor=True),
    Column("value_z", "Value z", "score"),
    Column("growth_z", "Growth z", "score"),
    Column("initial_vif", "Initial VIF", "factor", minor=True),
    Column("buffered_vif", "Buffered VIF", "factor", minor=True),
    Column("vif", "VIF", "factor"),
    Column("weight", "Weight", "weight"),
    Column("scored", "Scored", minor=True),
)


@router.get("/style")
def style(visit: Visiting) -> HTMLResponse:
    rules = visit.book.style
    if rules is None:
        styled = [name for name, each in visit.shelf.definitions.items() if each.rulebook.style]
        return visit.page("style.html", chart=None, styled=styled)
    members = visit.reading.daily(styles, visit.index, visit.day).drop_nulls("vif")
    scored = members.drop_nulls(["value_z", "growth_z"])
    figures = "security_id", "ticker", "value_z", "growth_z", "vif", "weight"
    spots = [
        Spot(ticker, value, growth, vif, weight, visit.to("/security", id=key))
        for key, ticker, value, growth, vif, weight in scored.head(_DRAWN).select(figures).rows()
    ]
    title = "Value and growth z-scores" + f", the largest {_DRAWN:,}" * (scored.height > _DRAWN)
    weight = members["weight"].sum()
    return visit.page(
        "style.html",
        chart=style_plane(spots, rules, title=title),
        members=members.height,
        value=float((members["weight"] * members["vif"]).sum()) / float(weight) if weight else None,
        in_cross=sum(in_buffer(x, y, rules) for x, y in scored["value_z", "growth_z"].rows()),
        held=scored.filter(pl.col("buffered_vif") != pl.col("initial_vif")).height,
        table=visit.listing(members, _COLUMNS),
    )
