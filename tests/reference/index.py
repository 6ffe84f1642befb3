"""One series, day by day."""

from fractions import Fraction
from typing import NamedTuple

from tests.reference import actions, baskets, counts, exits, formulas
from tests.reference.book import Book
from tests.reference.history import DAY
from tests.reference.pricing import Pricing
from tests.reference.rules import half_up


class Close(NamedTuple):
    level: Fraction  # unrounded
    divisor: Fraction | None
    weights: dict


def calculate(history, rules, currency, returns, last):
    """Every close from the first basket's date through `last`, by day."""
    history = history.with_treasury_as_stock() if rules.treasury_is_stock else history
    return Series(Pricing(history, rules, currency, returns)).run(last)


class Series:
    def __init__(self, pricing):
        self.history, self.rules = pricing.history, pricing.rules
        self.book = Book(pricing, self.history.baskets[0].effective)
        self.reserves = self.history.baskets[0].reserves
        self.entitled = []  # (dividend, its ex-date's calculation day, the index's shares × the rate)
        self.divisors = {}

    def run(self, last):
        book, rules = self.book, self.rules
        baskets.install(book, self.history.baskets[0], rules.base_value * 10**9)
        book.scale(rules.base_value / book.level())
        closes, disrupted = {}, 0
        while book.day <= last:
            book.divisor = self.divisors[book.day] = half_up(book.divisor, rules.divisor_places, rules.digits)
            disrupted = disrupted + 1 if self.is_disrupted(book.day) else 0
            if not 1 <= disrupted <= rules.withheld_days:
                total = book.total()
                weights = {name: book.value(name) / total for name in book.lines}
                closes[book.day] = Close(
                    book.level(), None if rules.method == "shares" else book.divisor, weights
                )
            day = self.history.step(book.day, 1, rules.exchanges)
            if day > last:
                break
            self.night(day)
            self.close(day)
        return closes

    def is_disrupted(self, day):
        said = [
            d.type
            for d in self.history.decisions
            if d.type in ("disruption", "resume") and d.effective <= day
        ]
        return said[-1:] == ["disruption"]

    def night(self, day):
        book, history = self.book, self.history
        for basket in history.baskets:
            if book.day < basket.effective <= day:
                exits.write_down_dropped(book, basket, day)
                self.rebalance(basket)
        actions.drop_spun_off_lines(
            book, [name for name in self.reserves if name not in baskets.gone(book, day)]
        )
        book.through = day
        tonight = [action for action in history.actions if book.day < action.ex_date <= day]
        for action in tonight:
            if action.type == "dividend_true_up":
                self.true_up(action)
        for action in book.pricing.tonight(book.day, day):
            if self.is_estimate(action) and action.security in book.lines:
                held = book.lines[action.security].units * book.pricing.fx(action.security, book.day)
                self.entitled.append((action, day, held))
            actions.apply(book, action)
        for basket in history.baskets:
            if book.day < basket.effective <= day:
                counts.update_basket(book, basket, day)
        counts.update(book, day)
        leaving = [action for action in history.actions if action.type in formulas.EXITS]
        leaving = [a for a in leaving if book.day < exits.first_day_out(history, self.rules, a) <= day]
        exits.leave(
            book, leaving, day, [name for name in self.reserves if name not in baskets.gone(book, day)]
        )
        # One that left tonight was sold at its close, with the dividend still in it.
        self.entitled = [e for e in self.entitled if e[1] < day or e[0].security in book.lines]
        counts.update_acquirers(book, book.day, day, day)
        book.scale(1 - self.rules.fee / 360 * (day - book.day).days)

    def rebalance(self, basket):
        book, before = self.book, sum(map(self.book.common_value, self.book.lines))
        with book.same_level():
            baskets.install(book, basket, before)
            baskets.fill(book, basket)
        self.reserves = basket.reserves

    def is_estimate(self, action):
        """A true-up confirms the regular dividend of its date, or else the special one."""
        same = [
            a.type
            for a in self.history.actions
            if (a.security, a.ex_date) == (action.security, action.ex_date)
        ]
        return action.type == ("cash_dividend" if "cash_dividend" in same else "special_dividend")

    def true_up(self, action):
        """MVBJK 4.2: dividend points for the difference, on the ex-date's shares."""
        pricing = self.book.pricing
        if self.history.securities[action.security].country not in self.rules.true_up:
            return
        for dividend, day, held in self.entitled:
            if (dividend.security, dividend.ex_date) == (action.security, action.dividend_date):
                delta = pricing.money(dividend, action.amount - dividend.amount) * pricing.kept(dividend)
                self.book.scale(1 + delta * held / self.divisors[day] / self.book.level())

    def close(self, day):
        book = self.book
        since, book.day = book.day + DAY, day
        for name, line in book.lines.items():
            if line.state == "insolvent" and day not in self.history.closes[name]:
                line.price = Fraction(0)
            elif line.state != "frozen" and actions.traded_since(book, name, since):
                line.price = book.pricing.quote(name, day)
        actions.price_new_lines(book, since)
