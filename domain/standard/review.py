"""The annual and quarterly reviews of one country index (Standard book, 3.1 and 3.2)."""

from collections import Counter
from collections.abc import Iterator, Sequence

from attrs import evolve

from ..draft import Draft
from ..eligibility import UNMEASURED, barred
from ..liquidity import Liquidity, atvr, rank_liquidity
from ..market.records import Security
from ..market.status import is_ruled, last_price
from ..members import Decision, Note, Reason
from ..policy import Policy
from ..schedule import Review
from ..survey import Company, Line, combined, companies_of, joining, left_out, measure, updates
from ..wording import percent, usd
from .guidelines import (
    deletion_size,
    group_of,
    low_factor,
    no_room,
    rules_of,
    too_illiquid,
    too_small,
    wrong_type,
)
from .selection import select

_OBSTACLES = {
    "minimum_size": "too small",
    "liquidity": "too illiquid",
    "free_float": "too low in float",
    "foreign_room": "short of foreign room",
    "representation": "so large that coverage would end no nearer the target",
}


def home_country(draft: Draft, security: Security) -> str:
    """A company has one country: that of its largest listed class."""
    classes = [s for s in draft.market.classes(security.company_id) if s.type != "unlisted"]
    if all(s.country == security.country for s in classes):
        return security.country

    def cap(each: Security) -> tuple[float, str]:
        price = last_price(draft.market, each.security_id) or 0.0
        return (each.shares or 0.0) * price / draft.per_usd(each.currency), each.security_id

    return max(classes, key=cap).country


def _survey(draft: Draft, policy: Policy, review: Review) -> tuple[list[Line], dict[str, Reason]]:
    country, lines, outside = draft.index.part, [], {}
    described = {
        s.security_id: s
        for s in draft.market.on(review.cutoff).securities()
        if s.country == country
    }
    for key in sorted(described.keys() | draft.members.keys()):
        member, reason = draft.members.get(key), barred(draft, key)
        elsewhere = member is None and not review.full and draft.member_anywhere(key)
        if elsewhere or (reason is not None and reason.rule == "gone" and member is None):
            continue
        security = described.get(key) or draft.market.on(review.cutoff).security(key)
        if (
            security
            and not reason
            and (review.full or member is None)
            and not is_ruled(draft.market, key, "include")
        ):
            home = (
                home_country(draft, security) if security.country == country else security.country
            )
            moved = Reason("country", f"its company is classified in {home}").citing(
                security.source
            )
            reason = moved if home != country else wrong_type(draft, security)
        if country not in rules_of(draft).minimum_size:
            reason = Reason("country", f"the rulebook no longer covers {country}")
        line = None if reason else measure(draft, policy, review, key)
        if line is None:
            outside[key] = reason or UNMEASURED
        else:  # a change of country waits for the annual review
            lines.append(evolve(line, security=evolve(line.security, country=country)))
    return lines, outside


def _liquidity(draft: Draft, review: Review, lines: Sequence[Line]) -> dict[str, Liquidity] | None:
    months = rules_of(draft).liquidity_months
    ratios = atvr(draft.market.on(review.cutoff), lines, months, draft.book.free_float)
    if ratios is None:
        return None
    on_float = [
        r / x.floats.float_factor if x.floats.float_factor else 0.0
        for r, x in zip(ratios, lines, strict=True)
    ]
    return rank_liquidity([x.security_id for x in lines], on_float, [x.float_cap for x in lines])


def _failure(
    draft: Draft, review: Review, company: Company, line: Line, liquidity: Liquidity | None
) -> Reason | None:
    """The inclusion guidelines for a newcomer, and the gentler deletion guidelines for a member."""
    rules, country, member = rules_of(draft), draft.index.part, line.member is not None
    if is_ruled(draft.market, line.security_id, "include"):
        return None
    if member:
        least, what = (
            deletion_size(country, rules, annual=review.full),
            "at which a member is deleted",
        )
    elif review.full:
        least, what = rules.minimum_size[country], "needed for inclusion"
    else:
        least, what = (
            rules.minimum_size[country] * rules.quarterly_multiple,
            "needed at a quarterly review",
        )
    factor = line.floats.float_factor
    return (
        too_small(line.float_cap, least, what)
        or low_factor(
            draft, factor, company.float_factor, line.float_cap, member=member, day=review.cutoff
        )
        or too_illiquid(liquidity, rules.liquidity_stay if member else rules.liquidity_entry)
        or (None if member else no_room(line.security, line.floats.foreign_limit, rules))
    )


