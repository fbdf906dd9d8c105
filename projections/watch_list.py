"""What a review would decide today, and how near each borderline company is to its cut-off."""

from collections.abc import Iterable, Iterator, Mapping

import polars as pl
from attrs import frozen

from indexledger.domain.index import Regions
from indexledger.domain.members import Decision, Member, Reason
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


def _cutoffs(segment: str | None, rules: SizeRules, *, full: bool) -> list[int]:
    """The last ranks on the near side of the lines that would move a company."""
    by_segment = bands(rules)
    if segment not in by_segment:
        return [by_segment["small"].last]
    band = by_segment[segment or ""]
    leaves = band.bottom < ENDLESS and (full or segment != "small")
    return [band.top - 1] * (band.top > 1) + [band.bottom] * leaves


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
    rows, whole = [], part == Slice(part.index)
    for each in verdicts:
        reason, rank, cap, line, line_cap = each.reason, None, None, None, None
        if reason.rule in ("minimum_size", "continuity", "micro_size"):
            rank = int(reason.figures["rank"]) if "rank" in reason.figures else None
            cap, line_cap = reason.measured, reason.threshold
        elif rules is not None and "rank" in reason.figures:
            rank, cap = int(reason.figures["rank"]), reason.figures["company_cap"]
            lines = [
                at for at in _cutoffs(each.sides[0], rules, full=review.full) if cap_at.get(at)
            ]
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
