"""What is known of each candidate at one close, with prices and sizes in the review's currency."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cache, partial
from math import prod
from typing import NamedTuple

from attrs import evolve

from ledger.errors import CalculationError
from ledger.events.actions import Action
from ledger.events.candidates import Profile
from ledger.events.reference import Security
from ledger.events.reviews import BETWEEN_ASSUMPTIONS
from ledger.rulebook.review import Review
from ledger.rulebook.schema import Rulebook, Treatments
from projections.arithmetic import ONE, rounded, settled
from projections.companies.ancestry import line_among
from projections.companies.carry import carried_count, last_price
from projections.companies.history import Companies
from projections.companies.trading import Trading
from projections.facts import Facts
from projections.facts.calendars import DAY, Calendar

_LAST_QUARTER, _JUMP = 92 * DAY, Decimal("1.5")
_OF_THE_COMPANY = ("rights_disadvantage", "treasury_stock", "worthless_price")
"""The treatments that say what happens to a company, and not what the index does about it."""
_BY_THE_TERMS = "no share count is recorded since a merger or a spin-off, so its terms give the new shares"
_FLOAT_ASSUMED = {
    "none": "no free float is recorded, so it is taken as 1",
    "deal": (
        "no free float is recorded since a merger or a spin-off, so it is that of the shares that it comes of"
    ),
}
_LACKING = "the share count is from before a merger, and lacks the new shares"


class Measured(NamedTuple):
    value: Decimal
    assumed: str = ""
    """Words for any assumption that stood in for a figure that is not recorded."""


class Universe:
    """The candidates' prices, share counts, floats and sizes at one close.

    Asking for a figure that the facts cannot give raises CalculationError, which says what to record.
    """

    def __init__(
        self,
        facts: Facts,
        rules: Rulebook,
        day: date,
        through: date | None = None,
        deals: Iterable[Action] = (),
    ) -> None:
        """With `through`, the closes of `day` are carried to the counts, floats and profiles of that day.

        The acquirer in each of `deals`, which come after `day`, is measured together with its target.
        """
        if rules.review is None:
            raise CalculationError(f"{rules.id} has no [review] table.", "Amend its rulebook to add one.")
        self.facts, self.rules, self.day, self.through = facts, rules, day, through or day
        self.review: Review = rules.review
        # A company's own price and count follow the standard formulas, however the index treats an action.
        standard = Treatments(**{name: getattr(rules.actions, name) for name in _OF_THE_COMPANY})
        self.companies = Companies(facts, evolve(rules, actions=standard))
        self.currency = self.companies.currency
        self.profiles = {p.security: p for _, p in facts.in_force(Profile, self.through, rules.id).values()}
        self._deals = [deal for deal in deals if deal.type == "merger" and deal.held]
        self.price, self.shares = cache(self._price), cache(self._shares)
        self._exact_float, self.size = cache(self._free_float), cache(self._size)

    def line(self, security: str) -> Security:
        return self.facts.security(security, self.through)

    def profile(self, security: str) -> Profile | None:
        """A line's own profile, or else that of the line that stands for its company."""
        return self.profiles.get(line_among(self.facts, self.rules, security, self.profiles, self.through))

    def lines(self, security: str) -> set[str]:
        """A security with the other lines of its company that could stand for it."""
        if not (rule := self.review.one_line):
            return {security}
        others = self.facts.lines_of(security, self.through)
        return {
            security,
            *(
                s
                for s in others
                if s in self.profiles or (rule.all_lines and self.facts.last_close(s, self.day))
            ),
        }

    def listing_date(self, security: str) -> date | None:
        return self.companies[security].listing_date(self.through)

    def trading(self, candidates: Iterable[str]) -> Trading:
        return Trading(self.companies, self.day, self.through, candidates, self._deals)

    def _size(self, security: str, measure: str) -> Measured:
        """A security's `price`, `market_cap`, `float_cap` or unrounded `free_float`.

        At a price of 20, with 1,000 shares and a float of 0.6, `market_cap` is 20,000 and `float_cap` 12,000.
        """
        if measure == "free_float":
            return self._exact_float(security)
        factors = [self.price(security)]
        factors += [] if measure == "price" else [self.shares(security)]
        factors += [self.free_float(security)] if measure == "float_cap" else []
        assumed = BETWEEN_ASSUMPTIONS.join(factor.assumed for factor in factors if factor.assumed)
        value = prod((factor.value for factor in factors), start=ONE)
        for deal in self._deals if measure != "price" else ():
            with suppress(CalculationError):  # A target with no figures adds nothing.
                value += self.size(deal.security, measure).value if deal.other == security else 0
        return Measured(settled(value), assumed)

    def _shares(self, security: str) -> Measured:
        if not (shares := self.companies[security].shares(self.through)):
            raise CalculationError("no share count is recorded by that day (import shares)")
        notes = [_BY_THE_TERMS] * shares.by_terms + [_LACKING] * bool(shares.lacks)
        return Measured(shares.number, BETWEEN_ASSUMPTIONS.join(notes))

    def free_float(self, security: str) -> Measured:
        """The free float, rounded as the index holds it. A screen tests the unrounded figure."""
        factor, assumed = self._exact_float(security)
        return Measured(rounded(factor, self.rules.rounding.free_float), assumed)

    def count_jumped(self, security: str) -> bool:
        """Whether a share count and that of 92 days before differ by a factor above 1.5, after actions.

        A count of 100 and a 2-for-1 split lead to 200, so 301 or 133 is a jump, and 300 is not.
        """
        if not (earlier := self.facts.share_count(security, self.day - _LAST_QUARTER)):
            return False
        try:
            both = [
                self.shares(security).value,
                carried_count(self.companies.treatment, earlier, self.day).number,
            ]
        except CalculationError:
            return False
        return max(both) > _JUMP * min(both)

    def _price(self, security: str) -> Measured:
        company = self.companies[security]
        if (price := company.price(self.day, self.through)) is None:
            raise CalculationError("no close is recorded by that day (import prices)")
        price *= self.companies.treatment.rate(self.line(security).currency, self.currency, self.day)
        last, close = (
            last_price(company.treatment, security, self.day),
            self.facts.last_close(security, self.day),
        )
        if last and last != (close and close.fact):
            return Measured(price, f"the committee's price of {last.day} stands in for a close")
        if not last or last.day == self.day:
            return Measured(price)
        sessions = Calendar(partial(self.facts.trades_on, self.line(security).exchange, self.rules))
        stale = any(sessions.days(last.day + DAY, self.day))
        return Measured(price, f"the last close, of {last.day}, is carried" if stale else "")

    def _free_float(self, security: str) -> Measured:
        found = self.companies[security].free_float(self.through)
        return Measured(found.factor, "" if found.limit < 1 else _FLOAT_ASSUMED.get(found.source, ""))
