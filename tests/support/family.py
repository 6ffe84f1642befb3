"""A seeded family of equal-weight indices on one fictional market, each reset every quarter."""

import random
from datetime import date, timedelta
from decimal import Decimal
from itertools import count, islice

from ledger.events.actions import Action
from ledger.events.base import Source, deliver
from ledger.events.composition import Basket, BasketLine
from ledger.events.governance import Rules
from ledger.events.reference import Security, Tax
from ledger.intake.rulebooks import read_rulebook
from ledger.store import Store

BASE, QUARTER = date(2015, 1, 5), 63
RULEBOOK = """
id = "{0}"
name = "Family index {0}"
base_date = {1}
base_value = 1000
series = [
    {{ ticker = "{0}", currency = "USD" }},
    {{ ticker = "{0}G", currency = "USD", returns = "gross" }},
    {{ ticker = "{0}N", currency = "USD", returns = "net" }},
]
"""


class Family:
    """Each index draws its members from a sector of its own, a quarter larger than itself."""

    def __init__(self, indices, members, securities, days):
        self._random, self._members = random.Random(7), members
        weekdays = (day for n in count() if (day := BASE + timedelta(days=n)).weekday() < 5)
        self.days = list(islice(weekdays, days))
        self.securities = [f"S{n:04}" for n in range(securities)]
        self.sectors = {
            f"F{n:04}": self._random.sample(self.securities, members + members // 4) for n in range(indices)
        }
        self.closes, prices = {}, [self._random.uniform(20, 200) for _ in self.securities]
        for day in self.days:
            prices = [price * self._random.uniform(0.985, 1.0155) for price in prices]
            self.closes[day] = [f"{price:.2f}" for price in prices]
        self.baskets = {
            index: [self._basket(index, sector, day) for day in self.days[::QUARTER]]
            for index, sector in self.sectors.items()
        }

    def start(self, desk, days):
        """Record everything but the closes after so many days."""
        batches = [[Security(name, name, "USD", "US") for name in self.securities], [*self._dividends()]]
        batches.append([Tax(BASE, "US", Decimal("0.3"))])
        for index in self.baskets:
            rulebook = read_rulebook(
                desk.folder / desk.file(RULEBOOK.format(index, BASE), "family.toml")
            ).on()
            batches.append([Rules(BASE, rulebook)])
        batches.append([basket for baskets in self.baskets.values() for basket in baskets])
        with Store(desk.db) as store:
            for facts in batches:
                with store.transaction("ops") as transaction:
                    transaction.record(deliver(facts), Source("family"), "launch")
        desk.load("prices", self.prices(self.days[:days]))
        return desk

    def prices(self, days):
        pairs = ((day, zip(self.securities, self.closes[day], strict=True)) for day in days)
        return "date,security,close\n" + "".join(f"{day},{s},{p}\n" for day, row in pairs for s, p in row)

    def resent(self, day, securities):
        """These closes, 2% higher."""
        closes = dict(zip(self.securities, self.closes[day], strict=True))
        return "date,security,close\n" + "".join(
            f"{day},{s},{float(closes[s]) * 1.02:.2f}\n" for s in securities
        )

    def _basket(self, index, sector, day):
        names = sorted(self._random.sample(sector, self._members))
        return Basket(index, day, tuple(BasketLine(name, weight=Decimal(1) / len(names)) for name in names))

    def _dividends(self):
        for n, name in enumerate(self.securities):
            for day in self.days[1 + n % QUARTER :: QUARTER]:
                yield Action(day, name, "cash_dividend", amount=round(Decimal(self.closes[day][n]) / 200, 4))
