"""Advancing every index, in batches that each commit whole days."""

import time
from collections.abc import Iterable
from datetime import date
from itertools import chain

from indexledger.domain.errors import LedgerError, MissingDataError
from indexledger.domain.events import Event, Noted
from indexledger.domain.maintenance.doubts import DOUBTS

from ..garbage import seldom_collected
from ..log.application import EventLog
from ..progress import Progress, logger
from ..shelf import Shelf, Store
from .live import LiveIndex
from .runner import EveryDay, Runner

BATCH_SECONDS = 1.0
# Long enough for a writer that polls for the lock to get its turn between two batches.
_PAUSE_SECONDS = 0.02


@seldom_collected()
def run(store: Store, last: date, progress: Progress, *, carry_gaps: bool) -> None:
    """An index that lacks data stops at its last whole day, and the others still go on."""
    names = list(store.shelf().definitions)
    if not names:
        raise LedgerError("There is no index to run. `create` makes one.")
    stopped = []
    for name in names:
        if refusal := _advance(store, name, last, progress, carry_gaps=carry_gaps):
            stopped.append(refusal)
    if stopped:
        raise MissingDataError("\n".join(stopped))
    shelf = store.shelf()
    closes = sorted({shelf.history(name).last_close.day for name in names})
    reached = f"{closes[0]}" + (f", and some through {closes[-1]}" if closes[1:] else "")
    logger.info("Every index has been run through %s.", reached)


def _tell_doubts(name: str, events: Iterable[Event]) -> None:
    for event in events:
        for note in event.notes if isinstance(event, Noted) else ():
            if note.reason.rule in DOUBTS:
                where = "".join(f" ({source})" for source in note.reason.sources)
                logger.warning("%s, %s: %s%s.", name, event.day, note.reason.text, where)


def _advance(
    store: Store, name: str, last: date, progress: Progress, *, carry_gaps: bool
) -> str | None:
    start = store.shelf().history(name).last_close.day
    runner, head, finished = None, 0, start >= last
    while not finished:
        with store.database.write() as transaction:
            shelf = Shelf(store, transaction, transaction.head)
            if runner is None or transaction.head != head:  # someone else has written
                history = shelf.history(name)
                runner = Runner(LiveIndex.after(history, history.last_close))
            log, deadline = EventLog(transaction), time.monotonic() + BATCH_SECONDS
            days = runner.decide(shelf, last, EveryDay() if carry_gaps else ())
            while not finished:
                try:
                    if day := next(days, None):
                        runner.record(transaction, log, *day)
                        _tell_doubts(name, chain(*day[0].values()))
                except MissingDataError as error:
                    return str(error) if name in str(error).split()[:1] else f"{name}: {error}"
                if day is None:
                    finished = True
                    break
                progress(f"Running {name}", (day[1].day - start).days, (last - start).days)
                if time.monotonic() > deadline:
                    break
            head = transaction.head
        time.sleep(0 if finished else _PAUSE_SECONDS)
    progress(f"Running {name}", 1, 1)
    return None
