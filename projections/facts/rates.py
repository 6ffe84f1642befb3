"""Exchange rates between any two currencies: direct, inverted, or crossed through a third."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import CalculationError
from ledger.events.base import Key
from ledger.events.market import Rate
from ledger.events.reference import MINOR_UNITS
from ledger.rulebook.schema import Rounding
from projections.arithmetic import EXACT, ONE, WORKING, rounded, significant
from projections.facts.tables import Cited, Tables

_FIRST_PIVOTS = ("USD", "EUR")


class Conversion(NamedTuple):
    """What one unit of a currency buys of another, and the recorded rates behind that."""

    rate: Decimal
    legs: tuple[Cited[Rate], ...] = ()


def convert(tables: Tables, source: str, target: str, day: date, rounding: Rounding | None) -> Conversion:
    """A day whose own rates give a route is worked out once, for every view of the log that shares them."""
    base, quote = MINOR_UNITS.get(source, source), MINOR_UNITS.get(target, target)
    if base == quote:
        return _converted((), source, target, day, rounding)

    def on_the_day() -> Conversion | None:
        legs = _route(tables.on(Rate, day), base, quote)
        return _converted(legs, source, target, day, rounding) if legs else None

    fresh = tables.log.derive((source, target, rounding), tables.positions(Rate, day), on_the_day)
    return fresh or _converted(_freshest_route(tables, base, quote, day), source, target, day, rounding)


def _converted(
    legs: tuple[Cited[Rate], ...], source: str, target: str, day: date, rounding: Rounding | None
) -> Conversion:
    """The rate between the major units is rounded, and only then scaled for pence."""
    base, quote = MINOR_UNITS.get(source, source), MINOR_UNITS.get(target, target)
    rate = ONE
    if legs:
        rate = _along(legs, base)
        if rounding:
            rate = rounded(significant(rate, rounding.significant_digits), rounding.fx)
        if not rate:
            raise CalculationError(
                f"The rate of {base} in {quote} on {day} rounds to 0.", "Raise rounding.fx."
            )
    return Conversion(EXACT.scaleb(rate, 2 * ((target in MINOR_UNITS) - (source in MINOR_UNITS))), legs)


def _freshest_route(tables: Tables, base: str, quote: str, day: date) -> tuple[Cited[Rate], ...]:
    """A route is as fresh as its older leg. Of equally fresh ones, the direct one wins."""
    last: dict[Key, Cited[Rate]] = {}
    for earlier in tables.days_back(Rate, day):
        known = len(last)
        last = {**tables.on(Rate, earlier), **last}
        if len(last) > known and (route := _route(last, base, quote)):
            return route
    raise CalculationError(
        f"No exchange rate leads from {base} to {quote} on or before {day}.",
        "Record one with",
        "index-ledger import fx FILE",
    )


def _route(rates: Mapping[Key, Cited[Rate]], base: str, quote: str) -> tuple[Cited[Rate], ...]:
    def leg(one: str, other: str) -> Cited[Rate] | None:
        return rates.get((one, other) if one < other else (other, one))

    if direct := leg(base, quote):
        return (direct,)
    for pivot in _pivots(rates, base):
        if (first := leg(base, pivot)) and (second := leg(pivot, quote)):
            return first, second
    return ()


def _pivots(pairs: Iterable[Key], base: str) -> Iterator[str]:
    yield from _FIRST_PIVOTS
    yield from sorted(currency for pair in pairs if base in pair for currency in pair)


def _along(legs: Sequence[Cited[Rate]], held: str) -> Decimal:
    times = over = ONE
    for _, leg in legs:
        if leg.base == held:
            times, held = EXACT.multiply(times, leg.rate), leg.quote
        else:
            over, held = EXACT.multiply(over, leg.rate), leg.base
    return WORKING.divide(times, over)
