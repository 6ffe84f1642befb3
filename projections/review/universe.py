"""What is known of each candidate at one close, with prices and sizes in the review's currency."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import cache, cached_property, partial
from math import prod
from typing import NamedTuple

from attrs import evolve

from ledger.errors import CalculationError
from ledger.events.actions import Action
from ledger.events.candidates import Profile
from ledger.events.reviews import BETWEEN_ASSUMPTIONS
from ledger.rulebook.review import Review
from ledger.rulebook.schema import Rulebook, Series, Treatments
from projections.arithmetic import ONE, ZERO, rounded, significant
from projections.companies.carry import carried_price, shares_after
from projections.companies.free_float import Floats
from projections.companies.new_companies import is_founding
from projections.companies.treatments import Treatment, ratio
from projections.facts import Cited, Facts
from projections.facts.calendars import DAY, Calendar

_SETTLED_DIGITS = 24
_LAST_QUARTER, _JUMP = 92 * DAY, Decimal("1.5")
_BY_THE_TERMS = "no share count is recorded since a merger, so its terms give the new shares"
_LACKING = "the share count is from before a merger, and lacks the new shares"


class Measured(NamedTuple):
    value: Decimal
    assumed: str = ""
    """Words for any assumption that stood in for a figure that is not recorded."""


def settled(figure: Decimal) -> Decimal:
    """A figure rounded to 24 digits, so that a division cannot move it off a threshold that it meets.

    At 34 digits, 1 / 3 * 3 is 0.999…9. Settled, it is 1.
    """
    return significant(figure, _SETTLED_DIGITS)


class Universe:
    """The candidates' prices, share counts, floats and sizes at one close.

    Asking for a figure that the facts cannot give raises CalculationError, which says what to record.
    """

    def __init__(self, facts: Facts, rules: Rulebook, day: date, known_by: date | None = None) -> None:
        """`known_by` lets in the profile and share count that a spun-off company gets on its ex-date."""
        if rules.review is None:
            raise CalculationError(f"{rules.id} has no [review] table.", "Amend its rulebook to add one.")
        self.facts, self.rules, self.day, self._known_by = facts, rules, day, known_by or day
        self.review: Review = rules.review
        self.currency = self.review.currency or rules.series[0].currency
        # A company's own price and count follow the standard formulas, however the index treats an action.
        standard = evolve(rules, actions=Treatments())
        self._treatment = Treatment(facts, standard, Series(rules.id, self.currency))
        self.price = cache(self._price)
        self.shares = cache(partial(self._shares_on, day=day, known_by=self._known_by))
        self.floats = Floats(facts, rules, self._known_by)
        self._exact_float = cache(self._free_float)

    @cached_property
    def profiles(self) -> Mapping[str, Profile]:
        found = self.facts.in_force(Profile, self._known_by, self.rules.id)
        return {profile.security: profile for _, profile in found.values()}

    def rate(self, security: str, day: date) -> Decimal:
        """The day's rate from a security's listing currency into the review's."""
        return self._treatment.rate(self.facts.security(security).currency, self.currency, day)

    def size(self, security: str, measure: str) -> Measured:
        """A security's `price`, `market_cap`, `float_cap` or unrounded `free_float`.

        At a price of 20, with 1,000 shares and a float of 0.6, `market_cap` is 20,000 and `float_cap` 12,000.
        """
        if measure == "free_float":
            return self._exact_float(security)
        factors = [self.price(security)]
        factors += [] if measure == "price" else [self.shares(security)]
        factors += [self.free_float(security)] if measure == "float_cap" else []
        assumed = BETWEEN_ASSUMPTIONS.join(factor.assumed for factor in factors if factor.assumed)
        return Measured(settled(prod((factor.value for factor in factors), start=ONE)), assumed)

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
            count = self.shares(security).value
            expected = self._carried(security, earlier.fact.shares, earlier.fact.day, self.day).value
        except CalculationError:
            return False
        return max(count, expected) > _JUMP * min(count, expected)

    def actions(self, security: str) -> list[Cited[Action]]:
        """The actions in which a security is either party, in the order in which they apply."""
        return self._actions.get(security, [])

    def spin_off(self, security: str) -> Cited[Action] | None:
        """The spin-off that created a security, if one did."""
        for cited in self.actions(security):
            action = cited.fact
            if action.type == "spin_off" and action.other == security and action.ex_date <= self._known_by:
                return cited
        return None

    def listing_date(self, security: str) -> date | None:
        """The day of a security's first trade, or else the ex-date of the action that created it.

        The history of a blank-cheque company starts again with its merger.
        """
        line, spun_off = self.facts.security(security), self.spin_off(security)
        mergers = [
            action.ex_date
            for _, action in self.actions(security)
            if action.type == "merger" and action.other == security and action.ex_date <= self.day
            if "spac" in (line.kind, self.facts.security(action.security).kind)
        ]
        origins = (
            [spun_off.fact] if spun_off else [a for a in self._formed_by(security) if a.ex_date <= self.day]
        )
        first = line.first_traded or (origins[0].ex_date if origins else None)
        return max(filter(None, [first, *mergers[:1]]), default=None)

    def _price(self, security: str) -> Measured:
        """The last close, adjusted for actions since. Before its ex-date, a spin-off's terms give a price."""
        if close := self.facts.last_close(security, self.day):
            price = carried_price(self._treatment, close.fact, self.day) * self.rate(security, self.day)
            stale = self._missed_a_session(security, close.fact.day)
            return Measured(price, f"the last close, of {close.fact.day}, is carried" if stale else "")
        if (spun_off := self.spin_off(security)) and spun_off.fact.ex_date > self.day:
            return Measured(self._treatment.distributed_price(spun_off, self.day, self.currency))
        raise CalculationError("no close is recorded by that day (import prices)")

    def _missed_a_session(self, security: str, last_close: date) -> bool:
        sessions = Calendar(partial(self.facts.trades_on, self.facts.security(security).exchange, self.rules))
        return any(sessions.days(last_close + DAY, self.day))

    def _shares_on(self, security: str, day: date, known_by: date) -> Measured:
        """The last recorded count, carried to `day`. Without one, the founding action's terms give it."""
        if count := self.facts.share_count(security, known_by):
            return self._carried(security, count.fact.shares, count.fact.day, day)
        if spun_off := self.spin_off(security):
            action, (held, received) = spun_off.fact, ratio(spun_off.fact)
            if count := self.facts.share_count(action.security, eve := action.ex_date - DAY):
                handed_out = self._carried(action.security, count.fact.shares, count.fact.day, eve).value
                shares = self._carried(security, handed_out * received / held, action.ex_date, day).value
                return Measured(shares, "no share count is recorded, so the spin-off's terms give it")
        if self._formed_by(security) and (formed := self._carried(security, ZERO, date.min, day)).value:
            return formed
        raise CalculationError("no share count is recorded by that day (import shares)")

    def _carried(self, security: str, shares: Decimal, after: date, through: date) -> Measured:
        """A share count brought forward through changes of capital and shares issued in mergers.

        A company of 1,000 shares that pays 1 share for every 2 of a target's 400 then has 1,200.
        """
        notes = []
        for cited in self.actions(security):
            action = cited.fact
            if not after < action.ex_date <= through:
                continue
            if action.security == security:
                shares = shares_after(self._treatment, shares, cited) if shares else shares
            # A count dated before a company's founding merger already includes the shares issued in it.
            elif _issues(security, action) and (after == date.min or action not in self._formed_by(security)):
                issued = self._issued(action)
                shares += issued or ZERO
                notes.append(_BY_THE_TERMS if issued else _LACKING)
        return Measured(shares, BETWEEN_ASSUMPTIONS.join(dict.fromkeys(notes)))

    def _free_float(self, security: str) -> Measured:
        """The recorded free float, or else the predecessors', or else 1.

        Predecessors count by the shares issued for them: 300 at 0.5 and 100 at 0.9 give 0.6.
        """
        _, factor, source = self.floats.of(security)
        if source != "none":
            return Measured(factor)
        origins = [spun_off.fact] if (spun_off := self.spin_off(security)) else self._formed_by(security)
        known = [(a, word.factor) for a in origins if (word := self.floats.of(a.security)).source != "none"]
        if not known:
            return Measured(ONE, "no free float is recorded, so it is taken as 1")
        sizes = [self._issued(action) or ONE for action, _ in known]
        factor = sum(size * factor for size, (_, factor) in zip(sizes, known, strict=True)) / sum(sizes, ZERO)
        assumed = "no free float is recorded, so it is that of the shares that it comes of"
        return Measured(settled(factor), assumed)

    def _issued(self, action: Action) -> Decimal | None:
        """The total of shares in `action.other` that the action hands out. None if no count is recorded."""
        (held, received), eve = ratio(action), action.ex_date - DAY
        try:
            return self._shares_on(action.security, eve, eve).value * received / held
        except CalculationError:
            return None

    def _formed_by(self, security: str) -> list[Action]:
        """The mergers that founded a company, all of one ex-date. A company that began otherwise has none."""
        deals = [action for _, action in self.actions(security) if _issues(security, action)]
        if not deals or not is_founding(self.facts, deals[0]):
            return []
        return [deal for deal in deals if deal.ex_date == deals[0].ex_date]

    @cached_property
    def _actions(self) -> dict[str, list[Cited[Action]]]:
        found = defaultdict(list)
        for cited in self.facts.actions(date.min, date.max):
            for name in (cited.fact.security, cited.fact.other):
                found[name].append(cited)
        return found


def _issues(security: str, action: Action) -> bool:
    """Whether an action is a merger in which this security pays with its own shares."""
    return action.type == "merger" and action.other == security and action.held is not None
