"""A rulebook: the thresholds of one methodology, as data. The TOML files explain each value."""

from datetime import date
from itertools import pairwise
from typing import TypeVar

from attrs import field, frozen

from .errors import RulebookError
from .style.rules import StyleRules
from .value_weighted.weights import ValueWeightRules

T = TypeVar("T")


@frozen
class Schedule:
    calendar: str
    exchanges: tuple[str, ...]
    full_review_months: tuple[int, ...]
    partial_review_months: tuple[int, ...]
    phase_months: tuple[int, ...]
    notice_days: int


@frozen
class Universe:
    types: tuple[str, ...]
    exchanges: tuple[str, ...]
    countries: tuple[str, ...]


@frozen
class FloatRules:
    rounded: bool
    fine_below: float
    fine_step: float
    step: float
    least_change: float
    full_review_months: tuple[int, ...]
    partial_factor_change: float
    partial_cap_change: float
    strategic_holders: tuple[str, ...]
    insurer_limits: dict[str, float]


@frozen
class EventRules:
    special_dividend: float
    smallest_price: float
    secondary: float
    buyback: float
    unlisted_acquisition: float
    significant_rise: float
    significant_fall: float
    ipo_trading_days: int
    expected_notice_days: int
    confirmed_notice_days: int
    described_cap_change: float
    described_country_share: float
    described_changes: tuple[str, ...]

    def is_significant(self, move: float) -> bool:
        return move >= self.significant_rise or move <= -self.significant_fall


@frozen
class LevelRules:
    withholding: float
    withholding_by_country: dict[str, float]
    fx_carry_days: int


@frozen
class Buffers:
    """The outermost rank at which a member keeps its segment."""

    large_down: int
    mid_up: int
    mid_down: int
    small_up: int
    small_down: int
    micro_up: int


@frozen
class SizeRules:
    large: int
    mid: int
    small: int
    micro: int
    coverage: float
    micro_entry_cap: float
    micro_exit_cap: float
    buffer_reviews: int
    ipo_rank: int
    buffers: Buffers

    def __attrs_post_init__(self) -> None:
        prime, buffers = self.large + self.mid, self.buffers
        investable = prime + self.small
        orders = {
            "mid_up": (1, buffers.mid_up, self.large + 1),
            "small_up": (1, buffers.small_up, prime + 1),
            "micro_up": (1, buffers.micro_up, investable + 1),
            "large_down": (self.large, buffers.large_down),
            "mid_down": (prime, buffers.mid_down),
            "small_down": (investable, buffers.small_down),
        }
        for name, ranks in orders.items():
            if any(a > b for a, b in pairwise(ranks)):
                raise RulebookError(
                    f"size.buffers.{name} = {ranks[1]} does not reach beyond its segment: the"
                    f" segments end at ranks {self.large}, {prime} and {investable}"
                )


@frozen
class Screens:
    enabled: bool
    price_limit: float
    liquidity_months: int
    liquidity_entry: float
    liquidity_stay: float
    liquidity_reentry: float
    seasoning_months: int
    seasoning_rank: int
    company_factor: float
    security_factor: float
    relative_float_cap: float
    exception_weight: float
    sitting_exception_weight: float


@frozen
class ListedRules:
    provisional_days: int
    members: str = ""


@frozen
class StandardRules:
    target: float
    sub_industry_countries: tuple[str, ...]
    preferred_countries: tuple[str, ...]
    receipt_countries: tuple[str, ...]
    minimum_size: dict[str, float]
    deletion_size: dict[str, float]
    deletion_multiple: float
    quarterly_deletion_multiple: float
    quarterly_multiple: float
    early_multiple: float
    spin_off_multiple: float
    liquidity_months: int
    liquidity_entry: float
    liquidity_stay: float
    least_factor: float
    world_weight: float
    emerging_weight: float
    country_weight: float
    foreign_room: float
    nvdr_least: float
    nvdr_countries: tuple[str, ...]
    nvdr_months: tuple[int, ...]
    partial_cap_change: dict[str, float]
    ipo_days_before_review: int
    ipo_days_after_review: int
    secondary_days: dict[str, int]
    calendars: dict[str, str]
    select_on_domestic: bool
    foreign_minimum_size: float


@frozen
class Rulebook:
    """`family` names the module that applies it; `sections` cites the book for each rule."""

    name: str
    title: str
    book: str
    family: str
    schedule: Schedule
    universe: Universe
    free_float: FloatRules
    events: EventRules
    levels: LevelRules
    regions: dict[str, tuple[str, ...]] = field(factory=dict)
    sections: dict[str, str] = field(factory=dict)
    size: SizeRules | None = None
    screens: Screens | None = None
    style: StyleRules | None = None
    style_regions: tuple[str, ...] = ()
    listed: ListedRules | None = None
    standard: StandardRules | None = None
    value_weights: ValueWeightRules | None = None

    def cite(self, rule: str) -> str | None:
        section = self.sections.get(rule)
        return f"{self.book}, {section}" if section else None


@frozen
class Amendment:
    """A new rulebook from a day on, brought in at once or over `phases` reviews."""

    number: int
    effective: date
    rulebook: Rulebook
    reason: str
    phases: int = 1


def required(table: T | None, name: str) -> T:
    """A table that the rulebook's family cannot do without."""
    if table is None:
        raise RulebookError(f"the rulebook has no [{name}] table")
    return table
