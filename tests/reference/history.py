"""A market's facts, as fractions, looked up by plain search."""

from collections import defaultdict
from copy import copy
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import attrs

DAY = timedelta(days=1)
OWN_SHARES = ("stock_dividend", "treasury_stock_dividend")


def exact(value):
    if attrs.has(type(value)):
        return SimpleNamespace(**{f.name: exact(getattr(value, f.name)) for f in attrs.fields(type(value))})
    if isinstance(value, tuple):
        return [exact(item) for item in value]
    return Fraction(value) if isinstance(value, Decimal) else value


def latest(rows, day):
    return max((row for row in rows if row.day <= day), key=lambda row: row.day, default=None)


class History:
    """`holidays` are by exchange. `eligible` names the outsiders that would pass a review's screens."""

    def __init__(self, facts, holidays, eligible=()):
        kinds = defaultdict(list)
        for fact in facts:
            kinds[fact.KIND].append(exact(fact))
        self.securities = {row.security: row for row in kinds["securities"]}
        self.closes = {name: {} for name in self.securities}
        for row in kinds["prices"]:
            self.closes[row.security][row.day] = row.close
        self.euro_rates = defaultdict(list)
        for row in kinds["fx"]:
            assert row.base == "EUR", "the reference reads rates as the ECB quotes them"
            self.euro_rates[row.quote].append(row)
        self.actions, self.counts, self.taxes = kinds["actions"], kinds["shares"], kinds["taxes"]
        self.baskets = sorted(kinds["baskets"], key=lambda basket: basket.effective)
        self.decisions = sorted(kinds["decisions"], key=lambda decision: decision.effective)
        self.holidays, self.eligible = holidays, eligible

    def with_treasury_as_stock(self):
        """The same history with all of a day's dividends in a company's own shares as one stock dividend."""
        history, per_share = copy(self), defaultdict(list)
        history.actions = [a for a in self.actions if a.type not in OWN_SHARES]
        for action in (a for a in self.actions if a.type in OWN_SHARES):
            per_share[action.security, action.ex_date].append(action)
        for same_day in per_share.values():
            terms = {"held": Fraction(1), "received": sum(a.received / a.held for a in same_day)}
            history.actions.append(SimpleNamespace(**vars(same_day[0]) | terms | {"type": "stock_dividend"}))
        return history

    def is_open(self, day, exchanges):
        return day.weekday() < 5 and not any(day in self.holidays[exchange] for exchange in exchanges)

    def step(self, day, count, exchanges):
        """So many days later, or earlier, on which all these exchanges are open."""
        stride = DAY if count > 0 else -DAY
        for _ in range(abs(count)):
            day += stride
            while not self.is_open(day, exchanges):
                day += stride
        return day

    def last_traded(self, security, day):
        return max((traded for traded in self.closes[security] if traded <= day), default=None)

    def per_euro(self, currency, day):
        return Fraction(1) if currency == "EUR" else latest(self.euro_rates[currency], day).rate

    def tax(self, country, table, day):
        rows = [row for row in self.taxes if row.country == country]
        own = latest([row for row in rows if row.table == table], day)
        return (own or latest([row for row in rows if not row.table], day)).rate
