"""Levels, holdings and divisor changes, as known at any position."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import Literal

from attrs import frozen

from ledger.errors import RefusedError, require_range
from ledger.log import Log
from ledger.store import Store
from projections.arithmetic import WORKING
from projections.calculation import Adjustment, Calculation, Day, Holding
from projections.facts import Facts
from projections.publications import published_through, versions
from replay.readmodel import resume

View = Literal["replayed", "published", "first-published"]
_BASIS_POINT = Decimal("0.0001")


@frozen
class Level:
    date: date
    level: Decimal
    divisor: Decimal | None
    """None for an index that has no divisor."""


def levels(
    store: Store | None,
    log: Log,
    series: str,
    first: date | None = None,
    last: date | None = None,
    view: View = "replayed",
) -> list[Level]:
    """With no store, a replay starts on the base date and reads nothing but the log."""
    facts, (first, last) = Facts(log), require_range(first, last)
    index, ticker = _named(facts, series)
    if view == "replayed":
        days = resume(store, facts, index, first, [ticker]).days(last, _carried_through(log, index))
        figures = [day.figures[ticker] for day in days if day.date >= first]
    elif view in ("published", "first-published"):
        history = versions(log, index, first, last).get(ticker, {}).values()
        issued = ([v for v in day if view == "published" or v.figure.level is not None] for day in history)
        figures = [day[-1 if view == "published" else 0].figure for day in issued if day]
    else:
        raise RefusedError(f"There is no view {view!r}. Choose replayed, published or first-published.")
    return [Level(day, level, divisor) for day, level, divisor in figures if level is not None]


def close_of(
    store: Store | None, facts: Facts, index: str, day: date, tickers: list[str] | None = None
) -> tuple[Calculation, Day]:
    """The calculation at one day's close, with that day's figures and the adjustments before it."""
    calculation = resume(store, facts, index, day, tickers)
    *_, close = days_to(calculation, day)
    return calculation, close


def days_to(calculation: Calculation, day: date) -> Iterator[Day]:
    """Each day through this one, which is refused if it has no level."""
    facts, index = calculation.facts, calculation.index
    base = facts.rules(index).base_date
    if day < base:
        raise RefusedError(f"{index} starts on {base}, after {day}. Give a later date.")
    if day >= calculation.ceases:
        raise RefusedError(
            f"{index} has ceased, and has no level from {calculation.ceases}. Give an earlier date."
        )
    if day != base and not calculation.calendar.is_open(day):
        before = max(base, calculation.calendar.on_or_before(day))
        raise RefusedError(f"{day} is not a calculation day of {index}. The one before it is {before}.")
    for close in calculation.days(day, _carried_through(facts.log, index)):
        yield close
        if close.date == day:
            return
    raise RefusedError(
        f"No member of {index} has a price after {calculation.state.day}. "
        f"Give that date, or record the closes of {day} with: index-ledger import prices FILE"
    )


def holdings(store: Store | None, log: Log, series: str, day: date, next_open: bool = False) -> list[Holding]:
    facts = Facts(log)
    index, ticker = _named(facts, series)
    calculation, _ = close_of(store, facts, index, day, [ticker])
    if next_open and calculation.calendar.shift(day, 1) >= calculation.ceases:
        raise RefusedError(f"{index} ceases after {day}, so it has no next open. Leave out --next-open.")
    return (calculation.next_open()[0] if next_open else calculation).holdings(ticker)


def divisors(
    store: Store | None, log: Log, series: str, first: date | None = None, last: date | None = None
) -> list[Adjustment]:
    """Every adjustment, including those that leave the divisor alone."""
    facts, (first, last) = Facts(log), require_range(first, last)
    index, ticker = _named(facts, series)
    days = resume(store, facts, index, first, [ticker]).days(last, _carried_through(log, index))
    return [step.tidied() for day in days if day.date >= first for step in day.adjustments]


def overdue_reviews(log: Log, series: str, through: date) -> list[str]:
    """The months of scheduled reviews that levels through this day pass without a decision."""
    facts = Facts(log)
    return undecided(facts, facts.series(series)[0], through)


def coarse_divisor(log: Log, series: str, found: Sequence[Level]) -> list[str]:
    """A warning if the rulebook's rounding of the divisor can move these levels by over a basis point."""
    facts = Facts(log)
    index, ticker = _named(facts, series)
    day, divisor = min(
        ((one.date, one.divisor) for one in found if one.divisor), key=itemgetter(1), default=(date.min, None)
    )
    if divisor is None or (places := facts.rules(index, day).rounding.divisor) is None:
        return []
    if (error := WORKING.divide(Decimal(5).scaleb(-places - 1), divisor)) <= _BASIS_POINT:
        return []
    return [
        f"The divisor of {ticker} is only {divisor:f} on {day}, so rounding it can move the level by up to "
        f"{error:.2%} at the start and at each adjustment. Give full share counts, or a basket of weights."
    ]


def undecided(facts: Facts, index: str, through: date) -> list[str]:
    if not any(version.fact.rulebook.reviews for version in facts.rulebooks(index)):
        return []
    from projections.review.schedule import undecided_reviews

    return undecided_reviews(facts, index, through)


def _named(facts: Facts, series: str) -> tuple[str, str]:
    index, found = facts.series(series)
    return index, found.ticker


def _carried_through(log: Log, index: str) -> date:
    """A holiday can be published before any later price arrives, and then belongs to the replay."""
    return published_through(log, index) or date.min
