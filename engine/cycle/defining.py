"""Creating an index, and filing amendments to its rulebook."""

import re
from datetime import date

from attrs import evolve

from indexledger.domain.derived.follower import Follower
from indexledger.domain.errors import LedgerError, NotFoundError, RulebookError
from indexledger.domain.family import family_of
from indexledger.domain.rulebook import Amendment, Rulebook
from indexledger.domain.slices import suggestion

from ..garbage import seldom_collected
from ..log.application import EventLog
from ..log.records import CATALOG, AmendmentFiled, IndexDefined
from ..shelf import Definition, Shelf, Store
from ..storage.text import checked_reason
from .live import LiveIndex
from .runner import Runner

DEFAULT_SET = "default"
_NAME = re.compile(r"[^\W_][\w.\-]{0,63}")


def checked_name(name: str, what: str) -> str:
    if not _NAME.fullmatch(name):
        raise LedgerError(f"{name!r} cannot name {what}: use up to 64 letters, digits and . - _")
    return name


@seldom_collected()
def create(
    store: Store,
    name: str,
    book: Rulebook,
    on: date,
    parent: str | None,
    dataset: str | None,
    members: str | None,
) -> None:
    checked_name(name, "an index")
    with store.database.write() as transaction:
        shelf = Shelf(store, transaction, transaction.head)
        if name in shelf.definitions:
            raise LedgerError(f"There is already an index named {name}.")
        dataset = _data_set(shelf, book, parent, dataset)
        book = _with_member_list(shelf, book, dataset, members)
        log = EventLog(transaction)
        log.append(CATALOG, [IndexDefined(name, book, dataset, on, parent)])
        runner = Runner(LiveIndex(store, Definition(name, book, dataset, on, parent)))
        for day in runner.decide(shelf, on):
            runner.record(transaction, log, *day)


def _data_set(shelf: Shelf, book: Rulebook, parent: str | None, dataset: str | None) -> str:
    follows = isinstance(family_of(book), Follower)
    if follows != (parent is not None):
        needs = "is built on another index: give --parent" if follows else "takes no --parent"
        raise LedgerError(f"The rulebook {book.name} {needs}.")
    if parent is not None:
        history = shelf.history(parent.split("/")[0])
        if history.slice(parent).view != "all":
            raise LedgerError(
                f"{parent} holds only parts of its members, so it cannot be a parent."
            )
        if dataset not in (None, history.definition.dataset):
            raise LedgerError(f"An index uses its parent's data set, {history.definition.dataset}.")
        return history.definition.dataset
    dataset, loaded = dataset or DEFAULT_SET, shelf.datasets()
    if dataset not in loaded:
        hint = f" Give --set with one of {', '.join(loaded)}." if loaded else ""
        raise NotFoundError(f"Nothing is loaded in the data set {dataset!r}.{hint}")
    return dataset


def _with_member_list(shelf: Shelf, book: Rulebook, dataset: str, members: str | None) -> Rulebook:
    if book.listed is None:
        if members is not None:
            raise LedgerError(f"The rulebook {book.name} selects its own members: drop --members.")
        return book
    lists = sorted(shelf.facts(dataset).lists)
    wanted = members or book.listed.members or (lists[0] if len(lists) == 1 else None)
    if wanted not in lists and wanted is not None:
        from ..feeds.vendors.ishares import list_name

        wanted = next(
            (n for n in (wanted.partition(".")[0], list_name(wanted)) if n in lists), wanted
        )
    if wanted is None or wanted not in lists:
        cause = (
            f"No membership file is named {wanted}." if wanted else "It needs a membership file."
        )
        choices = (
            f" Give --members with one of: {', '.join(lists)}." if lists else " None is loaded."
        )
        raise NotFoundError(
            f"Cannot create a listed index. {cause}{suggestion(wanted or '', lists)}{choices}"
        )
    return evolve(book, listed=evolve(book.listed, members=wanted))


def amend(
    store: Store, name: str, book: Rulebook, effective: date, reason: str, phases: int
) -> None:
    checked_reason(reason, "An amendment")
    with store.database.write() as transaction:
        shelf = Shelf(store, transaction, transaction.head)
        definition = shelf.definition(name)
        old = definition.rulebook
        if (book.family, book.schedule.calendar) != (old.family, old.schedule.calendar):
            raise RulebookError(
                f"An amendment keeps the family ({old.family}) and the calendar"
                f" ({old.schedule.calendar}) of {name}. For others, create a new index."
            )
        if effective <= definition.on:
            raise LedgerError(f"An amendment must start after {name} does, on {definition.on}.")
        if phases < 1 or (phases > 1 and (definition.parent or book.listed)):
            raise LedgerError(
                "Phases are 1 or more, and only 1 unless an index selects its members."
            )
        if old.listed and book.listed:
            members = book.listed.members or old.listed.members
            book = _with_member_list(shelf, book, definition.dataset, members)
        amendment = Amendment(len(definition.amendments) + 1, effective, book, reason, phases)
        EventLog(transaction).append(CATALOG, [AmendmentFiled(name, amendment)])
