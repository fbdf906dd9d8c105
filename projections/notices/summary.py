"""Counts and one-way turnover for an index and each of its usual slices."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date

import numpy as np
from attrs import evolve

from indexledger.domain.index import Regions
from indexledger.domain.members import SEGMENTS, Member
from indexledger.domain.rulebook import Rulebook
from indexledger.domain.slices import SIZE_SLICES, Slice

from ..basket import Key
from ..closes import members_frame
from ..constituents import in_slice
from .holdings import Holdings, Move
from .model import Summary, Tally
from .news import News

_SIZES = ("investable", "prime", *SEGMENTS)


def summaries(
    news: Sequence[News], holdings: Holdings, part: Slice, book: Rulebook
) -> Iterator[Summary]:
    """One for each effective day, each measured on its own against today's members."""
    for day in sorted({each.announcement.effective or date.max for each in news}):
        due = [each for each in news if (each.announcement.effective or date.max) == day]
        rest = list(_rest_of_review(due, holdings))
        moves = holdings.moves([*due, *rest])
        tallies = tuple(_tallies(moves, holdings, part, book))
        if any(tally.changes for tally in tallies):
            joining = (move for move in moves.values() if not move.was and not move.price)
            yield Summary(
                effective=due[0].announcement.effective,
                tallies=tallies,
                unpriced=tuple(
                    move.member.ticker
                    for move in joining
                    if part.share(move.member, holdings.regions)
                ),
                includes=tuple(sorted({each.announcement.announced for each in rest})),
                as_amended=any(each.is_review and each.previous for each in due),
            )


def _rest_of_review(due: Sequence[News], holdings: Holdings) -> Iterator[News]:
    """A review may come in parts: one for each country, or a parent's and the index's own."""
    if any(each.is_review and each.action != "cancelled" for each in due):
        listed = {(each.part, each.announcement.key) for each in due}
        for part, state in holdings.states.items():
            for pending in state.pending_in_order():
                same = (
                    pending.cause == "review" and pending.effective == due[0].announcement.effective
                )
                if same and (part, pending.key) not in listed:
                    yield News(part, "announced", pending)


def _tallies(
    moves: Mapping[Key, Move], holdings: Holdings, part: Slice, book: Rulebook
) -> Iterator[Tally]:
    still = [member for key, member in holdings.everyone().items() if key not in moves]
    caps = np.array([member.index_shares * holdings.dollars(member) for member in still])
    frame, regions = members_frame([*still]), holdings.regions
    sides = [member for move in moves.values() for member in (move.was, move.now) if member]
    for each in slices_under(part, book, still + sides, regions):
        share = in_slice(frame, each, regions) if still else np.empty(0)
        rest = int(np.count_nonzero(share)), float((share * caps).sum())
        tally = _tally(each, moves.values(), *rest, regions)
        if each == part or tally.before or tally.after:
            yield tally


def _tally(
    part: Slice, moves: Collection[Move], others: int, others_cap: float, regions: Regions
) -> Tally:
    """`others` counts the slice's members that nothing happens to."""
    count: Counter[str] = Counter()
    caps = []
    for move in moves:
        was, now = (part.share(m, regions) if m else 0.0 for m in (move.was, move.now))
        if was and now:
            count.update(("stays", *move.kinds))
        elif now:
            count["in" if move.was else "added"] += 1
        elif was:
            count["out" if move.now else "deleted"] += 1
        else:
            continue
        caps.append((_cap(move.was, was, move.price), _cap(move.now, now, move.price)))
    return Tally(
        index=slice_name(part),
        before=others + count["stays"] + count["deleted"] + count["out"],
        added=count["added"],
        deleted=count["deleted"],
        moved_in=count["in"],
        moved_out=count["out"],
        after=others + count["stays"] + count["added"] + count["in"],
        shares=count["shares"],
        floats=count["float"] + count["phase"],
        styles=count["style"],
        weights=count["weight"],
        others=count["industry"] + count["rename"],
        turnover=turnover([(others_cap, others_cap), *caps]),
    )


def _cap(member: Member | None, share: float, price: float) -> float:
    return member.index_shares * share * price if member else 0.0


def turnover(caps: Sequence[tuple[float, float]]) -> float | None:
    """Half the sum of the absolute changes in weight, from each holding's cap before and after.

    Deleting a member that weighs 10% sells 10% and buys 10% of the others: a turnover of 10%.
    """
    before, after = sum(cap for cap, _ in caps), sum(cap for _, cap in caps)
    if not before or not after:
        return None
    return sum(abs(now / after - was / before) for was, now in caps) / 2


def slices_under(
    part: Slice, book: Rulebook, members: Collection[Member], regions: Regions
) -> Iterator[Slice]:
    """The slice itself, then its sizes, regions and countries, and then their styles."""
    cells = {(member.country, member.segment) for member in members}
    cells = {cell for cell in cells if part.cell_share(*cell, regions)}
    countries, segments = {cell[0] for cell in cells}, {cell[1] for cell in cells}
    found = [part]
    for word in _SIZES if len(segments) > 1 else ():
        wanted = set(SIZE_SLICES[word])
        inside = part.segments is None or wanted < set(part.segments)
        composite = word not in SEGMENTS
        if inside and (book.size or not composite or 1 < len(wanted & segments) < len(segments)):
            found.append(evolve(part, segments=SIZE_SLICES[word]))
    if part.country is None and (book.standard or len(countries) > 1) and book.size is None:
        for region in sorted(regions):
            held = regions[region].keys() & countries
            if held and (part.region is None or _is_within(region, part.region, regions)):
                found.append(evolve(part, region=region))
        found += [evolve(part, country=country) for country in sorted(countries)]
    yield from found
    if part.view == "all":
        views = ["value", "growth"] if book.style else []
        views += ["foreign"] if book.standard and book.standard.select_on_domestic else []
        # Micro has no style, so a size index's own value and growth are those of Investable.
        styled = found[1:] if book.size and part.segments is None and found[1:] else found
        yield from (evolve(each, view=view) for each in styled for view in views)


def _is_within(region: str, other: str, regions: Regions) -> bool:
    return regions[region].keys() < regions.get(other, {}).keys()


def slice_name(part: Slice) -> str:
    """The name by which a slice is asked for. A country goes without its region."""
    size = next((word for word, segments in SIZE_SLICES.items() if segments == part.segments), None)
    view = None if part.view == "all" else part.view
    words = (part.index, size, part.country or part.region, part.gics, view)
    return "/".join(word for word in words if word)
