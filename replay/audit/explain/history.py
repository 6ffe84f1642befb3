"""The one replay that an explanation makes, and the adjustments that came before it."""

from collections.abc import Iterator
from datetime import date
from itertools import chain, groupby, islice, takewhile, tee
from typing import NamedTuple

from ledger.store import Store
from projections.calculation import Adjustment, Calculation, Day, State
from projections.facts import Facts
from replay.audit.explain.parts import DivisorChange
from replay.levels import days_to
from replay.readmodel.adjustments import adjustments_back
from replay.readmodel.snapshots import resume

_LINEAGE_NIGHTS = 10


class History:
    def __init__(self, steps: Iterator[Adjustment]) -> None:
        self._steps = steps

    def back(self, since: date = date.min) -> Iterator[Adjustment]:
        """The adjustments, newest first, back to `since`. They are read on demand, and only once."""
        self._steps, steps = tee(self._steps)
        return takewhile(lambda step: step.date >= since, steps)

    def lineage(self) -> list[DivisorChange]:
        """The last ten nights on which the divisor changed, oldest first."""
        moved = (step for step in self.back() if step.divisor_before != step.divisor_after)
        changes = []
        for day, night in islice(groupby(moved, lambda step: step.date), _LINEAGE_NIGHTS):
            steps = list(night)[::-1]
            causes = [f"{step.cause} {step.security}".strip() for step in steps]
            events = sorted({step.event for step in steps if step.event})
            before, after = steps[0].divisor_before, steps[-1].divisor_after
            changes.append(DivisorChange(day, before, after, causes, events))
        return changes[::-1]


class Replayed(NamedTuple):
    calculation: Calculation
    close: Day
    eve: State | None
    """The state at the previous close, or None on the base date."""
    history: History


def replayed(store: Store | None, facts: Facts, index: str, ticker: str, day: date) -> Replayed:
    """Replay one series to the close of `day`, keeping the previous close and the earlier adjustments."""
    calculation = resume(store, facts, index, day, [ticker])
    eve = calculation.state.copy() if calculation.started else None
    earlier = adjustments_back(store, facts, index, ticker, eve.day) if eve else ()
    steps: list[Adjustment] = []
    for close in days_to(calculation, day):
        steps += close.adjustments
        if close.date < day == calculation.calendar.shift(close.date, 1):
            eve = calculation.state.copy()
    return Replayed(calculation, close, eve, History(chain(reversed(steps), earlier)))
