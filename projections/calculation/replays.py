"""Keeps what one piece of work has replayed, so that it calculates no day twice."""

from datetime import date
from typing import Any, NamedTuple

from ledger.events.publication import Figure
from ledger.log import Log
from projections.calculation.engine import Calculation, Resume
from projections.calculation.state import State
from projections.facts import Facts
from projections.facts.calendars import month_start
from projections.reach import departs_from

Figures = dict[tuple[str, date], Figure]
"""Figures by ticker and day."""


class _Replay(NamedTuple):
    log: Log
    first: date
    last: date
    figures: Figures
    states: list[State]
    """The last closes that had prices, to resume from: one from the month before the end, and the latest."""

    def holds_for(self, log: Log, index: str) -> bool:
        """Whether another view has the same changes, and nothing else that reaches these days."""
        own = self.log
        if own.hidden != log.hidden or list(own.pending) != list(log.pending):
            return False
        return departs_from(log.at(log.stored), own.stored, index, self.last, any_security=True) > self.last


class Replays:
    """A `Resume` that goes on from its own earlier replays, and otherwise from those of `resume`."""

    def __init__(self, resume: Resume) -> None:
        self._resume, self._done = resume, dict[str, list[_Replay]]()

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker gets None in its place, and resumes from its own connection to the ledger."""
        return type(None), ()

    def __call__(self, facts: Facts, index: str, before: date) -> Calculation:
        for done in reversed(self._done.get(index, ())):
            if (states := [one for one in done.states if one.day < before]) and done.holds_for(
                facts.log, index
            ):
                return Calculation(facts, index, state=states[-1].copy())
        return self._resume(facts, index, before)

    def figures(self, log: Log, index: str, first: date, last: date) -> Figures:
        """The figures from `first` through `last` in one view of the log."""
        for done in self._done.get(index, ()):
            if (done.first, done.last) == (first, last) and done.holds_for(log, index):
                return dict(done.figures)
        done, calculation = _Replay(log, first, last, {}, []), self(Facts(log), index, first)
        for day in calculation.days(last, last):
            if day.date >= first:
                done.figures.update(((ticker, day.date), figure) for ticker, figure in day.figures.items())
            if day.date >= month_start(last, -1) and calculation.state.is_priced:
                done.states[1:] = [calculation.state.copy()]
        self._done.setdefault(index, []).append(done)
        return dict(done.figures)
