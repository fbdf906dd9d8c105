"""Companies by full market cap at a close."""

import polars as pl

from indexledger.domain.rulebook import SizeRules
from indexledger.domain.size.segments import bands
from indexledger.domain.slices import Slice

from .closes import Close
from .constituents import in_slice, per_usd


def rankings(
    close: Close, members: pl.DataFrame, part: Slice, rules: SizeRules | None
) -> pl.DataFrame:
    """Ranks are those in the whole index, with every class of a company counted."""
    col, header = pl.col, close.header
    caps = members["shares"].to_numpy() * close.prices / per_usd(members, header.rates)
    classes = members.with_columns(cap=caps, held=in_slice(members, part, header.regions) > 0)
    companies = (
        classes.sort("cap", descending=True, maintain_order=True)
        .group_by("company_id")
        .agg(
            col("name", "ticker", "segment", "country").first(), col("cap").sum(), col("held").any()
        )
    )
    outside = col("company_id").replace_strict(
        header.other_classes, default=0.0, return_dtype=pl.Float64
    )
    ranked = (
        companies.with_columns(full_cap=col("cap") + outside)
        .sort(-col("full_cap").round(2), "company_id")
        .with_columns(rank=pl.int_range(1, pl.len() + 1))
        .filter("held")
    )
    by_segment = bands(rules) if rules else {}
    zones = [
        by_segment[segment].zone(rank) if segment in by_segment else None
        for segment, rank in ranked.select("segment", "rank").iter_rows()
    ]
    zone = pl.Series("buffer_zone", zones, pl.String)
    return ranked.select(
        "rank", "company_id", "name", "full_cap", "segment", zone, "ticker", "country"
    )
