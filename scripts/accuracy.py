"""Measure the indices on the free 2024 data against funds, published levels and known events.

    python scripts/accuracy.py DATA_FOLDER [--db LEDGER] [--screener-only]

A ledger that exists is reused. docs/accuracy.md explains the figures.
"""

import argparse
import json
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import polars as pl
from polars import col

from indexledger import Ledger

START, END, FUND_DAY = date(2024, 3, 28), date(2024, 12, 31), date(2024, 8, 15)
FULL_REVIEWS = (date(2024, 5, 16), date(2024, 11, 14))  # as announced
SEGMENTS = ("large", "mid", "small")
BP = 1e4
NOT_A_STOCK = (
    r"(?i)\b(notes?|debentures?|preferred|pfd|warrants?|rights?|units?|funds?|etf|l\.?p|"
    r"partnership|depositary)\b|\d%"
)


def build(ledger: Ledger, data: Path, screener_only: bool = False) -> tuple[float, float]:
    """Run `us` and `sp` to the year's end. Returns the elapsed and processor seconds of `us`."""
    sources = ["nasdaq-screener", "sp500", *([] if screener_only else ["finviz", "sec"])]
    clock, processor = time.perf_counter(), time.process_time()
    ledger.load([data / source for source in sources])
    ledger.create("us", "us-2008", START)
    ledger.run(END)
    seconds = time.perf_counter() - clock, time.process_time() - processor
    ledger.create("sp", "listed", START)
    ledger.run(END)
    return seconds


def counts(ledger: Ledger, day: date) -> tuple[int, ...]:
    """Companies in Large, Mid and Small, with the changes announced by a day."""
    members = ledger.constituents("us", day, pro_forma=True)
    return tuple(members.filter(segment=each)["company_id"].n_unique() for each in SEGMENTS)


def fund_overlap(ledger: Ledger, data: Path) -> dict[str, float]:
    """Securities are matched by ticker, without the mark before a class letter."""
    file = data / "funds" / f"IWV_holdings_{FUND_DAY}.csv"
    fund = pl.read_csv(file, infer_schema=False).filter(col("Asset Class") == "Equity")
    value = fund["Market Value"].str.replace_all(",", "").cast(pl.Float64)

    def tickers(index: str) -> pl.Series:
        return ledger.constituents(index, FUND_DAY)["ticker"].str.replace(".", "", literal=True)

    held = fund["Ticker"].is_in(tickers("us/investable").implode())
    found = {s: tickers(f"us/{s}").is_in(fund["Ticker"].implode()) for s in ("large", "prime")}
    shares = {name: each.sum() / len(each) for name, each in found.items()}
    return shares | {"weight": value.filter(held).sum() / value.sum()}


def not_stocks(ledger: Ledger, data: Path) -> list[str]:
    """What was in Prime at a month's end and is no stock, by the source's own name for it."""
    days = ledger.levels("us").group_by(col("date").dt.month()).agg(last=col("date").max())["last"]
    odd = set()
    for day in days:
        files = sorted((data / "nasdaq-screener" / str(day)).iterdir())
        listed = pl.concat(pl.read_json(file).select("symbol", "name") for file in files)
        suspects = listed.filter(
            col("name").str.contains(NOT_A_STOCK) | col("symbol").str.contains(r"\^")
        )
        tickers = suspects["symbol"].str.strip_chars().str.replace("/", ".")
        odd |= set(tickers) & set(ledger.constituents("us/prime", day)["ticker"])
    return sorted(odd)


def returns(ledger: Ledger, data: Path, *names: str) -> pl.DataFrame:
    """Daily returns of reference files, named in capitals, and of indices' price levels."""
    table = ledger.levels("us").select("date")
    for name in names:
        if name.isupper():
            closes = pl.read_csv(data / "reference" / f"{name}.csv", try_parse_dates=True)
            levels = closes.select(col("Date").alias("date"), col("Close").alias(name))
        else:
            levels = ledger.levels(name).select("date", col("price").alias(name))
        table = table.join(levels, on="date")
    return table.sort("date").with_columns(col(names).pct_change()).drop_nulls()


def tracking(ledger: Ledger, data: Path, index: str, reference: str) -> dict[str, Any]:
    daily = returns(ledger, data, index, reference).with_columns(gap=col(index) - col(reference))
    worst = daily.sort(col("gap").abs(), descending=True).head(5)
    return {
        "error": daily["gap"].std() * 252**0.5,
        "over five days": daily["gap"].rolling_sum(5).std() * (252 / 5) ** 0.5,
        "worst": abs(worst["gap"][0]),
        "ours": (1 + daily[index]).product() - 1,
        "theirs": (1 + daily[reference]).product() - 1,
        "days": worst.select("date", index, "gap").rows(),
    }


