"""Tiny markets for tests, written as input files and run through the public `Ledger`.

Days are ISO text. The year 2030 starts on a Tuesday; its NYSE reviews are measured on 30 April,
31 July and 31 October, announced on 16 May, 16 August and 14 November, and take effect on 31 May,
30 August and 29 November.
"""

import csv
import json
from collections import defaultdict
from datetime import date, timedelta

from indexledger import Ledger

LONG_AGO = "2030-01-02"
START = "2030-03-01"
MILLION, BILLION = 10**6, 10**9

# Large 2, Mid 3 and Small 5, with buffers one or two ranks deep.
TINY = {
    "size.large": 2,
    "size.mid": 3,
    "size.small": 5,
    "size.ipo_rank": 5,
    "size.buffers.large_down": 3,
    "size.buffers.mid_up": 2,
    "size.buffers.mid_down": 7,
    "size.buffers.small_up": 5,
    "size.buffers.small_down": 12,
    "size.buffers.micro_up": 9,
}


class Scenario:
    """A price holds on every weekday from its day until the next; None stops the quotes."""

    def __init__(self, folder, db=None):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.db = folder, db or folder / "ledger.db"
        self.ledger = Ledger(self.db)
        self._rows, self._prices = defaultdict(list), defaultdict(dict)
        self._priced_to, self._files, self._actions = None, 0, 0

    def add(self, kind, **row):
        self._rows[kind].append(row)

    def security(self, security_id, shares=BILLION, price=100, on=LONG_AGO, volume=None, **more):
        self.add("securities", date=on, security_id=security_id, shares=shares, **more)
        if price is not None:
            self.price(security_id, on, price, volume)

    def update(self, security_id, on, **columns):
        self.add("securities", date=on, security_id=security_id, **{"shares": None} | columns)

    def price(self, security_id, on, close, volume=None):
        self._prices[security_id][date.fromisoformat(on)] = close, volume

    def action(self, type, security_id, on, **terms):
        self._actions += 1
        row = {"action_id": f"action-{self._actions}", "type": type, "security_id": security_id}
        self.add("actions", **row | {"date": on} | terms)

    def members(self, *security_ids, start=LONG_AGO, **more):
        for security_id in security_ids:
            self.add("members", security_id=security_id, start_date=start, **more)

    def _quote_through(self, last):
        for security_id, steps in self._prices.items():
            day = max(min(steps), self._priced_to + timedelta(1) if self._priced_to else date.min)
            while day <= last:
                close, volume = steps[max(since for since in steps if since <= day)]
                if close is not None and day.weekday() < 5:
                    self.add(
                        "prices", date=day, security_id=security_id, close=close, volume=volume
                    )
                day += timedelta(1)
        self._priced_to = max(last, self._priced_to or last)

    def load(self, through=None):
        """Load the rows added since the last load, with the prices up to a day."""
        if through:
            self._quote_through(date.fromisoformat(through))
        self._files += 1
        batch = self.folder / f"batch{self._files}"
        batch.mkdir()
        for kind, rows in self._rows.items():
            with (batch / f"{kind}.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, dict.fromkeys(name for row in rows for name in row))
                writer.writeheader()
                writer.writerows(rows)
        loaded, self._rows = self._rows, defaultdict(list)
        return self.ledger.load(batch) if loaded else None

    def rulebook(self, extends, values):
        """The path of a rulebook that overrides dotted keys."""
        self._files += 1
        path = self.folder / f"book{self._files}.toml"
        lines = (f"{key} = {json.dumps(value)}\n" for key, value in values.items())
        path.write_text(f'extends = "{extends}"\n' + "".join(lines))
        return path

    def create(self, name="us", rulebook="us-2008", on=START, values=None, **options):
        self.load(on)
        book = self.rulebook(rulebook, values) if values else rulebook
        self.ledger.create(name, book, on, **options)

    def run(self, to, **options):
        self.load(to)
        self.ledger.run(to, **options)

    def held(self, column="segment", index="us", on=None, after_close=True):
        members = self.ledger.constituents(index, on, after_close=after_close)
        return dict(members.select("security_id", column).rows())

    def level(self, index="us", on=None, kind="price", **options):
        return self.ledger.levels(index, end=on, **options)[kind][-1]

    def changes(self, index="us"):
        """(effective, security, change, from, to) of every change made."""
        made = self.ledger.changes(index).select("effective", "security_id", "change", "from", "to")
        return [(str(day), *rest) for day, *rest in made.rows()]

    def why(self, security, index=None, on=None):
        return "\n".join(self.ledger.why(security, index, on)["text"])
