"""What is known of each candidate at one close, with prices and sizes in the review's currency."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import cache, cached_property, partial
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
    """What stood in for something that is not recorded."""


def settled(figure: Decimal) -> Decimal:
    """Without the last digits of a division, so that a figure exactly on a threshold stays on it."""
    return significant(figure, _SETTLED_DIGITS)


class Universe:
    """A figure that the facts cannot give raises CalculationError, which says what to record."""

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
        self.price, self.shares = cache(self._price), cache(self._shares)
        self.floats = Floats(facts, rules, self._known_by)
        self._exact_float = cache(self._free_float)

    @cached_property
    def profiles(self) -> Mapping[str, Profile]:
        found = self.facts.in_force(Profile, self._known_by, self.rules.id)
        return {profile.security: profile for _, profile in found.values()}

    def rate(self, security: str, day: date) -> Decimal:
        return self._treatment.rate(self.facts.security(security).currency, self.currency, day)

    def size(self, security: str, measure: str) -> Measured:
        if measure == "free_float":
            return self._exact_float(security)
        factors = [self.price(security)]
        factors += [] if measure == "price" else [self.shares(security)]
        factors += [self.free_float(security)] if measure == "float_cap" else []
        product = ONE
        for factor in factors:
            product *= factor.value
        return Measured(
            settled(product), BETWEEN_ASSUMPTIONS.join(factor.assumed for factor in factors if factor.assumed)
        )

    def free_float(self, security: str) -> Measured:
        """As the index holds it. A screen tests it before this rounding."""
        factor, assumed = self._exact_float(security)
        return Measured(rounded(factor, self.rules.rounding.free_float), assumed)

    def count_jumped(self, security: str) -> bool:
        """Whether its share count is far from last quarter's, after the recorded actions between them."""
        if not (earlier := self.facts.share_count(security, self.day - _LAST_QUARTER)):
            return False
        try:
            counts = (
                self.shares(security).value,
                self._carried(security, earlier.fact.shares, earlier.fact.day, self.day).value,
            )
        except CalculationError:
            return False
        return max(counts) > _JUMP * min(counts)

    def actions(self, security: str) -> list[Cited[Action]]:
        """Those in which it is either party, in the order in which they apply."""
        return self._actions.get(security, [])

    def spin_off(self, security: str) -> Cited[Action] | None:
        """The one that created it."""
        for cited in self.actions(security):
            action = cited.fact
            if action.type == "spin_off" and action.other == security and action.ex_date <= self._known_by:
                return cited
        return None

    def listing_date(self, security: str) -> date | None:
        """Its first trade, or the action that created it. A blank-cheque company restarts with its merger."""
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

    def _shares(self, security: str) -> Measured:
        return self._shares_on(security, self.day, self._known_by)

    def _shares_on(self, security: str, day: date, known_by: date) -> Measured:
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
        """Through its changes of capital, and with the shares that it has issued for other companies."""
        notes = []
        for cited in self.actions(security):
            action = cited.fact
            if not after < action.ex_date <= through:
                continue
            if action.security == security:
                shares = shares_after(self._treatment, shares, cited) if shares else shares
            # A count from before a company was formed already has the shares that it is formed with.
            elif _issues(security, action) and (after == date.min or action not in self._formed_by(security)):
                issued = self._issued(action)
                shares += issued or ZERO
                notes.append(_BY_THE_TERMS if issued else _LACKING)
        return Measured(shares, BETWEEN_ASSUMPTIONS.join(dict.fromkeys(notes)))

    def _free_float(self, security: str) -> Measured:
        _, factor, source = self.floats.of(security)
        if source != "none":
            return Measured(factor)
        origins = [spun_off.fact] if (spun_off := self.spin_off(security)) else self._formed_by(security)
        known = [(a, word.factor) for a in origins if (word := self.floats.of(a.security)).source != "none"]
        if not known:
            return Measured(ONE, "no free float is recorded, so it is taken as 1")
        sizes = [self._issued(action) or ONE for action, _ in known]
        factor = sum(size * factor for size, (_, factor) in zip(sizes, known, strict=True)) / sum(sizes, ZERO)
        return Measured(
            settled(factor), "no free float is recorded, so it is that of the shares that it comes of"
        )

    def _issued(self, action: Action) -> Decimal | None:
        """The shares of `other` that the holders of a company receive in all."""
        (held, received), eve = ratio(action), action.ex_date - DAY
        try:
            return self._shares_on(action.security, eve, eve).value * received / held
        except CalculationError:
            return None

    def _formed_by(self, security: str) -> list[Action]:
        """The mergers of the day on which it began, if that is how it began."""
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
    return action.type == "merger" and action.other == security and action.held is not None
