"""A series' adjustments, a page at a time, so that no page reads the whole history."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import groupby, takewhile
from typing import NamedTuple

from ledger.log import Log
from ledger.store import Store
from projections.calculation import Adjustment
from projections.facts import Facts
from replay.readmodel.adjustments import adjustments_back

_ROWS, _LONGEST = 100, timedelta(days=731)


class Nights(NamedTuple):
    steps: Sequence[Adjustment]
    """The latest night first, and each night's steps in the order in which they apply."""
    older: date | None
    """The day from which the next page goes back, or None on the last page."""


def nights_back(store: Store | None, log: Log, series: str, first: date, last: date) -> Nights:
    """Give one page of adjustments, going back from `last`.

    A page ends after 100 rows or two years, but never within a night.
    """
    facts = Facts(log)
    back = adjustments_back(store, facts, facts.series(series)[0], series, last)
    steps: list[Adjustment] = []
    for day, night in groupby(takewhile(lambda step: step.date >= first, back), lambda step: step.date):
        if len(steps) >= _ROWS or (steps and last - day > _LONGEST):
            return Nights(steps, day)
        steps += map(Adjustment.tidied, reversed(list(night)))
    return Nights(steps, None)
