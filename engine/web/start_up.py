"""What a server gets ready as it starts, so that its first page does not wait for it."""

import gc
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module

from indexledger.domain.errors import LedgerError
from indexledger.domain.families.registry import family_of

from ..reads.why import namings
from ..store.history import History
from ..store.ledger_view import Store

# A command imports these only if it needs them, and a server soon will.
_READS = ("..cycle.live", "..reads.reviews", "..reads.finding_lists", "..store.facts.dataset")


@contextmanager
def preparing(store: Store) -> Iterator[None]:
    """Load code and templates, and read the first index's facts, with its last month of prices.

    The reading is done by polars, on another core, while the body imports the web framework. It
    has ended before the first request. A fault is left for the request that meets it to report.
    """
    for name in _READS:
        import_module(name, __package__)
    with suppress(LedgerError):
        for definition in store.ledger_view().definitions.values():
            family_of(definition.rulebook).rules()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(_read_facts, store)
        yield
        from .templating import compile_templates

        compile_templates()
    gc.freeze()  # all this lives as long as the server, and need not be searched for cycles


def _read_facts(store: Store) -> None:
    """Read what finding, pricing and reviewing the first index's securities need."""
    ledger = store.ledger_view()
    if first := next(iter(ledger.definitions.values()), None):
        namings(ledger, first.dataset)
        facts = ledger.facts(first.dataset)
        _ = facts.actions, facts.securities.companies_with_classes
        facts.prices.month(History(ledger, first.name).last_close.day)
        _ = facts.fundamentals, facts.with_per_share_years
