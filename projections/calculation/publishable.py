"""The days that may be published: those with prices, and those on which no price is to be expected."""

from collections.abc import Iterator
from datetime import date

from ledger.events.composition import Decision
from projections.calculation.engine import Calculation, Day
from projections.facts.calendars import DAY


def publishable(calculation: Calculation, through: date, published: date = date.min) -> Iterator[Day]:
    """Calculate each day that may be published. Prices are carried through `published` in any case."""
    yield from calculation.days(through, published)
    while (day := next_day(calculation, through)) and _expects_no_price(calculation, day):
        yield from calculation.days(day, day)


def next_day(calculation: Calculation, through: date) -> date | None:
    """The calculation day after the last one calculated, if the index has one by `through`."""
    if not calculation.started or calculation.state.day >= through:
        return None
    day = next(
        calculation.calendar.days(
            calculation.state.day + DAY, min(through, calculation.state.day + 370 * DAY)
        ),
        date.max,
    )
    return day if day <= through and day < calculation.ceases else None


def _expects_no_price(calculation: Calculation, day: date) -> bool:
    """Whether every member's market is closed, or the committee has decided on the day's price or level."""
    facts, index = calculation.facts, calculation.index
    decisions = facts.between(Decision, calculation.state.day + DAY, day, index)
    decided = {decision.type for _, decision in decisions}
    if decided & {"price", "disruption", "withhold"}:
        return True
    if (disrupted := calculation.state.disrupted_days) is not None and "resume" not in decided:
        return disrupted <= facts.rules(index, day).disruption.withheld_days
    mics = {facts.security(security, day).exchange for security in calculation.state.closes}
    return not any(facts.trades_on(mic, facts.rules(index, day), day) for mic in mics)
