"""The reads of `Ledger`. Each takes `known_at`, and answers as the ledger would have then."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from .arguments import Day, optional_day, read_options
from .progress import Progress, unreported
from .shelf import Moment, Store
from .storage.database import absolute_place, open_database

if TYPE_CHECKING:
    import polars as pl

    from .reads.compare import Comparison


class Queries:
    """`index` is a name with optional slices, and `on` is by default the last close."""

    def __init__(
        self, db: str | os.PathLike[str] | None = None, *, progress: Progress | None = None
    ) -> None:
        self._store = Store(open_database(db))
        self._place = absolute_place(db)
        self._progress = progress or unreported

    def constituents(
        self,
        index: str,
        on: Day | None = None,
        *,
        after_close: bool = False,
        pro_forma: bool = False,
        known_at: Moment | None = None,
    ) -> pl.DataFrame:
        """The members behind a day's level; or after its changes; or after those announced."""
        from .reads.holdings import constituents

        shelf, flags = (
            self._store.shelf(known_at),
            {"after_close": after_close, "pro_forma": pro_forma},
        )
        return constituents(shelf, index, optional_day(on), **flags)

    def rankings(
        self, index: str, on: Day | None = None, *, known_at: Moment | None = None
    ) -> pl.DataFrame:
        """Companies by full market cap, with segment and buffer zone."""
        from .reads.holdings import rankings

        return rankings(self._store.shelf(known_at), index, optional_day(on))

    def levels(
        self,
        index: str,
        start: Day | None = None,
        end: Day | None = None,
        *,
        currency: str = "USD",
        known_at: Moment | None = None,
    ) -> pl.DataFrame:
        """Daily price, gross and net levels, in USD, `local` or any currency with rates."""
        from .reads.levels import levels

        return levels(
            self._store.shelf(known_at), index, optional_day(start), optional_day(end), currency
        )

    def changes(
        self,
        index: str,
        start: Day | None = None,
        end: Day | None = None,
        *,
        known_at: Moment | None = None,
    ) -> pl.DataFrame:
        """The changes made, by effective day."""
        from .reads.changes import changes

        return changes(self._store.shelf(known_at), index, optional_day(start), optional_day(end))

    def pending(
        self, index: str, on: Day | None = None, *, known_at: Moment | None = None
    ) -> pl.DataFrame:
        """What is announced and not yet effective after a close, and what was cancelled then."""
        from .reads.changes import pending

        return pending(self._store.shelf(known_at), index, optional_day(on))

    def preview(
        self,
        index: str,
        on: Day | None = None,
        *,
        within: float = 0.05,
        known_at: Moment | None = None,
    ) -> pl.DataFrame:
        """The next review on a day's prices, with the companies within a fraction of a cut-off."""
        from .reads.changes import preview

        return preview(self._store.shelf(known_at), index, optional_day(on), within)

    def announce(
        self,
        index: str,
        on: Day | None = None,
        *,
        format: str = "text",
        templates: str | os.PathLike[str] | None = None,
        known_at: Moment | None = None,
    ) -> str | bytes:
        """The notice of what was announced on a day, as text, markdown, html or xlsx (bytes)."""
        from .notices import announce

        return announce(self._store.shelf(known_at), index, optional_day(on), format, templates)

    def compare(
        self,
        index: str,
        file: str | os.PathLike[str],
        on: Day | None = None,
        *,
        level: str = "price",
        currency: str = "USD",
        date_order: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        known_at: Moment | None = None,
    ) -> Comparison:
        """Reconcile an index with a file of holdings, or of price, gross or net levels."""
        from .reads.compare import compare

        shelf = self._store.shelf(known_at)
        options = read_options(on, None, None, date_order, decimal, encoding, ())
        return compare(
            shelf, index, file, options.on, level=level, currency=currency, options=options
        )

    def why(
        self,
        security: str,
        index: str | None = None,
        on: Day | None = None,
        *,
        known_at: Moment | None = None,
    ) -> pl.DataFrame:
        """A security's history in sentences, with the evidence. Takes an id, ticker or name."""
        from .reads.why import why

        return why(self._store.shelf(known_at), security, index, optional_day(on))

    def diff(
        self,
        index: str,
        start: Day | None = None,
        end: Day | None = None,
        *,
        known_before: Moment | None = None,
        known_at: Moment | None = None,
    ) -> pl.DataFrame:
        """How the members after `start`'s close, as known at `known_before`, differ from those
        after `end`'s. Either is by default the same as on the other side.
        """
        from .reads.holdings import diff

        later = self._store.shelf(known_at)
        earlier = later if known_before is None else self._store.shelf(known_before)
        return diff(index, (earlier, optional_day(start or end)), (later, optional_day(end)))

    def styles(
        self, index: str, on: Day | None = None, *, known_at: Moment | None = None
    ) -> pl.DataFrame:
        """Each member's style variables, z-scores and value inclusion factor."""
        from .reads.reports import styles

        return styles(self._store.shelf(known_at), index, optional_day(on))

    def moments(
        self, index: str, on: Day | None = None, *, known_at: Moment | None = None
    ) -> pl.DataFrame:
        """The day's means and deviations of the style variables in each group."""
        from .reads.reports import moments

        return moments(self._store.shelf(known_at), index, optional_day(on))

    def representation(
        self, index: str, on: Day | None = None, *, known_at: Moment | None = None
    ) -> pl.DataFrame:
        """The coverage of each industry group in each country, and why it is over or under."""
        from .reads.reports import representation

        return representation(self._store.shelf(known_at), index, optional_day(on))

    def findings(
        self,
        index: str | None = None,
        start: Day | None = None,
        end: Day | None = None,
        *,
        kind: str | None = None,
        known_at: Moment | None = None,
    ) -> pl.DataFrame:
        """What the feeds and the reviews inferred, held back or doubt."""
        from .reads.overview import findings

        return findings(
            self._store.shelf(known_at), index, optional_day(start), optional_day(end), kind
        )

    def indices(self, *, known_at: Moment | None = None) -> pl.DataFrame:
        """Every index, with its last close and its next review."""
        from .reads.overview import indices

        return indices(self._store.shelf(known_at))

    def files(self, *, known_at: Moment | None = None) -> pl.DataFrame:
        """Every file loaded, with when and by whom, and when it was withdrawn."""
        from .facts.files import file_table

        return file_table(self._store.database, self._store.shelf(known_at).position).drop("number")

    @staticmethod
    def rulebooks() -> pl.DataFrame:
        """The built-in rulebooks."""
        import polars as pl

        from .rulebooks import builtin_rulebooks

        rows = [(book.name, book.title, book.book, book.family) for book in builtin_rulebooks()]
        return pl.DataFrame(rows, ["name", "title", "book", "family"], orient="row")
