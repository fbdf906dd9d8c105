"""Accounting figures and forecasts, as the style and value weighted rules take them."""

from datetime import date

from attrs import frozen


@frozen
class Fundamentals:
    """A security's latest figures. Per-share ones are restated for splits since their date."""

    book_per_share: float | None = None
    book_date: date | None = None
    eps_ttm: float | None = None
    earnings_date: date | None = None
    dividend: float | None = None
    fiscal_year_end: date | None = None
    eps0: float | None = None
    eps1: float | None = None
    eps2: float | None = None
    eps3: float | None = None
    lt_growth: float | None = None
    lt_analysts: float | None = None
    same_consolidation: bool | None = None
    bv_p: float | None = None
    efwd_p: float | None = None
    d_p: float | None = None
    lt_fwd_eps_g: float | None = None
    st_fwd_eps_g: float | None = None
    internal_g: float | None = None
    lt_his_eps_g: float | None = None
    lt_his_sps_g: float | None = None
    source: str = ""


@frozen
class FiscalYear:
    """One reported year: per-share figures restated for splits, totals in the trading currency."""

    fiscal_year_end: date
    eps: float | None = None
    sales_per_share: float | None = None
    book_value: float | None = None
    sales: float | None = None
    earnings: float | None = None
    cash_earnings: float | None = None
    source: str = ""
