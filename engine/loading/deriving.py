"""Running the screener feed over the stored snapshots, from where it can pick up."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date
from functools import partial
from hashlib import sha256
from itertools import groupby
from typing import TYPE_CHECKING

import polars as pl

from indexledger.domain.calendar import month_end
from indexledger.domain.errors import StorageError
from indexledger.projections.market_data.facts import Facts

from ..feeds.screener import SNAPSHOT_SCHEMAS, Deriver, prepare
from ..gc_tuning import seldom_collected
from ..progress import Progress, logger
from ..store.facts.dataset import Dataset
from ..store.facts.loaded_files import file_table
from ..store.log import codec
from ..store.log.application import EventLog
from ..store.log.ledger_events import FactsDerived
from ..store.projecting import record_facts
from .staging import Staging, by_period
from .working_ahead import map_ahead

if TYPE_CHECKING:
    from ..store.database.transaction import Transaction

KEPT_CHECKPOINTS = 5
_EXCHANGE = "XNYS"  # whose calendar all the screener's exchanges keep


@seldom_collected()
def derive(transaction: "Transaction", name: str, since: date, progress: Progress) -> None:
    """Derive facts from the snapshots again, after some dated `since` or later have come or gone.

    The last day gets a record of its own, so that a second file for it redoes only that day.
    """
    dataset = Dataset(transaction, name, transaction.head)
    standing = [
        (position, date.fromisoformat(through))
        for position, through in dataset.select("position, through", "derivations", "ORDER BY 1")
        if position not in dataset.withdrawn
    ]
    start, done, memory = _resumed(transaction, [each for each in standing if each[1] < since])
    retires = tuple(position for position, _ in standing if position > start)
    issued = None
    if retires:
        described = dataset.frame("securities").filter(pl.col("position").is_in(retires))
        issued = described.select("date", "security_id", "ticker", "industry")
    deriver = Deriver(memory, issued)

    files = file_table(transaction, dataset.position, name).filter(
        pl.col("withdrawn").is_null(), pl.col("kinds").is_in(list(SNAPSHOT_SCHEMAS))
    )
    days = sorted(day for day in set(files["first"]) if day > done)
    staging, calendars = Staging(), Facts(dataset).calendars
    for count, (day, snapshots) in enumerate(_snapshots(dataset, days), 1):
        facts = deriver.advance(day, snapshots, calendars.as_known(day, _EXCHANGE))
        for kind, frame in facts.items():
            staging.add(kind, frame)
        if "finviz" in snapshots:
            for detail in facts["findings"].filter(kind="column_lost")["detail"]:
                logger.warning("%s: %s", day, detail)
        progress("Deriving facts", count, len(days))
        if count >= len(days) - 1:
            staging.flush()
            state = deriver.state()
            event = FactsDerived(name, day, staging.parts(), retires, sha256(state).hexdigest())
            record_facts(transaction, event, staging.blobs)
            transaction.insert("checkpoints", {"position": transaction.head, "data": state})
            staging, retires = Staging(), ()
    if retires:
        record_facts(transaction, FactsDerived(name, done, (), retires), {})
    kept = [position for position, _ in standing if position <= start][-KEPT_CHECKPOINTS:]
    transaction.execute(
        "DELETE FROM checkpoints WHERE (position < :first OR position > :last) AND position IN"
        " (SELECT position FROM derivations WHERE dataset = :name AND position <= :known)",
        first=min(kept, default=0),
        last=start,
        name=name,
        known=dataset.position,
    )


def _resumed(
    transaction: "Transaction", derivations: list[tuple[int, date]]
) -> tuple[int, date, bytes | None]:
    """The last of these whose checkpoint is the one that the log vouches for, and can be read."""
    saved = {row[0] for row in transaction.rows("SELECT position FROM checkpoints")}
    for at, through in (each for each in reversed(derivations) if each[0] in saved):
        state = transaction.rows("SELECT data FROM checkpoints WHERE position = :at", at=at)[0][0]
        (record,) = EventLog(transaction).between(at - 1, at)
        vouched = codec.decode(record.topic, record.payload).checkpoint
        if isinstance(state, bytes) and sha256(state).hexdigest() == vouched:
            with suppress(StorageError):  # another version of the feed wrote it
                Deriver(state)
                return at, through, state
    return 0, date.min, None


def _snapshots(
    dataset: Dataset, days: list[date]
) -> Iterator[tuple[date, dict[str, pl.DataFrame]]]:
    """Each day's rows by kind. The next month's are made ready while this one's are worked on."""
    months = [list(month) for _, month in groupby(days, month_end)]
    stored = (
        {kind: _fetched(dataset, kind, month[0], month[-1]) for kind in SNAPSHOT_SCHEMAS}
        for month in months
    )
    for month, kinds in zip(months, map_ahead(_by_day, stored), strict=True):
        for day in month:
            yield day, {kind: by_day[day] for kind, by_day in kinds.items() if day in by_day}


def _fetched(dataset: Dataset, kind: str, first: date, last: date) -> Callable[[], pl.DataFrame]:
    """A reader of the rows that count on some days, which any thread may call."""
    loads = dataset.select(
        "DISTINCT position",
        "fact_parts",
        "AND kind = :kind AND last_day >= :first AND first_day <= :last",
        kind=kind,
        first=first.isoformat(),
        last=last.isoformat(),
    )
    if len(loads) > 1:
        return partial(_latest, dataset.frame(kind, first, last))
    read, _ = dataset.fetched(kind, first, last)
    return partial(read, list(SNAPSHOT_SCHEMAS[kind]))


def _latest(rows: pl.DataFrame) -> pl.DataFrame:
    """Of two files that list a ticker on one day, the later load's row counts."""
    if rows["position"].n_unique() > 1:
        rows = rows.filter(pl.col("position") == pl.col("position").max().over("date", "ticker"))
    return rows.drop("file", "position")


def _by_day(stored: dict[str, Callable[[], pl.DataFrame]]) -> dict[str, dict[date, pl.DataFrame]]:
    """Read each kind's rows, and split them by day."""
    kinds = {}
    for kind, read in stored.items():
        rows = prepare(read()) if kind == "screener" else read()
        kinds[kind] = {each["date"][0]: each for each in by_period(rows, "1d")}
    return kinds
