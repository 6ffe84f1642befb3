"""Finds the youngest of the errors that one proposal corrects."""

from bisect import bisect_left
from collections.abc import Collection, Sequence
from datetime import date

from ledger.errors import CalculationError, RefusedError
from ledger.events.actions import Action
from ledger.events.base import Address, Event, Source
from ledger.events.market import Close, Rate
from ledger.events.publication import Figure
from ledger.events.sessions import LOOKAHEAD
from ledger.log import Log
from projections.calculation import Calculation, Resume, State
from projections.corrections.changes import changes_for, outcome_of
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.reach import departs_from

_DAILY = (Close.KIND, Rate.KIND)
Error = list[Address]
"""The facts of one error: one fact, or one day's closes or rates."""


def youngest_wrong_day(
    resume: Resume, log: Log, index: str, events: Sequence[Event], wrong: Collection[date]
) -> date:
    """The latest day on which one of a proposal's errors first made a published figure wrong.

    An error's first wrong day is the first that differs when the proposal is carried out without it. Say a
    proposal mends a close of 5 February and adds a dividend of 4 March. The answer is 4 March. A fact that
    moves none of the `wrong` days counts for nothing.
    """
    grouped: dict[object, Error] = {}
    for address in outcome_of(events):
        grouped.setdefault((address.kind, address.day) if address.kind in _DAILY else address, []).append(
            address
        )
    youngest, waiting = min(wrong), [sorted(grouped.values(), key=_latest_start)]
    if len(grouped) < 2 or youngest == max(wrong):
        return youngest
    corrected = _Corrected(resume, log, index, events, youngest, max(wrong))
    while waiting and youngest < max(wrong):
        errors = [error for error in waiting.pop() if _latest_start(error) > youngest]
        if errors and (
            day := corrected.first_day_without([address for error in errors for address in error])
        ):
            if half := len(errors) // 2:
                waiting += [errors[:half], errors[half:]]
            elif day in wrong:
                youngest = max(youngest, day)
    return youngest


def _latest_start(error: Error) -> date:
    """A day by which an error has shown, if it ever does. A tax rate can first matter years later."""
    kind, day = error[0].kind, error[0].day
    return day + LOOKAHEAD if kind in (*_DAILY, Action.KIND) else date.max


class _Corrected:
    """The replay with the whole proposal carried out, with a state for each month to resume from."""

    def __init__(
        self, resume: Resume, log: Log, index: str, events: Sequence[Event], first: date, last: date
    ) -> None:
        self._resume, self._index, self._first, self._last = resume, index, first, last
        self._before, self._after = Facts(log), Facts(log.plus(events))
        self._figures: dict[date, dict[str, Figure]] = {}
        self._states: list[State] = []
        calculation = resume(self._after, index, first)
        for day in calculation.days(last, last):
            self._figures[day.date] = day.figures
            if not self._states or self._states[-1].day.month != day.date.month:
                self._states.append(calculation.state.copy())

    def first_day_without(self, addresses: Sequence[Address]) -> date | None:
        """The first day that differs, or cannot be calculated, with these facts left as they were."""
        before, index, last = self._before, self._index, self._last
        wanted = {a: (cited.fact if (cited := before.find(a)) else None, Source("")) for a in addresses}
        undoing = [change.event for change in changes_for(self._after, wanted, exactly=True)]
        if (since := departs_from(before.log.plus(undoing), before.log.stored, index, last)) > last:
            return None
        facts, kept = (
            Facts(self._after.log.plus(undoing)),
            bisect_left(self._states, since, key=lambda s: s.day),
        )
        reached = self._states[kept - 1].day if kept else self._first - DAY
        days = iter([day for day in self._figures if day > reached])
        try:
            state = self._states[kept - 1].copy() if kept else None
            replay = (
                Calculation(facts, index, state=state) if state else self._resume(facts, index, self._first)
            )
            for day in (day for day in replay.days(last, last) if day.date > reached):
                if (due := next(days, day.date)) != day.date or day.figures != self._figures.get(due):
                    return min(due, day.date)
        except (CalculationError, RefusedError):
            pass
        return next(days, None)
