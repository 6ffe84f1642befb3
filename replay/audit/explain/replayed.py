"""The one replay that an explanation makes."""

from datetime import date
from itertools import chain
from typing import NamedTuple

from ledger.store import Store
from projections.calculation import Adjustment, Calculation, Day, State
from projections.facts import Facts
from replay.audit.explain.history import History
from replay.levels import days_to
from replay.readmodel import adjustments_back, resume


class Replayed(NamedTuple):
    calculation: Calculation
    close: Day
    eve: State | None
    """At the close before. The base date has none."""
    history: History


def replayed(store: Store | None, facts: Facts, index: str, ticker: str, day: date) -> Replayed:
    calculation = resume(store, facts, index, day, [ticker])
    eve = calculation.state.copy() if calculation.started else None
    earlier = adjustments_back(store, facts, index, ticker, eve.day) if eve else ()
    steps: list[Adjustment] = []
    for close in days_to(calculation, day):
        steps += close.adjustments
        if close.date < day == calculation.calendar.shift(close.date, 1):
            eve = calculation.state.copy()
    return Replayed(calculation, close, eve, History(chain(reversed(steps), earlier)))
