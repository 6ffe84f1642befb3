"""Replays published days as they should stand: each without the corrections that let it stand."""

from collections.abc import Iterator, Sequence
from datetime import date

from ledger.log import Log
from projections.calculation import Resume
from projections.calculation.replays import Figures, Replays
from projections.facts.calendars import DAY
from projections.publications import StandingOutcome, hidden_by


def replayed(resume: Resume, log: Log, index: str, first: date, last: date) -> Figures:
    """The figures from `first` through `last` in one view of the log."""
    replays = resume if isinstance(resume, Replays) else Replays(resume)
    return replays.figures(log, index, first, last) if first <= last else {}


def on_their_basis(
    resume: Resume, log: Log, index: str, outcomes: Sequence[StandingOutcome], first: date, last: date
) -> Figures:
    """The figures from `first` through `last`, each day without the approvals whose outcomes let it stand."""
    figures: Figures = {}
    for start, end, without in stretches(outcomes, first, last):
        figures |= replayed(resume, log.without(without), index, start, end)
    return figures


def stretches(
    outcomes: Sequence[StandingOutcome], first: date, last: date
) -> Iterator[tuple[date, date, tuple[int, ...]]]:
    """Runs of published days that leave out the same approvals: first day, last day and approvals.

    Say one outcome let the days through 5 March stand, and another those through 12 March. Days to the 5th
    leave out both approvals, the 6th to the 12th only the second, and later days neither.
    """
    for end in sorted({last, *(one.outcome.through for one in outcomes if one.hidden)}):
        if first <= end <= last:
            yield first, end, hidden_by(one for one in outcomes if one.outcome.through >= end)
            first = end + DAY
