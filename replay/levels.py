"""Levels, holdings and divisor changes, as known at any position."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import NamedTuple, TypeVar

from attrs import frozen

from ledger.errors import CalculationError, RefusedError, require_range
from ledger.events.market import Close
from ledger.events.publication import Figure
from ledger.events.revision import REVISION
from ledger.log import Log
from ledger.store import Store
from ledger.wording import command
from projections.arithmetic import WORKING
from projections.calculation import Adjustment, Calculation, Day, Holding
from projections.facts import Facts
from projections.facts.calendars import DAY, RecordEndsError
from projections.publications import (
    DayStatus,
    View,
    first_published,
    in_view,
    latest_revision,
    published_through,
    require_view,
    standing,
    status_of,
    versions,
)
from projections.review.schedule import undecided_reviews
from replay.readmodel.snapshots import resume

T = TypeVar("T")
_BASIS_POINT = Decimal("0.0001")


@frozen
class Level:
    date: date
    level: Decimal
    divisor: Decimal | None
    """The day's divisor, or None for an index that has none."""


class DayLevel(NamedTuple):
    date: date
    level: Decimal | None
    """The level as last published, or as calculated if the day is unpublished."""
    first_published: Decimal | None
    divisor: Decimal | None
    status: DayStatus
    event: int | None = None
    proposals: Sequence[int] = ()
    """The corrections that restated the day, or that let it stand."""

    @property
    def view(self) -> View | None:
        """The view in which `explain` traces this row. A withdrawn day has only its first publication."""
        if self.event is None:
            return None
        return "first-published" if self.status == "withdrawn" else "published"


class History(NamedTuple):
    days: Sequence[DayLevel]
    stopped: str
    """Why no later day can be calculated. It is blank if nothing stops the calculation."""
    warnings: Sequence[str]
    """The `stopped` message, if there is one, and then the warnings that `levels` would give."""


class Warned(list[T]):
    """The rows of a report, oldest first, with the warnings that every interface shows beside them."""

    warnings: Sequence[str] = ()


class Levels(Warned[Level]):
    """A series' levels."""


def levels(
    store: Store | None,
    log: Log,
    series: str,
    first: date | None = None,
    last: date | None = None,
    view: View = "replayed",
) -> Levels:
    """A series' levels, as replayed or as published.

    With no store, a replay starts on the base date and reads nothing but the log.
    """
    facts, span = Facts(log), require_range(first, last)
    index, ticker = _named(facts, series)
    require_view(view)
    figures, ends = list[Figure](), list[str]()
    if view == "replayed":
        try:
            for close in _replay(store, facts, index, ticker, *span):
                figures.append(close.figures[ticker])
        except RecordEndsError as error:
            if not figures:
                raise
            ends.append(f"The levels stop at {figures[-1].day}. {error}")
    else:
        published = versions(log, index, *span).get(ticker, {})
        figures = [in_view(issued, view).figure for issued in published.values()]
    found = Levels(Level(day, level, divisor) for day, level, divisor in figures if level is not None)
    found.warnings = [*level_warnings(facts, ticker, found, view == "replayed"), *ends]
    if not found:
        found.warnings = [f"{series} has no {view} level{' in that range' if first or last else ' yet'}."]
    return found


def level_warnings(
    facts: Facts, series: str, found: Sequence[Level | DayLevel], replayed: bool = True
) -> list[str]:
    """Warnings of a divisor too small to round safely, of a changed engine, and of undecided reviews.

    Only replayed levels can run past an undecided review, because `publish` refuses to.
    """
    index, ticker = _named(facts, series)
    warnings = _coarse_divisor(facts, index, ticker, found)
    warnings += _other_revision(facts.log, index, ticker, found) if found and replayed else []
    return warnings + (past_undecided_reviews(facts, index, found[-1].date) if found and replayed else [])


def past_undecided_reviews(facts: Facts, index: str, day: date, what: str = "levels") -> list[str]:
    """The warning that goes with any figure of a day that comes after a review with no decision."""
    try:
        if not (months := undecided_reviews(facts, index, day)):
            return []
    except RecordEndsError as error:
        return [f"These {what} may pass reviews that cannot be dated. {error}"]
    passed = f"These {what} pass scheduled reviews that have no decision: {', '.join(months)}."
    return [f"{passed} See: {command('review', index, months[0])}"]


