"""The columns that each vendor's file has, under every header it is known to use."""

import re
from collections.abc import Iterable
from enum import Enum, auto

from attrs import frozen


class Cell(Enum):
    """How a column is written."""

    TICKER = auto()
    TEXT = auto()
    NUMBER = auto()  # "$1,234.50", or "0.96 (0.56%)" for 0.96
    AMOUNT = auto()  # "15.55B", or a bare number of millions
    RATE = auto()  # "12.5%", or a bare fraction


@frozen
class Column:
    name: str
    cell: Cell
    headers: str  # space-separated, as `header_key` spells them, the preferred one first

    def find(self, headers: Iterable[str]) -> str | None:
        written = {header_key(header): header for header in headers}
        return next((written[key] for key in self.headers.split() if key in written), None)


def header_key(header: str) -> str:
    return re.sub(r"[^a-z0-9/]", "", header.lower())


SCREENER = (
    Column("ticker", Cell.TICKER, "symbol"),
    Column("name", Cell.TEXT, "name"),
    Column("country", Cell.TEXT, "country"),
    Column("industry", Cell.TEXT, "industry"),
    Column("sector", Cell.TEXT, "sector"),
    Column("exchange", Cell.TEXT, "exchange"),
    Column("price", Cell.NUMBER, "lastsale"),
    Column("change", Cell.NUMBER, "netchange"),
    Column("volume", Cell.NUMBER, "volume"),
    Column("cap", Cell.NUMBER, "marketcap"),
    Column("ipo_year", Cell.NUMBER, "ipoyear"),
)

FINVIZ = (
    Column("ticker", Cell.TICKER, "ticker"),
    Column("country", Cell.TEXT, "country"),
    Column("industry", Cell.TEXT, "industry"),
    Column("sector", Cell.TEXT, "sector"),
    Column("indices", Cell.TEXT, "index"),
    Column("price", Cell.NUMBER, "price"),
    Column("cap", Cell.AMOUNT, "marketcap"),
    Column("shares", Cell.AMOUNT, "shsoutstand sharesoutstanding outstanding"),
    Column("floating", Cell.AMOUNT, "shsfloat sharesfloat float"),
    Column("sales", Cell.AMOUNT, "sales"),
    Column("income", Cell.AMOUNT, "income"),
    Column("book", Cell.NUMBER, "book/sh"),
    Column("eps", Cell.NUMBER, "epsttm eps"),
    Column("eps_next", Cell.NUMBER, "epsnexty"),
    Column("dividend", Cell.NUMBER, "dividendest dividend"),
    Column("dividend_ttm", Cell.NUMBER, "dividendttm"),
    Column("dividend_yield", Cell.RATE, "dividendyield"),
    Column("price_to_book", Cell.NUMBER, "p/b"),
    Column("price_to_sales", Cell.NUMBER, "p/s"),
    Column("price_to_cash_flow", Cell.NUMBER, "p/fcf p/freecashflow"),
    Column("forward_pe", Cell.NUMBER, "forwardp/e fwdp/e"),
    Column("growth_next", Cell.RATE, "epsnextypercentage epsgrowthnextyear"),
    Column("growth_long", Cell.RATE, "epsnext5y epsgrowthnext5years"),
    Column("growth_past", Cell.RATE, "epspast5y epsgrowthpast5years"),
    Column("sales_growth_past", Cell.RATE, "salespast5y salesgrowthpast5years"),
)

SEC = (
    Column("ticker", Cell.TICKER, "ticker"),
    Column("cik", Cell.NUMBER, "cik cikstr"),
    Column("name", Cell.TEXT, "name title"),
    Column("exchange", Cell.TEXT, "exchange"),
)

LAYOUTS = {"screener": SCREENER, "finviz": FINVIZ, "sec": SEC}


def recognise(headers: Iterable[str]) -> str | None:
    """The vendor whose file has these headers, if any."""
    keys = {header_key(header) for header in headers}
    if "securityid" in keys:
        return None
    if {"symbol", "lastsale", "marketcap"} <= keys:
        return "screener"
    telling = {"shsfloat", "sharesfloat", "shsoutstand", "p/e", "forwardp/e", "p/b"}
    if "ticker" in keys and keys & telling and keys & {"company", "marketcap", "no"}:
        return "finviz"
    if "ticker" in keys and keys & {"cik", "cikstr"} and len(keys) <= len(SEC) + 1:
        return "sec"
    return None
