"""A synthetic market in which corporate events happen at random, and no holder gains or loses.

It keeps its own books, with textbook ex-prices, so that the engine can be checked against them.
"""

import random
from dataclasses import dataclass
from datetime import date, timedelta

from tests.scenario import LONG_AGO

FIRST, LAST = date(2030, 4, 29), date(2030, 6, 4)  # around the May review
HOLIDAY = date(2030, 5, 27)
PER_USD = {"USD": 1.0, "EUR": 0.8}
EVERY_DAY = [FIRST + timedelta(n) for n in range((LAST - FIRST).days + 1)]
DAYS = [day for day in EVERY_DAY if day.weekday() < 5 and day != HOLIDAY]


@dataclass
class Stock:
    key: str
    shares: float
    price: float
    currency: str
    born: date = date.min
    silent_until: date = date.min


class Economy:
    def __init__(self, market, seed, *, dividends):
        self.market, self.dice, self.dividends = market, random.Random(seed), dividends
        self.stocks, self.counts, self.day, self._made = {}, {}, FIRST, 0
        for day in EVERY_DAY:
            market.add("fx", date=day, currency="EUR", per_usd=PER_USD["EUR"])
        for at in range(22):
            stock = self._found(10 ** self.dice.uniform(6.5, 9), self.dice.uniform(20, 200))
            stock.born = date.min
            self._describe(stock, LONG_AGO, country="CA" if at % 7 == 6 else "US")
            market.add("prices", date=LONG_AGO, security_id=stock.key, close=stock.price)
            if at % 4:
                end = self.dice.choice(DAYS[3:]) if at % 5 == 0 else None
                start = self.dice.choice(DAYS[3:]) if at % 5 == 1 else LONG_AGO
                market.members(stock.key, start=start, end_date=end)
        self._quote()
        for self.day in DAYS[1:]:
            self._live_a_day()

    def _live_a_day(self):
        dice = self.dice
        seasoned = [stock for stock in self.stocks.values() if stock.born < self.day]
        busy = dice.sample(seasoned, min(len(seasoned), 4))
        for stock in busy:
            self._go_ex(stock)
        for stock in busy:
            dice.choice([self._place, self._place, self._restate, self._rule, self._list])(stock)
        self._quote()
        if len(seasoned) > 12 and dice.random() < 0.7:
            leavers = [busy[0], *dice.sample([s for s in seasoned if s is not busy[0]], 2)]
            dice.shuffle(leavers)
            dice.choice([self._acquire, self._acquire, self._merge, self._delist])(*leavers)
        self.counts[self.day] = {
            key: stock.shares for key, stock in self.stocks.items() if self._trades(stock)
        }

    def _found(self, shares, price, currency=None):
        self._made += 1
        currency = currency or self.dice.choice(["USD", "USD", "USD", "EUR"])
        stock = Stock(f"S{self._made}", shares, price, currency, self.day)
        self.stocks[stock.key] = stock
        return stock

    def _describe(self, stock, on, **more):
        row = {"shares": stock.shares, "free_float": self.dice.choice([1, 1, 0.8, 0.45, 0.2])}
        self.market.update(stock.key, on, currency=stock.currency, **row | more)

    def _trades(self, stock):
        return stock.silent_until < self.day

    def _quote(self):
        for stock in filter(self._trades, self.stocks.values()):
            self.market.add("prices", date=self.day, security_id=stock.key, close=stock.price)

    def _act(self, kind, stock, **terms):
        """Known on the day, or confirmed ahead, or first expected for some other day."""
        self._made += 1
        name, ahead = f"a{self.dice.randrange(100):02}-{self._made}", self.dice.choice([0, 1, 9])
        announced = self.day - timedelta(ahead)
        self.market.action(kind, stock.key, self.day, action_id=name, announced=announced, **terms)
        if self.dice.random() < 0.3:
            rumour = {"announced": announced - timedelta(6), "status": "expected"}
            rumour |= {"note": "rumoured"} | self.dice.choice([{}, terms])
            day = self.day + timedelta(self.dice.choice([-5, 4]))
            self.market.action(kind, stock.key, day, action_id=name, **rumour)

    def _go_ex(self, stock):
        """Up to three things at once, each on the shares held on the eve."""
        dice, cum = self.dice, stock.price
        kinds = ["split", "stock_dividend", "special_dividend", "capital_repayment", "rights"]
        kinds += ["spin_off", "spin_off", "halt", *["dividend"] * self.dividends]
        kinds = dice.sample(kinds, dice.randint(0, 3))
        if "halt" in kinds and "spin_off" not in kinds:
            stock.silent_until = self.day + timedelta(dice.randint(0, 4))
        elif not self._trades(stock):
            kinds = [kind for kind in kinds if kind in ("split", "stock_dividend")]
        factor, rights = 1.0, 0.0
        for kind in kinds:
            new, old = dice.choice([(1, 1), (1, 2), (3, 2), (1, 10), (2, 1)])
            if kind in ("split", "stock_dividend"):
                factor *= new / old + (kind == "stock_dividend")
                self._act(kind, stock, new=new, old=old)
            elif kind == "spin_off":
                self._spin_off(stock, new, old, cum * dice.uniform(0.02, 0.25))
            elif kind == "rights":
                rights = new / old
                self._act(kind, stock, new=new, old=old, price=cum * 0.2)
            elif kind != "halt":
                cash = cum * (0.01 if kind == "dividend" else dice.uniform(0.06, 0.2))
                stock.price -= cash
                self._act(kind, stock, cash=cash)
        stock.price = (stock.price + rights * cum * 0.2) / (1 + rights) / factor
        stock.shares *= (1 + rights) * factor

    def _spin_off(self, parent, new, old, worth):
        child = self._found(parent.shares * new / old, worth * old / new, parent.currency)
        parent.price -= worth
        first = not any(s.born == self.day and not self._trades(s) for s in self.stocks.values())
        if first and self.dice.random() < 0.4:
            child.silent_until = self.day + timedelta(self.dice.randint(0, 4))
        self._describe(child, self.day, shares=self.dice.choice([None, child.shares]))
        self._act("spin_off", parent, other_id=child.key, new=new, old=old)

    def _place(self, stock):
        kind = self.dice.choice(["offering", "secondary", "buyback"])
        shares = stock.shares * self.dice.choice([0.06, 0.1, 0.6 if kind == "offering" else 0.15])
        stock.shares += {"offering": shares, "secondary": 0, "buyback": -shares}[kind]
        self._act(kind, stock, shares=shares)

    def _restate(self, stock):
        self._act("rename", stock, ticker=f"T{self._made}")
        self.market.update(stock.key, self.day, gics=self.dice.choice(["45102010", "20106020"]))

    def _rule(self, stock):
        if self._trades(stock) and self.dice.random() < 0.4:
            self._act(self.dice.choice(["include", "exclude"]), stock, note="a test")

    def _list(self, _):
        if self.dice.random() < 0.3:
            stock = self._found(10 ** self.dice.uniform(7, 9.5), 100)
            self._describe(stock, self.day)
            self._act("ipo", stock)

    def _acquire(self, target, buyer, _):
        in_stock = self.dice.choice([0, 0.4, 1])
        rate = PER_USD[buyer.currency] / PER_USD[target.currency]
        ratio = in_stock * target.price * rate / buyer.price
        terms = {"new": ratio, "old": 1} if ratio else {}
        cash = (1 - in_stock) * target.price or None
        self._act("acquisition", target, other_id=buyer.key, cash=cash, **terms)
        buyer.shares += target.shares * ratio
        del self.stocks[target.key]

    def _merge(self, one, other, _):
        legs = [one, other][: self.dice.randint(1, 2)]
        merged = self._found(0, 50)
        merged.silent_until = self.day
        for leg in legs:
            ratio = leg.price / PER_USD[leg.currency] * PER_USD[merged.currency] / merged.price
            merged.shares += leg.shares * ratio
            kind = "merger" if len(legs) > 1 else "conversion"
            self._act(kind, leg, other_id=merged.key, new=ratio, old=1)
            del self.stocks[leg.key]
        self._describe(merged, self.day, shares=self.dice.choice([None, merged.shares]))

    def _delist(self, stock, *_):
        price = None if self._trades(stock) else stock.price
        self._act(self.dice.choice(["delisting", "bankruptcy"]), stock, price=price)
        del self.stocks[stock.key]
