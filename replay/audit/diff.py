"""A series' levels as known at two positions, with the difference shared among the batches between them.

The batches are replayed in the order in which they were recorded, and each is given the change that it made
to the rounded level. Say a level of 1,000.00 becomes 1,002.00 after one correction and 1,001.50 after a
second: their parts are +2.00 and −0.50. So the parts add up exactly, and where two corrections interact, the
joint effect goes to the later one.
"""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal

from attrs import frozen

from ledger.errors import CalculationError, RefusedError
from ledger.events.base import MARKET
from ledger.events.governance import Approved
from ledger.events.registry import event_class
from ledger.log import Log, Span
from ledger.store import Store
from projections.arithmetic import EXACT, ZERO
from projections.corrections.changes import FactChange, fact_changes
from projections.facts import Facts
from projections.proposals import ApprovedProposal, approved, proposal
from projections.reach import departs_from
from replay.audit.log import LoggedEvent
from replay.levels import Level, levels, past_undecided_reviews
from replay.readmodel.snapshots import resume

_MOST_EVENTS = 50
Levels = Mapping[date, Level]


@frozen
class Part:
    event: int
    """The position of the first event of the cause that moved the level by these points."""
    proposal: int | None
    points: Decimal


@frozen
class DayDifference:
    date: date
    before: Decimal
    after: Decimal
    difference: Decimal
    divisor_before: Decimal | None
    divisor_after: Decimal | None
    published_before: Decimal | None
    published_after: Decimal | None
    parts: list[Part]


@frozen
class Cause:
    """A batch that moved the levels, or several batches if the index could not be calculated between them."""

    event: int
    last_event: int
    days: int
    """The number of days whose level or divisor it changed."""
    largest_points: Decimal
    proposal: ApprovedProposal | None
    facts: list[FactChange]
    """What the proposal changed."""
    events: list[LoggedEvent]
    """The first few of the events that can reach the days compared."""
    event_count: int
    """The number of all such events, including those that `events` leaves out."""


@frozen
class Difference:
    series: str
    before: int
    after: int
    compared: int
    """The number of days that have a level at both positions."""
    days: list[DayDifference]
    """The days that differ between the two positions, or that differed at some position in between."""
    causes: list[Cause]
    added: list[Level]
    removed: list[Level]
    notes: list[str]


def diff(
    store: Store | None,
    log: Log,
    series: str,
    before: int | datetime | None,
    after: int | datetime | None = None,
    first: date | None = None,
    last: date | None = None,
) -> Difference:
    """Compare a series' replayed levels as known at `before` and at `after`, each a position or a time."""
    early, late = log.as_known(before), log.as_known(after)
    if early.stored > late.stored:
        raise RefusedError(
            f"--before is position {early.stored}, which is later than --after, {late.stored}. Swap them."
        )
    index, named = Facts(late).series(series)
    ticker, notes = named.ticker, []
    new = _by_day(levels(store, late, ticker, first, last))
    try:
        old = _by_day(levels(store, early, ticker, first, last))
    except (CalculationError, RefusedError) as error:
        old, notes = {}, [f"At position {early.stored}, {ticker} could not be calculated. {error}"]
    notes += past_undecided_reviews(Facts(late), index, max(new)) if new else []
    common = {day: level for day, level in old.items() if day in new}
    parts: dict[date, list[Part]] = {day: [] for day, level in common.items() if level != new[day]}
    causes = []
    for span, moves in _steps(store, late, index, ticker, early.stored, common, new) if common else ():
        points = {now.date: EXACT.subtract(now.level, was.level) for was, now in moves}
        causes.append(cause := _cause(late, index, span, points))
        for day in filter(points.get, points):
            number = cause.proposal.proposal if cause.proposal else None
            parts.setdefault(day, []).append(Part(cause.event, number, points[day]))
    return Difference(
        *(ticker, early.stored, late.stored, len(common)),
        _days(early, late, ticker, old, new, parts),
        causes,
        [level for day, level in new.items() if day not in old],
        [level for day, level in old.items() if day not in new],
        notes,
    )