def member_returns(ledger: Ledger, index: str, day: date) -> pl.DataFrame:
    """Each member's opening weight and its return on a day, as the level counts it."""
    before = ledger.constituents(index, day - timedelta(days=1), after_close=True)
    after = ledger.constituents(index, day).select("security_id", closing="float_cap")
    both = before.join(after, on="security_id")
    return both.select(
        "security_id", "ticker", "weight", move=col("closing") / col("float_cap") - 1
    )


def contributors(ledger: Ledger, index: str, day: date) -> str:
    """The members that moved the index most against the rest of it."""
    members = member_returns(ledger, index, day)
    pull = col("weight") * (col("move") - (col("weight") * col("move")).sum())
    largest = members.select("ticker", "move", pull=pull).sort(col("pull").abs(), descending=True)
    return ", ".join(f"{t} {m:+.1%} ({p * BP:+.0f} bp)" for t, m, p in largest.head(4).rows())


def known_events(ledger: Ledger, index: str) -> dict[str, tuple[date, str, str] | None]:
    """The day, kind and rule of the first change of the expected kind."""
    changes = ledger.changes(index)
    expected = {"SOLV": "add", "GEV": "add", "PXD": "delete"}
    found = {
        ticker: changes.filter(ticker=ticker, change=change).select("effective", "change", "rule")
        for ticker, change in expected.items()
    }
    return {ticker: rows.row(0) if len(rows) else None for ticker, rows in found.items()}


def ticker_of(ledger: Ledger, security_id: str) -> str:
    """An id is a security's first ticker, so one that differs at construction was renamed."""
    return ledger.constituents("us", START).filter(security_id=security_id)["ticker"].item()


def split_moves(ledger: Ledger) -> pl.DataFrame:
    """For each split of a member, its return in the level and its quoted price's, that day."""
    rows = []
    splits = ledger.changes("us").filter(rule="split")
    for day, key, was, now in splits.select("effective", "security_id", "from", "to").rows():
        for _, ticker, _, move in member_returns(ledger, "us", day).filter(security_id=key).rows():
            rows.append((day, ticker, float(now) / float(was), move))
    return pl.DataFrame(rows, ["date", "ticker", "ratio", "move"], orient="row")


def split_recall(ledger: Ledger, data: Path) -> tuple[list[str], list[str]]:
    """The reference splits inside the data's span that were found, and those that were not.

    The reference gives the legal date, up to a week from the first day of trading.
    """
    inferred, first = ledger.findings(kind="split"), ledger.files()["first"]
    first = min(day for day in first if day and day.year == END.year)
    found, missed = [], []
    for split in json.loads((data / "reference" / "splits_2024.json").read_text())["splits"]:
        day, terms = date.fromisoformat(split["date"]), (split["ratioNew"], split["ratioOld"])
        near = inferred.filter((col("date") - day).abs() <= timedelta(7), ticker=split["symbol"])
        if day > first:
            seen = any(re.match(r"Split {} for {}\b".format(*terms), d) for d in near["detail"])
            (found if seen else missed).append(split["symbol"])
    return found, missed


def _scored(node: Any) -> Iterator[tuple[str, dict[str, float]]]:
    """The security and figures of each style reason inside a record of the log."""
    if isinstance(node, dict) and "middle" in node.get("reason", {}).get("figures", {}):
        yield node.get("security_id") or node["now"]["security_id"], node["reason"]["figures"]
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _scored(child)


def value_sides(ledger: Ledger) -> pl.DataFrame:
    """Each segment's value side at the cut-off's prices, and its last middle security's weight."""
    records = (json.loads(line) for line in ledger.log() if '"middle"' in line)
    rows = []
    for record in records:
        if record["topic"] not in ("IndexCreated", "ReviewAnnounced"):
            continue
        day = date.fromisoformat(record["day"])
        segment = dict(
            ledger.constituents("us", day, pro_forma=True)["security_id", "segment"].rows()
        )
        for key, figures in dict(_scored(record)).items():
            distance = figures["value_z"] ** 2 + figures["growth_z"] ** 2
            rows.append(
                (day, segment[key], distance, *map(figures.get, ("weight", "vif", "middle")))
            )
    scored = pl.DataFrame(
        rows, ["date", "segment", "distance", "weight", "vif", "middle"], orient="row"
    )
    middle = col("weight").filter(col("middle") == 1).last()
    sides = scored.sort("distance", descending=True).group_by("date", "segment")
    return sides.agg(value=(col("weight") * col("vif")).sum(), middle=middle).sort(
        "date", "segment"
    )


