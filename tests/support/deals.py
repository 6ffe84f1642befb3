"""Seeded histories that are dense with mergers, spin-offs, holders and counts around one review's dates.

The story keeps each company's true count and float as it goes, so it can tell what was already true.
"""

import random
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from ledger.events.actions import Action
from ledger.events.candidates import HolderBlock, Profile
from ledger.events.composition import Basket, BasketLine
from ledger.events.market import Close, Rate, ShareCount
from ledger.events.reference import Security, Tax
from projections.calculation.before_review import members_before
from projections.review.proforma import conduct
from projections.review.schedule import dates_of
from tests.support.market import Market

DAY = timedelta(days=1)


class Dates(NamedTuple):
    month: date
    selection: date
    fixed: date  # the last close that the basket rests on
    approval: date
    effective: date


def in_2024(*days):
    return Dates(*(date(2024, *day) for day in days))


REVIEWS = {
    "wagr": in_2024((3, 1), (2, 29), (3, 7), (3, 7), (3, 18)),
    "mvbjk": in_2024((3, 1), (2, 29), (3, 6), (3, 8), (3, 18)),
    "stream": in_2024((4, 1), (3, 28), (4, 11), (4, 11), (4, 22)),
    "akgame": in_2024((3, 1), (2, 23), (2, 23), (2, 23), (3, 4)),
    "solgame": in_2024((6, 1), (5, 31), (5, 31), (5, 31), (6, 10)),
}
ROOM = {
    "mvbjk": "review.selection.minimum = 40",
    "stream": "review.selection.count = 40",
    "solgame": "review.selection.count = 40",
}
SEGMENTS = ("Content Streaming", "E-Sports", "iGaming")
DEALS = ("members_merge", "members_merge", "members_found", "spins_off", "buys_outsider", "holding_company")
SERIES = ", ".join(
    f'{{ticker = "{r}", currency = "USD", returns = "{r}"}}' for r in ("price", "gross", "net")
)


def weekdays(first, last):
    return [day for n in range((last - first).days + 1) if (day := first + n * DAY).weekday() < 5]