def _other_revision(log: Log, index: str, ticker: str, found: Sequence[Level | DayLevel]) -> list[str]:
    """A warning if these levels differ from, or carry on from, what an earlier revision published."""
    through, revision = published_through(log, index), latest_revision(log, index)
    if not through or revision == REVISION or not log.is_recorded:
        return []
    first, outcomes = min(found[0].date, through), standing(log, index)
    replayed: dict[date, Decimal | None] = {
        one.date: one.level for one in found if one.level and not getattr(one, "event", None)
    }
    if found[-1].date > through and through not in replayed:
        with suppress(CalculationError):
            replayed[through] = (
                list(Calculation(Facts(log), index, [ticker]).days(through, through))[-1]
                .figures[ticker]
                .level
            )
    for day, issued in versions(log, index, first, found[-1].date).get(ticker, {}).items():
        level = issued[-1].figure.level
        if replayed.get(day, level) != level and not any(day <= one.outcome.through for one in outcomes):
            return [
                f"Calculation revision {revision} published {level} for {day}, and revision {REVISION} gives "
                f"{replayed[day]}. See: index-ledger verify"
            ]
    return []


def _replay(
    store: Store | None, facts: Facts, index: str, ticker: str, first: date, last: date
) -> Iterator[Day]:
    days = resume(store, facts, index, first, [ticker]).days(last, _carried_through(facts.log, index))
    return (day for day in days if day.date >= first)


def close_of(
    store: Store | None, facts: Facts, index: str, day: date, tickers: list[str] | None = None
) -> tuple[Calculation, Day]:
    """The calculation at one day's close, with that day's figures and the adjustments before it."""
    calculation = resume(store, facts, index, day, tickers)
    *_, close = days_to(calculation, day)
    return calculation, close


def days_to(calculation: Calculation, day: date) -> Iterator[Day]:
    """Calculate each day through `day`, and refuse if the index has no close on `day`."""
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


def holdings(
    store: Store | None, log: Log, series: str, day: date, next_open: bool = False
) -> Warned[Holding]:
    """A series' holdings at the close of `day`, or as adjusted for the next open."""
    facts = Facts(log)
    index, ticker = _named(facts, series)
    calculation, _ = close_of(store, facts, index, day, [ticker])
    if next_open and calculation.calendar.shift(day, 1) >= calculation.ceases:
        raise RefusedError(f"{index} ceases after {day}, so it has no next open. Leave out --next-open.")
    found = Warned((calculation.next_open()[0] if next_open else calculation).holdings(ticker))
    found.warnings = past_undecided_reviews(
        facts, index, calculation.calendar.shift(day, next_open), "holdings"
    )
    return found


def divisors(
    store: Store | None, log: Log, series: str, first: date | None = None, last: date | None = None
) -> Warned[Adjustment]:
    """Every adjustment to a series, including the adjustments that leave the divisor unchanged."""
    facts, span = Facts(log), require_range(first, last)
    (index, ticker), found, reached = _named(facts, series), Warned[Adjustment](), None
    for day in _replay(store, facts, index, ticker, *span):
        found += (step.tidied() for step in day.adjustments)
        reached = day.date
    found.warnings = past_undecided_reviews(facts, index, reached, "divisors") if reached else []
    return found


def _coarse_divisor(facts: Facts, index: str, ticker: str, found: Sequence[Level | DayLevel]) -> list[str]:
    """A warning if the rulebook's rounding of the divisor can move these levels by over a basis point.

    A divisor of 2,000 that is rounded to a whole number can be out by 0.5, which is 2.5 basis points. A
    divisor of 5,000 gives exactly 1 basis point, and no warning.
    """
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


def _named(facts: Facts, series: str) -> tuple[str, str]:
    index, found = facts.series(series)
    return index, found.ticker


def _carried_through(log: Log, index: str) -> date:
    """The last published day, which a replay must reach even if it has to carry every price.

    A holiday can be published before any later price arrives.
    """
    return published_through(log, index) or date.min


def history(
    store: Store | None, log: Log, series: str, first: date | None = None, last: date | None = None
) -> History:
    """A series day by day: what was first published, what stands now, and what is still to be published."""
    facts, (first, last), days = Facts(log), require_range(first, last), []
    index, ticker = _named(facts, series)
    outcomes, through = standing(log, index), published_through(log, index)
    for day, issued in versions(log, index, first, last).get(ticker, {}).items():
        (position, (_, level, divisor), _), (status, proposals) = issued[-1], status_of(issued, outcomes)
        original = first_published(issued).figure.level
        days.append(DayLevel(day, level, original, divisor, status, position, proposals))
    since = max(first, through + DAY if through else date.min)
    stopped = ""
    try:
        # Behind an old correction, it would take years of replay to find that no day is left to publish.
        if not through or facts.days(Close, through + DAY):
            for close in _replay(store, facts, index, ticker, since, last):
                if (figure := close.figures[ticker]).level is not None:
                    days.append(DayLevel(close.date, figure.level, None, figure.divisor, "unpublished"))
    except CalculationError as error:
        stopped = str(error)
    days = sorted({one.date: one for one in days}.values())  # A day that was withdrawn can have prices again.
    lacking = stopped or ("" if days else f"{series} has no level to show.")
    return History(days, stopped, [*filter(None, [lacking]), *level_warnings(facts, ticker, days)])
