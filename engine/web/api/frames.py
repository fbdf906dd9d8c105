"""The calls that answer with rows."""

from collections.abc import Callable
from typing import Annotated, Any, get_type_hints

import polars as pl
from fastapi import APIRouter, Query, Request
from pydantic import BaseModel, Field
from starlette.responses import Response

from ...facts.files import file_table
from ...queries import Queries
from ...reads import changes as changed
from ...reads import holdings, overview, ranks, reports
from ...reads import reviews as reviewed
from ...tabular import MEDIA_TYPES
from ..desk import Reading
from ..parameters import LONGEST, Moment, Words
from . import rows
from .answers import Dated, Indexed, Period, Tabular, downloads, table

router = APIRouter()
Read = Callable[[Reading, Any], pl.DataFrame]


class OnDay(Tabular, Dated, Indexed):
    pass


class InPeriod(Tabular, Period, Indexed):
    pass


class Constituents(OnDay):
    after_close: bool = Field(False, description="After that close's changes.")
    pro_forma: bool = Field(False, description="After the announced changes.")


class Levels(InPeriod):
    currency: str = Field("USD", max_length=10, description="USD, local, or any with rates.")


class Preview(OnDay):
    within: float = Field(0.05, ge=0, le=100, description="The fraction of a cut-off to show.")


class Diff(InPeriod):
    known_before: Moment = Field(None, description="The earlier side's time of knowledge.")


class About(BaseModel):
    security: str = Field(max_length=LONGEST, description="An id, a ticker or a name.")


class Ranks(InPeriod, About):
    pass


class Why(Tabular, Dated, About):
    index: Words = Field(None, description="Only this index.")


class Findings(Tabular, Period):
    index: Words = Field(None, description="Only this index, and its data set.")
    kind: Words = Field(None, description="Only this kind.")


def call(row: type[BaseModel]) -> Callable[[Read], Read]:
    """Serves a read under its name. The type of its `asked` gives the parameters."""

    def register(read: Read) -> Read:
        def endpoint(request: Request, asked: Tabular) -> Response:
            return table(read(Reading(request, asked.known_at), asked), asked, read.__name__)

        parameters = get_type_hints(read)["asked"]
        endpoint.__annotations__["asked"] = Annotated[parameters, Query()]
        router.add_api_route(
            f"/{read.__name__}",
            endpoint,
            name=read.__name__,
            description=read.__doc__,
            response_model=list[row],  # type: ignore[valid-type]
            responses={200: downloads(MEDIA_TYPES.values())},
        )
        return read

    return register


@call(rows.INDEX)
def indices(reading: Reading, asked: Tabular) -> pl.DataFrame:
    """Every index, with its last close and its next review."""
    return overview.indices(reading.shelf)


@call(rows.CONSTITUENT)
def constituents(reading: Reading, asked: Constituents) -> pl.DataFrame:
    """The members behind a day's level; or after its changes; or after those announced."""
    flags = {"after_close": asked.after_close, "pro_forma": asked.pro_forma}
    return reading.daily(holdings.constituents, asked.index, asked.on, **flags)


@call(rows.LEVEL)
def levels(reading: Reading, asked: Levels) -> pl.DataFrame:
    """Daily price, gross and net levels."""
    return reading.levels(asked.index, asked.start, asked.end, asked.currency)


@call(rows.RANKING)
def rankings(reading: Reading, asked: OnDay) -> pl.DataFrame:
    """Companies by full market cap, with segment and buffer zone."""
    return reading.daily(holdings.rankings, asked.index, asked.on)


@call(rows.RANK)
def rank_history(reading: Reading, asked: Ranks) -> pl.DataFrame:
    """One security's rank among the index's companies at each close; null while not a member."""
    found = ranks.identify(reading.shelf, asked.index, asked.security, asked.end)
    return reading.ranks(asked.index, found, asked.start, asked.end)


@call(rows.REASON)
def why(reading: Reading, asked: Why) -> pl.DataFrame:
    """A security's history in sentences, with the evidence."""
    return reading.why(asked.security, asked.index, asked.on)


@call(rows.CHANGE)
def changes(reading: Reading, asked: InPeriod) -> pl.DataFrame:
    """The changes made, by effective day."""
    return reading.changes(asked.index, asked.start, asked.end)


@call(rows.CHANGE)
def pending(reading: Reading, asked: OnDay) -> pl.DataFrame:
    """What is announced and not yet effective after a close, and what was cancelled then."""
    return reading.daily(changed.pending, asked.index, asked.on)


@call(rows.REVIEW)
def reviews(reading: Reading, asked: OnDay) -> pl.DataFrame:
    """The reviews announced by a day, with their dates."""
    return reading.daily(reviewed.reviews, asked.index, asked.on)


@call(rows.WATCHED)
def preview(reading: Reading, asked: Preview) -> pl.DataFrame:
    """The next review on a day's prices, with the companies near a cut-off."""
    return reading.daily(changed.preview, asked.index, asked.on, asked.within)


@call(rows.DIFFERENCE)
def diff(reading: Reading, asked: Diff) -> pl.DataFrame:
    """How the members differ between two closes, or two times of knowledge."""
    earlier = reading.shelf.store.shelf(asked.known_before) if asked.known_before else reading.shelf
    sides = (earlier, asked.start or asked.end), (reading.shelf, asked.end)
    return holdings.diff(asked.index, *sides)


@call(rows.STYLE)
def styles(reading: Reading, asked: OnDay) -> pl.DataFrame:
    """Each member's style variables, z-scores and value inclusion factor."""
    return reading.daily(reports.styles, asked.index, asked.on)


@call(rows.MOMENT)
def moments(reading: Reading, asked: OnDay) -> pl.DataFrame:
    """The day's means and deviations of the style variables in each group."""
    return reading.daily(reports.moments, asked.index, asked.on)


@call(rows.COVERAGE)
def representation(reading: Reading, asked: OnDay) -> pl.DataFrame:
    """The coverage of each industry group in each country, and why it is over or under."""
    return reading.daily(reports.representation, asked.index, asked.on)


@call(rows.FINDING)
def findings(reading: Reading, asked: Findings) -> pl.DataFrame:
    """What the feeds and the reviews inferred, held back or doubt."""
    return overview.findings(reading.shelf, asked.index, asked.start, asked.end, asked.kind)


@call(rows.FILE)
def files(reading: Reading, asked: Tabular) -> pl.DataFrame:
    """Every file loaded, with when and by whom, and when it was withdrawn."""
    return file_table(reading.shelf.store.database, reading.shelf.position).drop("number")


@call(rows.RULEBOOK)
def rulebooks(reading: Reading, asked: Tabular) -> pl.DataFrame:
    """The built-in rulebooks."""
    return Queries.rulebooks()