def review_country(draft: Draft, policy: Policy, review: Review) -> Decision:
    rules = rules_of(draft)
    everything, outside = _survey(draft, policy, review)
    lines = [line for line in everything if line.security.type != "nvdr"]
    liquidity = _liquidity(draft, review, lines) if lines else {}
    groups: dict[str, list[tuple[Line, Reason | None]]] = {}
    for company in companies_of(draft, review, lines):
        for line in company.lines:
            failure = _failure(
                draft, review, company, line, (liquidity or {}).get(line.security_id)
            )
            groups.setdefault(group_of(line.security, rules), []).append((line, failure))
    parts = [left_out(draft, key, reason) for key, reason in outside.items()]
    for name in sorted(groups):
        parts += _represent(draft, name, groups[name], annual=review.full)
    decision = combined(parts)
    if liquidity is None:
        text = (
            f"the liquidity guideline was skipped in {draft.index.part},"
            " since no volumes are loaded"
        )
        decision += Decision(notes=(Note("finding", Reason("liquidity", text)),))
    receipts = [line for line in everything if line.security.type == "nvdr"]
    return decision + combined(_receipt(draft, review, line, lines, decision) for line in receipts)


def _represent(
    draft: Draft, name: str, group: Sequence[tuple[Line, Reason | None]], *, annual: bool
) -> Iterator[Decision]:
    """Members that pass count first; newcomers then fill the group towards the target."""
    target, total = rules_of(draft).target, sum(line.float_cap for line, _ in group)
    passing = {line.security_id: line for line, failure in group if failure is None}
    first = {
        key for key, x in passing.items() if x.member or is_ruled(draft.market, key, "include")
    }
    sitting = covered = sum(passing[key].float_cap for key in sorted(first))
    obstacles: Counter[str] = Counter()
    for line, failure in group:
        if failure is not None:
            obstacles[failure.rule] += 1
            yield left_out(draft, line.security_id, failure.citing(*line.sources))
        elif line.security_id in first:
            text = (
                f"with a float cap of {usd(line.float_cap)} it passes"
                f" the guidelines for group {name}"
            )
            least = deletion_size(draft.index.part, rules_of(draft), annual=annual)
            yield _hold(
                draft, line, Reason("continuity", text, line.float_cap, least, line.sources)
            )
    candidates = [(key, line.float_cap) for key, line in passing.items() if key not in first]
    held = len(first)
    for step in select(candidates, covered, total or 1.0, target):
        line = passing[step.security_id]
        text = (
            f"with a float cap of {usd(line.float_cap)} it"
            f" {'takes' if step.taken else 'would take'} the coverage of group {name}"
            f" from {percent(step.without, 1)} to {percent(step.including, 1)},"
            f" {'nearer' if step.taken else 'no nearer'} the target of {percent(target)}"
        )
        reason = Reason("representation", text, step.including, target, line.sources)
        if step.taken:
            covered, held = covered + line.float_cap, held + 1
            yield _hold(draft, line, reason)
        else:
            obstacles["representation"] += 1
            yield left_out(draft, line.security_id, reason)
    coverage = covered / total if total else 0.0
    figures = {"float_cap": total, "securities": len(group), "members": held}
    text = _verdict(coverage, sitting / total if total else 0.0, target, obstacles)
    yield Decision(
        notes=(
            Note(
                "coverage",
                Reason("representation", text, coverage, target, figures=figures),
                name=name,
            ),
        )
    )


def _verdict(coverage: float, sitting: float, target: float, obstacles: Counter[str]) -> str:
    if round(coverage - target, 10) == 0:
        return "on target"
    if sitting > target:
        return (
            f"over: the sitting members alone cover {percent(sitting, 1)}, and stay for continuity"
        )
    if coverage > target:
        return "over: without its last addition the group would be further below the target"
    causes = (
        f"{count} {'is' if count == 1 else 'are'} {_OBSTACLES[rule]}"
        for rule, count in obstacles.most_common()
    )
    return f"under: of the securities left out, {'; '.join(causes)}"


def _hold(draft: Draft, line: Line, reason: Reason) -> Decision:
    if line.member is None:
        return Decision((draft.change("add", None, joining(draft, line), reason),))
    return Decision(notes=(draft.note("stay", line.security_id, reason),)) + updates(
        draft, line, line.member
    )


def _receipt(
    draft: Draft, review: Review, line: Line, lines: Sequence[Line], made: Decision
) -> Decision:
    """Sizeable NVDRs are held beside a member priced on the foreign board (appendix II)."""
    rules = rules_of(draft)
    verdicts = {c.security_id: c.now is not None for c in made.changes}
    beside = any(
        x.security.company_id == line.security.company_id
        and x.security.foreign_board
        and verdicts.get(x.security_id, bool(x.member))
        for x in lines
    )
    if beside and review.month not in rules.nvdr_months and review.key != "construction":
        return updates(draft, line, line.member) if line.member else Decision()
    if beside and line.floats.float_factor > 0:
        text = "its NVDRs are sizeable, and are held beside the shares priced on the foreign board"
        return _hold(
            draft,
            line,
            Reason("nvdr", text, line.floats.float_factor, rules.nvdr_least, line.sources),
        )
    why = (
        "they are not sizeable"
        if beside
        else "no class of the company is held at a foreign board price"
    )
    return left_out(
        draft, line.security_id, Reason("nvdr", f"NVDRs are not held on their own, as {why}")
    )
