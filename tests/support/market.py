"""A miniature ledger in memory, for tests of the projections."""

import tempfile
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

from ledger.archive import MemoryArchive
from ledger.entry import GENESIS, Stamp, chained_row
from ledger.events.actions import Action, faults
from ledger.events.base import Source, deliver
from ledger.events.composition import Basket, BasketLine, Decision
from ledger.events.governance import Rules
from ledger.events.market import Close, Rate, ShareCount
from ledger.events.reference import Security, Tax
from ledger.intake.calendars import missing_calendars
from ledger.intake.rulebooks import read_rulebook
from ledger.log import Log
from projections.calculation import Calculation
from projections.facts import Facts

_TEXT = {"currency", "other", "security", "table"}
_DATES = {"announced", "dividend_date", "last_traded", "weight_date"}


def day(text):
    return date.fromisoformat(text) if isinstance(text, str) else text


def number(value):
    return None if value is None else Decimal(str(value))


def typed(terms):
    return {k: v if k in _TEXT else day(v) if k in _DATES else number(v) for k, v in terms.items()}


class Market:
    """Securities that are first met in a close or a basket are US dollar stocks of a US company."""

    def __init__(self):
        self.rows = []
        self._known = set()
        self._calendars = set()

    def append(self, *events):
        for event in events:
            position = len(self.rows) + 1
            stamp = Stamp("test", datetime(2030, 1, 1, tzinfo=UTC), Source("test"), (position, position))
            self.rows.append(
                chained_row(position, event, stamp, self.rows[-1].hash if self.rows else GENESIS)
            )

    def record(self, *facts):
        self.append(*deliver(facts))

    @property
    def log(self):
        return Log(MemoryArchive(self.rows, len(self.rows)), len(self.rows))

    @property
    def facts(self):
        return Facts(self.log)

    def adopt(self, base_date, extends=None, toml="", index="TEST", effective=None):
        """By default a plain rulebook has one price series in dollars, named as the index.

        A shipped rulebook is taken in its latest version, whatever the dates.
        """
        text = f'id = "{index}"\nname = "Test"\nbase_date = {base_date}\n'
        text += f'extends = "{extends}"\n' if extends else ""
        if not extends and "base_value" not in toml and "base_divisor" not in toml:
            text += "base_value = 1000\n"
        text += toml
        if not extends and "series" not in toml:
            text += f'\n[[series]]\nticker = "{index}"\ncurrency = "USD"\n'
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "test.toml")).write_text(text)
            rulebook = read_rulebook(path).on()
        self.calendars(*rulebook.exchanges)
        self.record(Rules(day(effective or base_date), rulebook))
        return rulebook

    def calendars(self, *exchanges):
        if new := set(exchanges) - self._calendars - {""}:
            self.append(*missing_calendars(self.log, new))
            self._calendars |= new

    def security(self, security, currency="USD", country="US", **more):
        self._known.add(security)
        self.calendars(more.get("exchange", ""))
        self.record(Security(security, more.pop("name", security), currency, country, **more))

    def _meet(self, securities):
        new = sorted(set(securities) - self._known - {""})
        self._known.update(new)
        self.record(*(Security(security, security, "USD", "US") for security in new))

    def closes(self, on, **prices):
        self._meet(prices)
        self.record(*(Close(day(on), security, number(price)) for security, price in prices.items()))

    def rate(self, on, base, quote, rate):
        self.record(Rate(day(on), base, quote, number(rate)))

    def tax(self, on, country, rate, table=""):
        self.record(Tax(day(on), country, number(rate), table))

    def count(self, on, security, shares, **terms):
        self.record(ShareCount(day(on), security, number(shares), **typed(terms)))

    def action(self, on, security, kind, **terms):
        action = Action(day(on), security, kind, **typed(terms))
        assert faults(action) == []
        self._meet([action.other])
        self.record(action)

    def split(self, on, security, held, received):
        self.action(on, security, "split", held=held, received=received)

    def shares(self, on, index="TEST", weight_date=None, reserves=(), **lines):
        """Each line is a share count, or (shares, free float, cap factor)."""
        self._meet(lines)
        terms = {name: line if isinstance(line, tuple) else (line,) for name, line in sorted(lines.items())}
        basket = tuple(BasketLine(name, *map(number, line)) for name, line in terms.items())
        self.record(Basket(index, day(on), basket, day(weight_date), tuple(reserves)))

    def weights(self, on, index="TEST", weight_date=None, reserves=(), **weights):
        self._meet(weights)
        basket = tuple(BasketLine(name, weight=number(weight)) for name, weight in sorted(weights.items()))
        self.record(Basket(index, day(on), basket, day(weight_date), tuple(reserves)))

    def decide(self, on, kind, security="", index="TEST", **terms):
        self.record(Decision(index, day(on), kind, security, **typed(terms)))

    def calculation(self, ticker):
        facts = self.facts
        return Calculation(facts, facts.series(ticker)[0], [ticker])

    def levels(self, ticker="TEST"):
        """A (day, level, divisor) for each calculation day."""
        return [close.figures[ticker] for close in self.calculation(ticker).days()]

    def adjustments(self, ticker="TEST"):
        return [step for close in self.calculation(ticker).days() for step in close.adjustments]

    def holdings(self, ticker, on, next_open=False):
        calculation = self.calculation(ticker).run_to(day(on))
        calculation = calculation.next_open()[0] if next_open else calculation
        return {holding.security: holding for holding in calculation.holdings(ticker)}
