"""States that a verification resumes from. It calculates them all itself, as it must trust no snapshot."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from datetime import date

from ledger.log import Log
from projections.calculation import Calculation, Day, State
from projections.calculation.publishable import publishable
from projections.facts import Facts
from projections.reach import departs_from

Watch = Callable[[Calculation], Callable[[Day], object]]
"""Is given a calculation before it runs, and gives the function that is then shown each day."""


class Checkpoints:
    """One index's state on each month's first calculation day, and on the latest day that was replayed."""

    def __init__(self, index: str) -> None:
        self._index = index
        self._position = 0
        self._states: list[State] = []
        self._latest: Calculation | None = None

    def resume(
        self, facts: Facts, index: str, before: date, tickers: Sequence[str] | None = None
    ) -> Calculation:
        """A calculation of its own, from the latest state before a day that holds for these facts."""
        before = self._holding_before(facts.log, before)
        if self._latest and self._latest.state.day < before:
            return Calculation(facts, index, tickers, self._latest.state.copy())
        kept = bisect_left(self._states, before, key=lambda state: state.day)
        return Calculation(facts, index, tickers, self._states[kept - 1].copy() if kept else None)

    def replay(
        self, facts: Facts, first: date, last: date, carried_through: date, watch: Watch | None = None
    ) -> Iterator[Day]:
        """Each publishable day from `first` through `last`. The states of a recorded log are kept."""
        log, latest, before = facts.log, self._latest, self._holding_before(facts.log, first)
        is_next = latest and log.is_recorded and latest.state.day < before
        calculation = latest.under(facts) if latest and is_next else self.resume(facts, self._index, before)
        if log.is_recorded:
            self._position, self._latest = log.stored, None
            del self._states[bisect_left(self._states, before, key=lambda state: state.day) :]
        note = watch(calculation) if watch else None
        for day in publishable(calculation, last, carried_through):
            if note:
                note(day)
            if log.is_recorded and self._opens_a_month(day.date):
                self._states.append(calculation.state.copy())
            if day.date >= first:
                yield day
        if log.is_recorded and calculation.started:
            self._latest = calculation

    def _holding_before(self, log: Log, day: date) -> date:
        """The earlier of `day` and the first day on which this view may differ from the states."""
        if not self._states:
            return date.min
        horizon = self._latest.state.day if self._latest else self._states[-1].day
        return min(day, departs_from(log, self._position, self._index, horizon))

    def _opens_a_month(self, day: date) -> bool:
        return not self._states or self._states[-1].day.replace(day=1) != day.replace(day=1)
