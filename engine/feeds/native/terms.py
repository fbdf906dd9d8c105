"""The terms that each type of corporate action must have, and those it cannot have."""

import polars as pl
from polars import col

from .rows import REQUIRED_CELL, Rows

STATUSES = ("confirmed", "expected", "undetermined", "cancelled")
TERMS = {
    "split": "new old",
    "stock_dividend": "new old",
    "dividend": "cash",
    "special_dividend": "cash",
    "capital_repayment": "cash",
    "rights": "new old price",
    "spin_off": "other_id new old",
    "acquisition": "",  # cash, shares or both
    "merger": "other_id new old",
    "conversion": "other_id new old",
    "ipo": "",
    "offering": "shares",
    "secondary": "shares",
    "buyback": "shares",
    "delisting": "",
    "bankruptcy": "",
    "suspension": "",
    "resumption": "",
    "rename": "",  # a ticker, a name or both
    "reclassification": "gics",
    "include": "",
    "exclude": "",
}


def check_actions(rows: Rows) -> None:
    """Record the problems and warnings of an actions file."""
    rows.one_of("type", TERMS)
    rows.one_of("status", STATUSES)
    _dates(rows)
    _impossible(rows)
    _missing(rows)
    same = _is("split") & (col("new") == col("old"))
    rows.warn(same, "new", "a split of {} for as many changes nothing")
    rows.warn(_is("dividend", "special_dividend") & (col("cash") == 0), "cash", "nothing is paid")


def _is(*types: str) -> pl.Expr:
    return col("type").is_in(types)


def _dates(rows: Rows) -> None:
    may_lack = col("status").is_in(["undetermined", "cancelled"])
    rows.refuse(col("date").is_null() & ~may_lack, "date", REQUIRED_CELL)
    cause = "is blank, but an action without a date must say when it became known"
    rows.refuse(col("announced").is_null() & may_lack, "announced", cause)


def _impossible(rows: Rows) -> None:
    rows.positive("new", "old", "shares")
    rows.not_negative("cash", "price")
    itself = _is("spin_off", "acquisition", "conversion") & (col("other_id") == col("security_id"))
    rows.refuse(itself, "other_id", "{} is the security itself")
    linked = col("linked") & (col("status") != "cancelled")
    heirs = col("security_id").filter(linked).n_unique().over("action_id", "announced", "other_id")
    rows.refuse(linked & (heirs > 1), "linked", "only one predecessor's history can continue")


def _missing(rows: Rows) -> None:
    def need(name: str, where: pl.Expr, what: str) -> None:
        rows.refuse(col(name).is_null() & where, name, f"is blank, but {what}")

    confirmed = col("status") == "confirmed"
    for action in sorted(TERMS.keys() & set(rows.frame["type"].unique())):
        for name in TERMS[action].split():
            need(name, confirmed & _is(action), f"a confirmed {action} needs it")
    deal = confirmed & _is("acquisition")
    need("old", deal & col("new").is_not_null(), "new shares are given for a number of old ones")
    need("new", deal & col("old").is_not_null(), "old shares are given up for a number of new ones")
    need(
        "cash",
        deal & pl.all_horizontal(col("new", "old", "price").is_null()),
        "a confirmed acquisition is for cash, or new for old (without terms, record a delisting)",
    )
    renamed = confirmed & _is("rename") & col("name").is_null()
    need("ticker", renamed, "a confirmed rename needs a ticker or a name")
    decided = _is("include", "exclude") & (col("status") != "cancelled")
    need("note", decided, "a committee's decision must give its reason")
