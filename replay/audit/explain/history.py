"""A series' past adjustments, newest first."""

from collections.abc import Iterator
from datetime import date
from itertools import groupby, islice, takewhile, tee

from projections.calculation import Adjustment
from replay.audit.explain.parts import DivisorChange

_LINEAGE_NIGHTS = 10


class History:
    def __init__(self, steps: Iterator[Adjustment]) -> None:
        self._steps = steps

    def back(self, since: date = date.min, security: str | None = None) -> Iterator[Adjustment]:
        """Each walk goes only as far as it must, and shares what the others have read."""
        self._steps, steps = tee(self._steps)
        recent = takewhile(lambda step: step.date >= since, steps)
        return (step for step in recent if security in (None, step.security))

    def lineage(self) -> list[DivisorChange]:
        moved = (step for step in self.back() if step.divisor_before != step.divisor_after)
        changes = []
        for day, night in islice(groupby(moved, lambda step: step.date), _LINEAGE_NIGHTS):
            steps = list(night)[::-1]
            causes = [f"{step.cause} {step.security}".strip() for step in steps]
            events = sorted({step.event for step in steps if step.event})
            changes.append(
                DivisorChange(day, steps[0].divisor_before, steps[-1].divisor_after, causes, events)
            )
        return changes[::-1]
