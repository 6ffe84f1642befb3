"""The published figures that new events would change, with earlier `forward` and `stand` outcomes kept."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from attrs import evolve, frozen

from ledger.events.base import Event, deliver
from ledger.events.governance import Continuity
from ledger.events.publication import Figure
from ledger.log import Log
from projections.arithmetic import ONE, WORKING, rounded, trimmed
from projections.calculation.engine import Resume
from projections.corrections.revisits import revisited
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.publications import StandingOutcome, hidden_by, published_through, standing, versions
from projections.reach import departs_from

_FACTOR_PLACES = 24


class Revision(NamedTuple):
    series: str
    published: Figure
    corrected: Figure
    without: tuple[int, ...]
    """The approvals that this day's figure leaves out."""


@frozen
class Restatement:
    index: str
    through: date
    revisions: list[Revision]
    continuity: Sequence[Event]
    """New factors for earlier `stand` outcomes, so that each still joins the level that stands."""
    revisits: Sequence[StandingOutcome] = ()
    """Earlier outcomes whose own facts change. Their days are compared with a replay of all that is known."""
    released: Sequence[Event] = ()
    """The events in `continuity` that set the factor of a revisited `stand` back to 1."""


def published_in_reach(log: Log, changed: Log, index: str) -> tuple[date, date] | None:
    """The first and last published days that may differ in the changed log, if any may."""
    if (through := published_through(log, index)) is None:
        return None
    first = departs_from(changed, log.stored, index, through)
    return (first, through) if first <= through else None


def restatement(resume: Resume, log: Log, index: str, events: Sequence[Event]) -> Restatement | None:
    """The published figures of an index that these events would change.

    The result is None if the events cannot reach a published day. Raises CalculationError if a published day
    could no longer be calculated.
    """
    changed = log.plus(events)
    if not (reached := published_in_reach(log, changed, index)):
        return None
    first, through = reached
    outcomes = standing(log, index)
    if revisits := revisited(log, outcomes, events):
        if _figures(resume, log, index, first, through) == _figures(resume, changed, index, first, through):
            return Restatement(index, through, [], (), revisits)
        first = min(first, departs_from(log.without(hidden_by(revisits)), log.stored, index))
        outcomes = [one for one in outcomes if one not in revisits]
    released = _released(log, revisits)
    continuity = [*released, *_rejoined(resume, log.plus([*events, *released]), outcomes, first)]
    corrected, revisions = log.plus([*events, *continuity]), []
    published = versions(log, index, first)
    for start, end, without in _stretches(outcomes, first, through):
        replayed = _figures(resume, corrected.without(without), index, start, end)
        for ticker in Facts(log).rules(index).tickers:
            issued = {d: own[-1].figure for d, own in published.get(ticker, {}).items() if start <= d <= end}
            for day in sorted({*issued, *replayed}):
                absent = Figure(day, None, None)
                old, new = issued.get(day, absent), replayed[day][ticker] if day in replayed else absent
                if old != new:
                    revisions.append(Revision(ticker, old, new, without))
    return Restatement(index, through, revisions, continuity, revisits, released)


def _figures(resume: Resume, log: Log, index: str, first: date, last: date) -> dict[date, dict[str, Figure]]:
    days = resume(Facts(log), index, first).days(last, last)
    return {day.date: day.figures for day in days if day.date >= first}


def _released(log: Log, revisits: Sequence[StandingOutcome]) -> list[Event]:
    facts, proposals = Facts(log), {one.outcome.proposal for one in revisits}
    days = {(one.outcome.through, one.outcome.index) for one in revisits}
    steps = (cited.fact for day, index in days for cited in facts.on(Continuity, day, index).values())
    return [*deliver(evolve(s, factor=ONE) for s in steps if s.proposal in proposals and s.factor != ONE)]


def _stretches(
    outcomes: Sequence[StandingOutcome], first: date, last: date
) -> Iterator[tuple[date, date, tuple[int, ...]]]:
    """Runs of published days that leave out the same approvals: first day, last day and approvals.

    Say one outcome let the days through 5 March stand, and another those through 12 March. Days to the 5th
    leave out both approvals, the 6th to the 12th only the second, and later days neither.
    """
    for end in sorted({last, *(one.outcome.through for one in outcomes)}):
        if end >= first:
            yield first, end, hidden_by(one for one in outcomes if one.outcome.through >= end)
            first = end + DAY


def joining(resume: Resume, stands: Log, corrected: Log, index: str, day: date) -> dict[str, Decimal]:
    """For each series, the factor that takes the corrected level at a close to the one that stands.

    If 1,100 stands and the corrected level is 1,000, the factor is 1.1. Both levels are taken unrounded.
    """
    old, new = _unrounded(resume, stands, index, day), _unrounded(resume, corrected, index, day)
    return {t: trimmed(rounded(WORKING.divide(old[t], new[t]), _FACTOR_PLACES)) for t in old if t in new}


def _unrounded(resume: Resume, log: Log, index: str, day: date) -> dict[str, Decimal]:
    calculation = resume(Facts(log), index, day).run_to(day)
    books = calculation.state.books if calculation.started else {}
    return {ticker: WORKING.divide(book.value, book.divisor) for ticker, book in books.items()}


def _rejoined(resume: Resume, log: Log, outcomes: Sequence[StandingOutcome], first: date) -> list[Event]:
    """Fresh factors for each `stand` from `first` on whose recorded factor no longer joins its two levels."""
    events: list[Event] = []
    for rank, one in enumerate(outcomes):
        outcome, index, day = one.outcome, one.outcome.index, one.outcome.through
        if outcome.outcome == "stand" and day >= first and not one.released:
            corrected = log.plus(events).without(hidden_by(outcomes[rank + 1 :]))
            in_force = Facts(corrected).on(Continuity, day, index)
            recorded = {key: cited.fact.factor for key, cited in in_force.items()}
            factors = joining(resume, corrected.without(one.hidden), corrected, index, day)
            steps = [Continuity(index, day, ticker, outcome.proposal, f) for ticker, f in factors.items()]
            events += deliver(step for step in steps if step.factor != recorded.get(step.key, ONE))
    return events