def _by_day(found: list[Level]) -> dict[date, Level]:
    return {level.date: level for level in found}


def _days(
    early: Log, late: Log, ticker: str, old: Levels, new: Levels, parts: Mapping[date, list[Part]]
) -> list[DayDifference]:
    if not parts:
        return []
    was, now = (
        {one.date: one.level for one in levels(None, log, ticker, min(parts), max(parts), "published")}
        for log in (early, late)
    )
    return [
        DayDifference(
            date=day,
            before=old[day].level,
            after=new[day].level,
            difference=EXACT.subtract(new[day].level, old[day].level),
            divisor_before=old[day].divisor,
            divisor_after=new[day].divisor,
            published_before=was.get(day),
            published_after=now.get(day),
            parts=parts[day],
        )
        for day in sorted(parts)
    ]


def _steps(
    store: Store | None, log: Log, index: str, ticker: str, start: int, old: Levels, new: Levels
) -> Iterator[tuple[Span, list[tuple[Level, Level]]]]:
    """Each batch that changed a day of `old`, with the levels on either side of it."""
    standing, first, last = dict(old), min(old), max(old)
    stopped_at = None
    for opens, closes in _batches(log, index, (start + 1, log.stored), last):
        opens, known = stopped_at or opens, log.at(closes)
        since = max(first, departs_from(known, opens - 1, index, last))
        try:
            replayed = new if closes == log.stored else _replayed(store, known, index, ticker, since, last)
        except CalculationError:
            stopped_at = opens
            continue
        stopped_at, start = None, closes
        if moves := _moves(standing, replayed):
            standing.update((now.date, now) for _, now in moves)
            yield (opens, closes), moves
    # An event that moves no level, such as a new security, can still be what lets a stopped replay go on.
    if moves := _moves(standing, new):
        yield (stopped_at or start + 1, log.stored), moves


def _moves(old: Levels, new: Levels) -> list[tuple[Level, Level]]:
    return [(old[day], level) for day, level in new.items() if old.get(day, level) != level]


def _replayed(store: Store | None, log: Log, index: str, ticker: str, first: date, last: date) -> Levels:
    days = resume(store, Facts(log), index, first, [ticker]).days(last, last)
    figures = (day.figures[ticker] for day in days)
    return {day: Level(day, level, divisor) for day, level, divisor in figures if level is not None}


def _batches(log: Log, index: str, span: Span, last: date) -> Iterator[Span]:
    """The batches in `span` that can move a level through `last`, in the order of recording.

    The span is searched by halves, which passes over years of daily imports at once.
    """
    low, high = span
    if low <= high and departs_from(log.at(high), low - 1, index, last) <= last:
        opens, closes = log.entry((low + high) // 2).stamp.batch
        yield from _batches(log, index, (low, opens - 1), last)
        if departs_from(log.at(closes), opens - 1, index, last) <= last:
            yield opens, closes
        yield from _batches(log, index, (closes + 1, high), last)


def _cause(log: Log, index: str, span: Span, points: Mapping[date, Decimal]) -> Cause:
    opens, closes = span
    opening, approval, changes = log.entry(opens), None, []
    if isinstance(opening.event, Approved):
        approval = approved(log, opening.event.proposal, index)
        changes = fact_changes(Facts(log.at(opens - 1)), proposal(log, approval.proposal).events)
    reaching = [
        row
        for row in log.rows(opens, closes)
        if row.about.index in (MARKET, index)
        and (event_class(row.topic).reach(row.about.day) or date.max) <= max(points)
    ]
    events = [LoggedEvent.of(row.entry()) for row in reaching[:_MOST_EVENTS]]
    largest = max(points.values(), key=Decimal.copy_abs, default=ZERO)
    return Cause(opens, closes, len(points), largest, approval, changes, events, len(reaching))