class Story:
    """`facts` is the history. `repeats` were already true, and `confirmations` report a merger again.

    With `shocks` there are also exits, outside acquirers and second lines, which can change a selection.
    Without them there is a place for every candidate.
    """

    def __init__(self, rulebook, seed, shocks=True):
        self.rulebook, self.dates, self.random = (
            rulebook,
            REVIEWS[rulebook],
            random.Random(f"{rulebook}{seed}"),
        )
        self.first, self.base = self.dates.selection - 98 * DAY, self.dates.selection - 21 * DAY
        self.last = self.dates.effective + 21 * DAY
        self.facts = [Rate(self.first, "EUR", "USD", Decimal(1)), Tax(self.first, "US", Decimal("0.3"))]
        self.settings = "" if shocks else ROOM.get(rulebook, "")
        self.repeats, self.confirmations = [], []
        self.price, self.count, self.free_float, self.holder, self.silent = {}, {}, {}, {}, {}
        members = [self.list(f"M{n:02}", self.first) for n in range(20 if rulebook == "solgame" else 30)]
        self.outsiders = [self.list(f"X{n}", self.first, listed=False) for n in range(8)]
        self.candidate = self.list("CANDIDATE", self.first) if shocks else None
        self.second_class = self.list("M00B", self.first, issuer="M00", share_class="B") if shocks else None
        self.free = members[1:]
        caps = [Decimal(self.random.choice(["1", "1", "0.5"])) for _ in members]
        lines = (
            BasketLine(m, self.count[m], self.free_float[m], cap)
            for m, cap in zip(members, caps, strict=True)
        )
        self.facts.append(Basket("TEST", self.base, tuple(lines)))
        kinds = DEALS + ("fails", "taken_over", "paid_in_second_class") * shocks
        busy = weekdays(self.dates.selection - 8 * DAY, self.dates.effective + 2 * DAY)
        due = dict(zip(self.random.sample(busy, 9), self.random.sample(kinds * 2, 9), strict=True))
        for day in weekdays(self.first, self.last):
            if day in due:
                getattr(self, due[day])(day)
            if day > self.base:
                self.report(day)
            self.trade(day)

    def list(self, name, day, listed=True, count=None, free_float=None, **more):
        self.price[name] = Decimal(self.random.randint(20, 24))
        self.facts.append(Security(name, name, "USD", "US", **{"exchange": "XNYS"} | more))
        if listed:
            self.profile(name, day)
        if count:
            self.count[name], self.free_float[name] = count, free_float
            return name
        self.count[name], self.free_float[name] = Decimal(self.random.randint(100, 120) * 10**6), Decimal(1)
        has_founder = self.random.random() < 0.5
        self.facts.append(ShareCount(day, name, self.count[name], None if has_founder else Decimal(1)))
        if has_founder:
            self.hold(day, name, Decimal("0.4"))
        return name

    def profile(self, name, day):
        self.facts.append(Profile(day, name, "TEST", Decimal(1), SEGMENTS[len(self.facts) % 3]))

    def hold(self, day, name, stake):
        self.holder[name], self.free_float[name] = stake, 1 - stake
        self.facts.append(HolderBlock(day, name, "Founder", "insider", stake))

    def act(self, day, name, kind, **terms):
        announced = day - self.random.choice([0, 1, 20]) * DAY
        self.facts.append(Action(day, name, kind, **{"announced": announced} | terms))

    def party(self):
        return self.free.pop(self.random.randrange(len(self.free)))

    def merge(self, day, target, acquirer, **terms):
        self.act(day, target, "merger", other=acquirer, held=Decimal(1), received=Decimal(1), **terms)
        own, issued = self.count[acquirer], self.count[target]
        floating = own * self.free_float[acquirer] + issued * self.free_float[target]
        self.count[acquirer], self.free_float[acquirer] = own + issued, floating / (own + issued)
        self.holder.pop(acquirer, None)
        del self.price[target]

    def takes_over(self, day, target, acquirer):
        self.merge(day, target, acquirer)
        self.act(day, acquirer, "cash_dividend", amount=Decimal(1))
        self.price[acquirer] -= 1
        self.confirm(day, acquirer)

    def confirm(self, day, name):
        self.confirmations.append(ShareCount(day, name, self.count[name]))
        if (stake := 1 - self.free_float[name]) > Decimal("0.1"):
            self.confirmations.append(HolderBlock(day, name, "Founder", "insider", stake))

    def members_merge(self, day):
        self.takes_over(day, self.party(), self.party())

    def buys_outsider(self, day):
        self.takes_over(day, self.outsiders.pop(), self.party())

    def taken_over(self, day):
        self.profile(acquirer := self.outsiders.pop(), day - 3 * DAY)
        self.takes_over(day, self.party(), acquirer)

    def paid_in_second_class(self, day):
        self.merge(day, self.party(), self.second_class)

    def found(self, day, *founders):
        new = f"NEW{len(self.count)}"
        self.list(new, day - 20 * DAY, listed=False, count=Decimal(1), free_float=Decimal(1))
        self.count[new], self.price[new] = Decimal(0), self.price[founders[0]]
        self.profile(new, day)
        announced = day - self.random.choice([0, 20]) * DAY
        for founder in founders:
            self.merge(day, founder, new, announced=announced)
        self.confirm(day, new)

    def members_found(self, day):
        self.found(day, self.party(), self.party())

    def holding_company(self, day):
        self.found(day, self.party())

    def spins_off(self, day):
        parent, child = self.party(), f"KID{len(self.count)}"
        self.list(child, day, count=self.count[parent], free_float=self.free_float[parent])
        price = self.price[child] = round(self.price[parent] / 3, 2)
        self.price[parent] -= price
        self.act(day, parent, "spin_off", other=child, held=Decimal(1), received=Decimal(1), price=price)

    def fails(self, day):
        self.act(day, name := self.party(), self.random.choice(["delisting", "insolvency"]), announced=day)
        del self.price[name]

    def report(self, day):
        """New counts, holders, splits and dividends, and rows that only say again what is true."""
        acted = {
            name for fact in self.facts[-8:] if fact.KIND == "actions" for name in fact.named_securities()
        }
        counted, held, split, paying, *others = self.random.sample(
            [s for s in self.price if s not in acted], 12
        )
        if counted != self.candidate:
            self.count[counted] = round(
                self.count[counted] * Decimal(self.random.choice(["1.02", "1.12", "0.88"])), 0
            )
            self.facts.append(ShareCount(day, counted, self.count[counted]))
        if held in self.holder and held != self.candidate:
            self.hold(day, held, Decimal(self.random.choice(["0.3", "0.38", "0.5"])))
        if split != self.candidate and self.random.random() < 0.3:
            self.act(day, split, "split", held=Decimal(1), received=Decimal(2))
            self.count[split], self.price[split] = self.count[split] * 2, self.price[split] / 2
        self.act(day, paying, "cash_dividend", amount=Decimal("0.1"))
        self.silent[paying] = day
        for name in others:
            self.repeats.append(ShareCount(day, name, self.count[name]))
            if name in self.holder:
                self.repeats.append(HolderBlock(day, name, "Founder", "insider", self.holder[name]))

    def trade(self, day):
        """Some markets also trade on Sunday, when no index is calculated, and are then shut on Monday."""
        for name in self.price:
            self.price[name] = round(self.price[name] * Decimal(self.random.randint(99, 101)) / 100, 2)
            on_sunday = (
                day.weekday() == 0 and day > self.base and name in self.free and self.random.random() < 0.1
            )
            if self.silent.get(name) != day:
                self.facts.append(Close(day - DAY * on_sunday, name, self.price[name], Decimal(10**6)))

    def market(self, facts):
        market = Market()
        market.adopt(self.base, self.rulebook, f"series = [{SERIES}]\n{self.settings}")
        market.calendars("XNYS")
        market.record(*facts)
        return market

    def review(self, market):
        facts = market.facts
        dates = dates_of(facts, "TEST", self.dates.month)
        assert (dates.selection, dates.effective) == (self.dates.selection, self.dates.effective)
        result = conduct(facts, "TEST", dates, members_before(facts, "TEST", dates)[0])
        assert result.basket, result.stopped
        return result

    def reviewed(self, facts, later=()):
        """A market whose review is approved on `facts`, and which then learns the `later` ones."""
        market = self.market(facts)
        market.record(self.review(market).basket, *later)
        return market
