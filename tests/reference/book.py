"""The lines of one series and its divisor."""

from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from fractions import Fraction


@dataclass
class Line:
    price: Fraction
    shares: Fraction
    factor: Fraction = Fraction(1)  # free float × cap factor
    outstanding: Fraction | None = None  # the company's shares that the line stands for
    free_float: Fraction = Fraction(1)
    counted: date = date.min  # counts up to this day are older than the line's own
    own_count: bool = False  # whether the shares were given as the company's
    state: str = "trading"  # or "frozen", or "insolvent"
    spun_off: object = None  # the action that brought it in
    unpriced: bool = False
    issued: tuple = ()  # (merger, day booked, shares, free float) for each company taken over
    arrived: object = None  # the merger or spin-off that brought it in since the last basket

    @property
    def units(self):
        return self.shares * self.factor


class Book:
    def __init__(self, pricing, day):
        self.pricing, self.rules, self.history = pricing, pricing.rules, pricing.history
        self.day = day  # of the prices and rates
        self.through = day  # of the actions that the prices reflect
        self.lines = {}
        self.divisor = Fraction(1)

    def value(self, name):
        return self.lines[name].price * self.lines[name].units * self.pricing.fx(name, self.day)

    def common_value(self, name):
        return self.value(name) * self.pricing.common(name, self.day, self.through)

    def total(self):
        return sum(self.value(name) for name in self.lines)

    def level(self):
        return self.total() / self.divisor

    def scale(self, factor):
        """Multiply the level."""
        if self.rules.method == "shares":
            for line in self.lines.values():
                line.shares *= factor
        else:
            self.divisor /= factor

    @contextmanager
    def same_level(self):
        before = self.total()
        yield
        if self.rules.method == "price":
            for line in self.lines.values():
                line.shares = line.factor = Fraction(1)
        self.scale(before / self.total())

    def price_tonights_lines(self, *names):
        """Before a parent or its new line is resized or leaves, the line's value moves out of the parent."""
        for name, line in self.lines.items():
            action = line.spun_off
            if line.unpriced and action.ex_date > self.day and {name, action.security} & set(names):
                line.price, line.unpriced = self.pricing.money(action, action.price, name), False
                parent = self.lines[action.security]
                parent.price *= 1 - self.value(name) / self.value(action.security)

    def enter(self, name, price, *, value=None, units=None, day=None):
        """A line whose shares are not the company's own count."""
        day = day or self.through
        if units is None:
            units = (
                value
                / price
                / self.pricing.common(name, self.day, self.through)
                / self.pricing.fx(name, self.day)
            )
        follows = self.rules.share_changes != "never"
        outstanding, free_float = (follows and self.pricing.count(name, day)) or (None, Fraction(1))
        self.lines[name] = Line(price, units, Fraction(1), outstanding, free_float, day)
        return self.lines[name]
