"""The commands that answer questions."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from ..ledger import Ledger
from .app import Db, Format, From, Index, KnownAt, On, Output, To, command, moment_option, opened
from .output import show, table, write
from .prose import story

if TYPE_CHECKING:
    import polars as pl

OneIndex = Annotated[str | None, typer.Option("--index", metavar="INDEX", help="Only this index.")]
_MEMBER = (
    "security_id company_id ticker name country segment shares float_factor vif price float_cap"
    " weight"
)
_CHANGE = "announced effective status security_id ticker name change from to rule"


def _only(columns: str) -> Callable[["pl.DataFrame"], str]:
    return partial(table, columns=columns.split())


@command("constituents us/large --on 2030-08-15")
def constituents(
    index: Index,
    on: On = None,
    after_close: Annotated[
        bool, typer.Option("--after-close", help="After that close's changes.")
    ] = False,
    pro_forma: Annotated[
        bool, typer.Option("--pro-forma", help="After the announced changes.")
    ] = False,
    known_at: KnownAt = None,
    form: Format = None,
    output: Output = None,
    db: Db = None,
) -> None:
    """The members behind a day's closing level."""
    with opened(db) as ledger:
        frame = ledger.constituents(
            index, on, after_close=after_close, pro_forma=pro_forma, known_at=known_at
        )
    show(frame, form, output, _only(_MEMBER))


@command("levels world/europe --from 2030-01-01 --currency EUR")
def levels(
    index: Index,
    start: From = None,
    end: To = None,
    currency: Annotated[
        str, typer.Option(metavar="CODE", help="USD, local, or any with rates.")
    ] = "USD",
    known_at: KnownAt = None,
    form: Format = None,
    output: Output = None,
    db: Db = None,
) -> None:
    """Daily price, gross and net levels."""
    with opened(db) as ledger:
        show(ledger.levels(index, start, end, currency=currency, known_at=known_at), form, output)


@command("changes us/prime --from 2030-05-01 --to 2030-05-31")
def changes(
    index: Index,
    start: From = None,
    end: To = None,
    known_at: KnownAt = None,
    form: Format = None,
    output: Output = None,
    db: Db = None,
) -> None:
    """The changes made, by effective day."""
    with opened(db) as ledger:
        show(
            ledger.changes(index, start, end, known_at=known_at),
            form,
            output,
            _only(f"{_CHANGE} detail"),
        )


@command("why ACME --index us")
def why(
    security: Annotated[str, typer.Argument(metavar="SECURITY", help="An id, a ticker or a name.")],
    index: OneIndex = None,
    on: On = None,
    known_at: KnownAt = None,
    form: Format = None,
    output: Output = None,
    db: Db = None,
) -> None:
    """A security's history in plain sentences, also why it was left out."""
    with opened(db) as ledger:
        show(ledger.why(security, index, on, known_at=known_at), form, output, story)


def _daily(name: str, example: str, about: str, columns: str = "") -> None:
    """A command that takes an index and a day, and shows the `Ledger` method of its name."""

    def read(
        index: Index,
        on: On = None,
        known_at: KnownAt = None,
        form: Format = None,
        output: Output = None,
        db: Db = None,
    ) -> None:
        with opened(db) as ledger:
            show(getattr(ledger, name)(index, on, known_at=known_at), form, output, _only(columns))

    read.__doc__ = about
    command(f"{name} {example}", name)(read)


_daily(
    "rankings", "us --on 2030-08-15", "Companies by full market cap, with segment and buffer zone."
)
_daily(
    "pending",
    "us --on 2030-05-20",
    "Changes announced and not yet effective, with their status.",
    f"{_CHANGE} short_notice detail",
)
_daily(
    "styles",
    "us/large --on 2030-06-03",
    "Each member's style scores and value inclusion factor.",
    "security_id ticker name segment weight scored value_z growth_z initial_vif buffered_vif vif",
)
_daily("moments", "us --on 2030-06-03", "The day's means and deviations of the style variables.")
_daily(
    "representation", "world/JP", "The coverage of each industry group, and why it is off target."
)


@command("preview us --within 0.1")
def preview(
    index: Index,
    on: On = None,
    within: Annotated[
        float, typer.Option(help="Show companies within this fraction of a cut-off.")
    ] = 0.05,
    known_at: KnownAt = None,
    form: Format = None,
    output: Output = None,
    db: Db = None,
) -> None:
    """The next review on a day's prices, with the borderline companies. Stores nothing."""
    with opened(db) as ledger:
        show(ledger.preview(index, on, within=within, known_at=known_at), form, output)


@command("diff us/large --from 2030-05-30 --to 2030-05-31")
def diff(
    index: Index,
    start: From = None,
    end: To = None,
    known_before: Annotated[
        str | None, moment_option("--known-before", "The earlier side's time of knowledge.")
    ] = None,
    known_at: KnownAt = None,
    form: Format = None,
    output: Output = None,
    db: Db = None,
) -> None:
    """How the members differ between two closes, or two times of knowledge."""
    if start is None and known_before is None:
        raise typer.BadParameter("Give --from, --known-before or both.")
    with opened(db) as ledger:
        show(
            ledger.diff(index, start, end, known_before=known_before, known_at=known_at),
            form,
            output,
        )


@command("findings --kind split")
def findings(
    index: OneIndex = None,
    start: From = None,
    end: To = None,
    kind: Annotated[
        str | None, typer.Option("--kind", metavar="KIND", help="Only this kind.")
    ] = None,
    known_at: KnownAt = None,
    form: Format = None,
    output: Output = None,
    db: Db = None,
) -> None:
    """What the feeds and the reviews inferred, held back or doubt."""
    with opened(db) as ledger:
        frame = ledger.findings(index, start, end, kind=kind, known_at=known_at)
    show(frame, form, output, _only("date kind index ticker detail"))


@command("indices")
def indices(
    known_at: KnownAt = None, form: Format = None, output: Output = None, db: Db = None
) -> None:
    """The indices, each with its last close and its next review."""
    with opened(db) as ledger:
        show(ledger.indices(known_at=known_at), form, output)


@command("files --format csv")
def files(
    known_at: KnownAt = None, form: Format = None, output: Output = None, db: Db = None
) -> None:
    """The files that have been loaded."""
    with opened(db) as ledger:
        show(ledger.files(known_at=known_at), form, output)


@command("rulebooks us-2008")
def rulebooks(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Print this one's TOML.")
    ] = None,
    known_at: KnownAt = None,
    form: Format = None,
    output: Output = None,
    db: Db = None,
) -> None:
    """The built-in rulebooks."""
    from ..rulebooks import rulebook_text

    if name is None:
        show(Ledger.rulebooks(), form, output)
    else:
        write(rulebook_text(name), output)
