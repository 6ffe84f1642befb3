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

FIRST_PIVOTS = ("USD", "EUR")


class Conversion(NamedTuple):
    """What one unit of a currency buys of another, and the recorded rates behind that."""

    rate: Decimal
    legs: tuple[Cited[Rate], ...] = ()


def convert(
    tables: Tables, source: str, target: str, day: date, rounding: Rounding | None = None
) -> Conversion:
    """What one unit of `source` buys of `target` on a day, at the latest rates recorded by then.

    Where the day's own rates give a route, it is worked out once for every view of the log that shares them.
    """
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
    rate = _along(legs, MINOR_UNITS.get(source, source))
    return Conversion(as_used(rate, source, target, day, rounding if legs else None), legs)


def as_used(rate: Decimal, source: str, target: str, day: date, rounding: Rounding | None) -> Decimal:
    """Round a rate between the major units, and only then scale it for a minor unit such as pence.

    Say a pound buys 1.23456 dollars, and rates have four places. A penny then buys 0.012346, not 0.0123.
    """
    if rounding and not (rate := rounded(significant(rate, rounding.significant_digits), rounding.fx)):
        base, quote = MINOR_UNITS.get(source, source), MINOR_UNITS.get(target, target)
        raise CalculationError(f"The rate of {base} in {quote} on {day} rounds to 0.", "Raise rounding.fx.")
    return EXACT.scaleb(rate, 2 * ((target in MINOR_UNITS) - (source in MINOR_UNITS)))


def _freshest_route(tables: Tables, base: str, quote: str, day: date) -> tuple[Cited[Rate], ...]:
    """The route whose older leg is the most recent. Of equally recent routes, the direct one wins.

    So a cross of Tuesday's and Wednesday's rates goes before a direct rate of Monday, but not one of Tuesday.
    """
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
    """The direct rate, or else two rates that cross through a third currency, or else nothing."""

    def leg(one: str, other: str) -> Cited[Rate] | None:
        return rates.get((one, other) if one < other else (other, one))

    if direct := leg(base, quote):
        return (direct,)
    for pivot in _pivots(rates, base):
        if (first := leg(base, pivot)) and (second := leg(pivot, quote)):
            return first, second
    return ()


def _pivots(pairs: Iterable[Key], base: str) -> Iterator[str]:
    """The currencies to cross through, in order of preference: USD, EUR, then the rest alphabetically."""
    yield from FIRST_PIVOTS
    yield from sorted(currency for pair in pairs if base in pair for currency in pair)


def _along(legs: Sequence[Cited[Rate]], held: str) -> Decimal:
    """The rate along a route that starts in the currency `held`, with a single division at the end.

    Say a euro buys 1.10 dollars and a pound buys 1.25. A euro then buys 1.10 ÷ 1.25 = 0.88 pounds.
    """
    times = over = ONE
    for _, leg in legs:
        if leg.base == held:
            times, held = EXACT.multiply(times, leg.rate), leg.quote
        else:
            over, held = EXACT.multiply(over, leg.rate), leg.base
    return WORKING.divide(times, over)
