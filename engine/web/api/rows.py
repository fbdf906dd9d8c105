"""The rows that the API answers with, as OpenAPI describes them."""

from datetime import date
from typing import Any

from pydantic import BaseModel, create_model

from indexledger.domain.style.review import NAMES

_TYPES = {"text": str, "day": date, "count": int, "number": float}


def _row(name: str, **columns: str) -> type[BaseModel]:
    """Columns by type. One whose name ends in `!` is never null."""
    fields: dict[str, Any] = {
        column.rstrip("!"): (_TYPES[kind] if column.endswith("!") else _TYPES[kind] | None, ...)
        for kind, listed in columns.items()
        for column in listed.split()
    }
    return create_model(name, **fields)


def _sides(names: str) -> str:
    return " ".join(f"{name}_before {name}_after" for name in names.split())


CONSTITUENT = _row(
    "Constituent",
    text="security_id! company_id! ticker! name! country! segment currency! gics industry sector",
    number="shares! float_factor! vif price! float_cap! weight! per_usd! factor! adjustment!",
)
RANKING = _row(
    "Ranking",
    count="rank!",
    text="company_id! name! ticker! country! segment buffer_zone",
    number="full_cap!",
)
RANK = _row(
    "Rank",
    day="date!",
    text="security_id! segment buffer_zone",
    count="rank amendment!",
    number="full_cap",
)
LEVEL = _row("Level", day="date!", number="price! gross! net!")
CHANGE = _row(
    "Change",
    day="announced! effective amended",
    text="status! security_id! ticker name change from to rule detail cause country segment"
    " short_notice",
)
WATCHED = _row(
    "Watched",
    day="announced! effective!",
    text="security_id ticker name change from to rule detail",
    count="rank cutoff_rank",
    number="cap cutoff_cap distance",
)
REVIEW = _row("Review", text="review! kind!", day="cutoff! announced! effective!")
REASON = _row(
    "Reason",
    day="date!",
    text="index security_id! ticker name event! text! rule citation figures sources recorded_at"
    " recorded_by restated review",
    number="measured threshold",
    count="position",
)
DIFFERENCE = _row(
    "Difference",
    text=f"security_id! ticker! name! change! {_sides('segment')}",
    number=_sides("shares float_factor vif weight"),
)
STYLE = _row(
    "Style",
    text="security_id! ticker! name! country! segment",
    day="scored",
    number="weight! vif value_z growth_z initial_vif buffered_vif "
    + " ".join(f"{name} z_{name}" for name in NAMES),
)
MOMENT = _row("Moment", day="date!", text="group! variable!", number="mean deviation")
COVERAGE = _row(
    "Coverage",
    day="date!",
    text="country! group detail!",
    number="coverage target float_cap!",
    count="members! securities!",
)
FINDING = _row(
    "Finding", day="date!", text="kind! security_id ticker detail! source dataset! index"
)
INDEX = _row(
    "Index",
    text="name! rulebook! dataset! parent",
    day="created! last_close! review_announced review_effective",
    count="members!",
    number="level",
)
FILE = _row(
    "File",
    text="dataset! source! kinds! loaded! loaded_by! withdrawn digest!",
    count="rows! position!",
    day="first last",
)
RULEBOOK = _row("Rulebook", text="name! title! book! family!")
HOLDING = _row(
    "ComparedHolding",
    text="security_id ticker name country side! rule reason",
    number="our_weight! their_weight! difference!",
)
RETURN = _row(
    "ComparedReturn",
    day="date! since!",
    count="days!",
    number="our_return! their_return! difference!",
    text="contributors",
)