def correlation(
    ledger: Ledger, data: Path, ours: tuple[str, str], theirs: tuple[str, str]
) -> float:
    """Of two daily spreads, each the first return less the second."""
    daily = returns(ledger, data, *ours, *theirs)
    return daily.select(pl.corr(*(col(a) - col(b) for a, b in (ours, theirs)))).item()


def report(ledger: Ledger, data: Path) -> Iterator[str]:
    for day in (START, *FULL_REVIEWS):
        yield f"Companies in Large, Mid and Small as decided on {day}: {counts(ledger, day)}"
    overlap = fund_overlap(ledger, data)
    yield f"In IWV on {FUND_DAY}: {overlap['large']:.2%} of Large, {overlap['prime']:.2%} of Prime"
    yield f"Investable covers {overlap['weight']:.2%} of IWV's weight"
    yield f"In Prime and no stock: {', '.join(not_stocks(ledger, data)) or 'none'}"
    for index, reference in (("sp", "GSPC"), ("us/investable", "VTI")):
        fit = tracking(ledger, data, index, reference)
        yield (
            f"\n{index} against {reference}: tracking error {fit['error']:.3%} "
            f"({fit['over five days']:.3%} over five days), worst day "
            f"{fit['worst'] * BP:.1f} bp, return {fit['ours']:.2%} against {fit['theirs']:.2%}"
        )
        for day, move, gap in fit["days"]:
            movers = contributors(ledger, index, day)
            yield f"  {day} {gap * BP:+5.1f} bp on a day of {move:+.2%}: {movers}"
        for ticker, event in known_events(ledger, index).items():
            yield f"  {ticker}: {' '.join(map(str, event or ['MISSING']))}"
    yield f"\nFLT, renamed before construction, is held as {ticker_of(ledger, 'FLT')}"
    moves = split_moves(ledger).sort(col("move").abs(), descending=True)
    largest = ", ".join(
        f"{t} {move:+.1%} (ratio {r:.3g})" for _, t, r, move in moves.head(3).rows()
    )
    yield f"{len(moves)} splits of members. The largest returns on an ex-date: {largest}"
    found, missed = split_recall(ledger, data)
    yield f"Reference splits found: {len(found)} of {len(found + missed)}. Missed: {missed}"
    if "vw" in ledger.indices()["name"]:
        yield ""
        for ours, theirs in (
            (("us/prime/value", "us/prime/growth"), ("VTV", "VUG")),
            (("vw", "us/prime"), ("PRF", "PBUS")),
        ):
            figure = correlation(ledger, data, ours, theirs)
            yield f"Correlation of {' - '.join(ours)} with {' - '.join(theirs)}: {figure:.3f}"
        for day, segment, value, middle in value_sides(ledger).rows():
            yield f"Value side of {segment} on {day}: {value:.3%}, middle security {middle:.3%}"


def peak_memory() -> str:
    if sys.platform == "win32":
        return "not measured"
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return f"{peak / (2**20 if sys.platform == 'darwin' else 2**10):,.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument(
        "data", type=Path, help="the folder that holds nasdaq-screener/ and the rest"
    )
    parser.add_argument("--db", type=Path, help="keep the ledger here, or reuse it")
    parser.add_argument("--screener-only", action="store_true", help="leave out Finviz and the SEC")
    options = parser.parse_args()
    if not (options.data / "nasdaq-screener").is_dir():
        parser.error(f"{options.data} has no nasdaq-screener folder")
    with tempfile.TemporaryDirectory() as scratch:
        db = options.db or Path(scratch, "accuracy.db")
        new = not db.exists()
        with Ledger(db) as ledger:
            if new:
                elapsed, processor = build(ledger, options.data, options.screener_only)
                print(f"Load, create and run us: {elapsed:.0f} s, {processor:.0f} s of processor")
                print(f"Peak memory: {peak_memory()}\n")
            if new and not options.screener_only:
                ledger.create("vw", "value-weighted-2010", START, parent="us/prime")
                ledger.run(END)
            for line in report(ledger, options.data):
                print(line, flush=True)


if __name__ == "__main__":
    main()
