"""The eligibility guidelines of a country index (Standard book, 2.1, 2.4.1 and appendix IV)."""

from collections.abc import Mapping
from datetime import date

from attrs import evolve

from ..draft import Draft
from ..eligibility import ineligible
from ..liquidity import Liquidity
from ..market.records import Security
from ..members import Reason
from ..rulebook import StandardRules, required
from ..style.review import cutoff_cap
from ..wording import basis_points, clean, number, percent, usd


def rules_of(draft: Draft) -> StandardRules:
    return required(draft.book.standard, "standard")


def wrong_type(draft: Draft, security: Security) -> Reason | None:
    """Preferred shares and depositary receipts are eligible only in some countries (appendix X)."""
    rules, types = rules_of(draft), draft.book.universe.types
    types += ("preferred",) if security.country in rules.preferred_countries else ()
    types += ("adr", "gdr") if security.country in rules.receipt_countries else ()
    types += ("nvdr",) if security.country in rules.nvdr_countries else ()
    return ineligible(security, evolve(draft.book.universe, types=types))


def group_of(security: Security, rules: StandardRules) -> str:
    """The industry group, or sub-industry in the deepest markets; failing a code, the label."""
    digits = 8 if security.country in rules.sub_industry_countries else 4
    return security.gics[:digits] if security.gics else security.industry or "unclassified"


def deletion_size(country: str, rules: StandardRules, *, annual: bool) -> float:
    size = rules.deletion_size.get(country, rules.minimum_size[country] * rules.deletion_multiple)
    return size if annual else size * rules.quarterly_deletion_multiple


def too_small(float_cap: float, least: float, what: str) -> Reason | None:
    if round(float_cap, 2) >= least:
        return None
    text = f"its float cap of {usd(float_cap)} is under the {usd(least)} {what}"
    return Reason("minimum_size", text, float_cap, least)


def too_illiquid(liquidity: Liquidity | None, line: float) -> Reason | None:
    if liquidity is None or liquidity.behind < line:
        return None
    text = (
        f"too illiquid for its country: its ATVR of {percent(liquidity.atvr)} is below that of"
        f" {percent(liquidity.behind, 3)} of the country's float cap,"
        f" outside the line of {percent(line)}"
    )
    return Reason("liquidity", text, liquidity.behind, line, figures={"atvr": liquidity.atvr})


def no_room(security: Security, limit: float | None, rules: StandardRules) -> Reason | None:
    if not limit or security.foreign_held is None or not rules.foreign_room:
        return None
    room = clean((limit - security.foreign_held) / limit)
    if room >= rules.foreign_room:
        return None
    text = (
        f"only {percent(max(room, 0))} of its foreign limit is still open,"
        f" under {percent(rules.foreign_room)}"
    )
    return Reason("foreign_room", text, room, rules.foreign_room)


def country_caps(draft: Draft, day: date) -> Mapping[str, float]:
    """Each country index's float cap as it stands, at a day's prices."""
    memo = draft.siblings[0].memo
    if "first pass" in memo:
        first: Mapping[str, float] = memo["first pass"]
        return first
    if ("countries", day) not in memo:
        memo["countries", day] = {
            s.index.part: sum(cutoff_cap(s, member, day) for member in s.opening.members.values())
            for s in draft.siblings
        }
    caps: Mapping[str, float] = memo["countries", day]
    return caps


def low_factor(
    draft: Draft, factor: float, company_factor: float, float_cap: float, *, member: bool, day: date
) -> Reason | None:
    """A factor under 0.15 needs a weight in the world, in emerging markets or at home (2.4.1.3)."""
    rules, country = rules_of(draft), draft.index.part
    lowest = min(factor, clean(company_factor))
    if lowest >= rules.least_factor:
        return None
    whose = "its" if factor < rules.least_factor else "its company's"
    text = f"{whose} inclusion factor of {number(lowest, 4)} is under {rules.least_factor:g}"
    caps, own = country_caps(draft, day), 0.0 if member else float_cap
    tests: list[tuple[str, tuple[str, ...], float]] = [
        (f"the {country} index", (country,), rules.country_weight)
    ]
    for name, weight in (("developed", rules.world_weight), ("emerging", rules.emerging_weight)):
        if country in (countries := draft.book.regions.get(name, ())):
            tests.append((f"{name} markets", countries, weight))
    short = []
    for name, countries, needed in tests if caps else ():
        total = sum(caps.get(each, 0.0) for each in countries) + own
        weight = clean(float_cap / total) if total else 0.0
        if weight >= needed:
            return None
        short.append(f"{basis_points(weight)} of {name} (it needs {basis_points(needed)})")
    text += f", and it is only {' and '.join(short)}" if short else ""
    return Reason("free_float", text, lowest, rules.least_factor)
