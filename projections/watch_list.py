"""What a review would decide today, and how near each borderline company is to its cut-off."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

import polars as pl
from attrs import frozen

from indexledger.domain.index import Regions
from indexledger.domain.members import SEGMENTS, Decision, Member, Reason
from indexledger.domain.rulebook import SizeRules
from indexledger.domain.schedule import Review
from indexledger.domain.size.segments import ENDLESS, bands
from indexledger.domain.slices import Slice

from .changes import from_and_to, listed_kind

_SCHEMA: dict[str, pl.DataType] = {
    **dict.fromkeys(("announced", "effective"), pl.Date()),
    **dict.fromkeys(("security_id", "ticker", "name", "change", "from", "to"), pl.String()),
    "rank": pl.Int64(),
    "cap": pl.Float64(),
    "cutoff_rank": pl.Int64(),
    **dict.fromkeys(("cutoff_cap", "distance"), pl.Float64()),
    **dict.fromkeys(("rule", "detail"), pl.String()),
}
_MOVES = ("add", "delete", "migrate", "style", "weight")


@frozen
class _Verdict:
    who: tuple[str | None, str | None, str | None]
    change: str | None
    sides: tuple[str | None, str | None]
    held: tuple[Member, ...]
    reason: Reason


def _verdicts(decision: Decision, members: Mapping[str, Member]) -> Iterator[_Verdict]:
    for change in decision.changes:
        if change.kind in _MOVES:
            who = change.security_id, change.member.ticker, change.member.name
            held = tuple(member for member in (change.was, change.now) if member)
            yield _Verdict(who, listed_kind(change), from_and_to(change), held, change.reason)
    for note in decision.notes:
        if note.outcome in ("stay", "out"):
            member = members.get(note.security_id or "")
            segment = member.segment if member else None
            about = note.security_id, note.ticker, note.name
            yield _Verdict(
                about, None, (segment, segment), (member,) if member else (), note.reason
            )


def _rank(verdict: _Verdict) -> int | None:
    rank = verdict.reason.figures.get("rank")
    return None if rank is None else int(rank)


def _cutoffs(
    verdicts: Sequence[_Verdict], rules: SizeRules, *, full: bool
) -> dict[str | None, list[int]]:
    """By present segment, the last ranks on the near side of the lines that would move a company.

    They are the edges of its buffers, unless restoring the counts draws a nearer line: if Large
    overflows, what matters to its members is the last rank that it has room for.
    """
    by_segment = bands(rules)
    up = {name: band.top - 1 for name, band in by_segment.items() if band.top > 1}
    down = {name: band.bottom for name, band in by_segment.items() if band.bottom < ENDLESS}
    ranked = [(each, rank) for each in verdicts if (rank := _rank(each))]
    restored = [(each.sides, rank) for each, rank in ranked if each.reason.rule == "restore_count"]
    for upper, lower in pairwise(SEGMENTS):
        if promoted := [rank for sides, rank in restored if sides == (lower, upper)]:
            up[lower] = max(promoted)
        elif any(sides == (upper, lower) for sides, _ in restored):
            kept = (rank for each, rank in ranked if each.sides[1] == upper)
            down[upper] = max(kept, default=down[upper])
    if not full:
        del down["small"]
    lines: dict[str | None, list[int]] = {None: [by_segment[name].last for name in SEGMENTS[:3]]}
    return lines | {name: [side[name] for side in (up, down) if name in side] for name in SEGMENTS}


def watch_list(
    review: Review,
    decided: Iterable[tuple[Decision, Mapping[str, Member]]],
    rules: SizeRules | None,
    part: Slice,
    regions: Regions,
    within: float,
) -> pl.DataFrame:
    """Every move, and each other company whose cap is within a fraction of its cut-off's.

    `distance` is the company's cap over the cap at the cut-off, less one.
    """
    verdicts = [each for decision, members in decided for each in _verdicts(decision, members)]
    ranked = (v.reason.figures for v in verdicts if "rank" in v.reason.figures)
    cap_at = {int(figures["rank"]): figures["company_cap"] for figures in ranked}
    cutoffs = _cutoffs(verdicts, rules, full=review.full) if rules else {}
    rows, whole = [], part == Slice(part.index)
    for each in verdicts:
        reason, rank, cap, line, line_cap = each.reason, _rank(each), None, None, None
        if reason.rule in ("minimum_size", "continuity", "micro_size"):
            cap, line_cap = reason.measured, reason.threshold
        elif cutoffs and rank is not None:
            cap = reason.figures["company_cap"]
            lines = [at for at in cutoffs[each.sides[0]] if cap_at.get(at)]
            line = min(((abs(cap / cap_at[at] - 1), at) for at in lines), default=(0, None))[1]
            line_cap = cap_at.get(line or 0)
        distance = cap / line_cap - 1 if cap and line_cap else None
        near = distance is not None and abs(distance) <= within
        if (each.change or near) and (whole or any(part.share(m, regions) for m in each.held)):
            dates, figures = (
                (review.announced, review.effective),
                (rank, cap, line, line_cap, distance),
            )
            rows.append(
                (*dates, *each.who, each.change, *each.sides, *figures, reason.rule, reason.text)
            )
    return pl.DataFrame(rows, _SCHEMA, orient="row").sort(
        "rank", nulls_last=True, maintain_order=True
    )
