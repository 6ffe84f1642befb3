"""Exchange rates during the day: the live rate of a pair that has ticked, and else the previous close's."""

from contextlib import suppress
from decimal import Decimal

from ledger.errors import CalculationError
from ledger.events.reference import MINOR_UNITS
from projections.arithmetic import EXACT, ONE, WORKING
from projections.facts.calendars import DAY
from projections.facts.rates import FIRST_PIVOTS, as_used
from projections.intraday.opening import Opening

_Fraction = tuple[Decimal, Decimal]
"""A rate as a numerator and a denominator, so that a route of several legs is divided only once."""


class SpotRates:
    def __init__(self, opening: Opening) -> None:
        self._opening = opening
        self._live: dict[str, dict[str, _Fraction]] = {}
        self._known: dict[tuple[str, str], Decimal] = {}

    def take(self, pair: str, rate: Decimal) -> None:
        base, _, quote = pair.partition("/")
        self._live.setdefault(base, {})[quote] = rate, ONE
        self._live.setdefault(quote, {})[base] = ONE, rate
        self._known = {}

    def rate(self, source: str, target: str) -> Decimal:
        if source == target:
            return ONE
        if (source, target) not in self._known:
            self._known[source, target] = self._convert(source, target)
        return self._known[source, target]

    def _convert(self, source: str, target: str) -> Decimal:
        """A live rate is rounded like a closing rate: in major units, before it is scaled for pence."""
        opening, rounding = self._opening, self._opening.rules.rounding
        live = self._moved(MINOR_UNITS.get(source, source), MINOR_UNITS.get(target, target))
        if live is None:
            return opening.facts.conversion(source, target, opening.day - DAY, rounding).rate
        return as_used(live, source, target, opening.day, rounding)

    def _moved(self, base: str, quote: str) -> Decimal | None:
        """The live rate between two major units, or None if the previous close's rate still applies.

        Live legs alone are preferred. Otherwise live legs lead to a pivot, which is held at its closing rate:
        if only USD/JPY has ticked, yen go into dollars at the live rate, and on into euros at the closing
        one.
        """
        reached = self._reach(base)
        if quote in reached:
            return WORKING.divide(*reached[quote])
        for pivot in filter(reached.__contains__, FIRST_PIVOTS):
            if pivot == base:
                break
            with suppress(CalculationError):  # The pivot may have no closing rate.
                held = self._opening.facts.conversion(pivot, quote, self._opening.day - DAY).rate
                times, over = reached[pivot]
                return WORKING.divide(EXACT.multiply(times, held), over)
        return None

    def _reach(self, base: str) -> dict[str, _Fraction]:
        """What one unit buys of each currency that live legs lead to, by the fewest legs."""
        reached, queue = {base: (ONE, ONE)}, [base]
        for held in queue:
            (times, over), legs = reached[held], self._live.get(held, {})
            for other in dict.fromkeys([*FIRST_PIVOTS, *sorted(legs)]):
                if other in legs and other not in reached:
                    leg_times, leg_over = legs[other]
                    reached[other] = EXACT.multiply(times, leg_times), EXACT.multiply(over, leg_over)
                    queue.append(other)
        return reached
