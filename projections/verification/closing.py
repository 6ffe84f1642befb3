"""Replays each publication of closing levels from the events that were known when it was made."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger.chain import Failure
from ledger.errors import LedgerError
from ledger.events.publication import Figure, LevelsPublished
from ledger.log import Log
from projections.calculation import Calculation, State
from projections.facts import Facts
from projections.publications import left_out
from projections.reach import departs_from


class Tally(NamedTuple):
    publications: int
    levels: int
    failure: Failure | None


class Checkpoints:
    """States to resume from: one for each month's first calculation day, and the latest.

    This verification calculates them all itself, since it must not trust a stored snapshot.
    """

    def __init__(self, index: str) -> None:
        self._index = index
        self._position = 0
        self._states: list[State] = []
        self._latest: Calculation | None = None

    def replay(self, log: Log, first: date, last: date) -> Iterator[dict[str, Figure]]:
        """Each day's figures from `first` through `last`, resumed from the latest state that still holds."""
        latest, facts = self._latest, Facts(log)
        departs = departs_from(log, self._position, self._index, latest.state.day) if latest else date.min
        kept = bisect_left(self._states, min(first, departs), key=lambda state: state.day)
        if latest and log.is_recorded and latest.state.day < min(first, departs):
            calculation = latest.under(facts)
        else:
            state = self._states[kept - 1].copy() if kept else None
            calculation = Calculation(facts, self._index, state=state)
        if log.is_recorded:
            self._position, self._latest = log.stored, None
            del self._states[kept:]
        for day in calculation.days(last, last):
            if log.is_recorded and self._opens_a_month(day.date):
                self._states.append(calculation.state.copy())
            if day.date >= first:
                yield day.figures
        if log.is_recorded and calculation.started:
            self._latest = calculation

    def _opens_a_month(self, day: date) -> bool:
        return not self._states or self._states[-1].day.replace(day=1) != day.replace(day=1)


def check_publications(log: Log, index: str) -> Tally:
    """Replay an index's publications in the order of the log, and stop at the first that fails."""
    checkpoints, levels = Checkpoints(index), 0
    events = sorted(log.events(LevelsPublished, index), key=lambda cited: cited[0])
    for count, (position, event) in enumerate(events):
        try:
            problem = _problem(log, position, event, checkpoints)
        except LedgerError as error:
            problem = f"publishes levels of {index} that cannot be replayed. {error}"
        if problem:
            return Tally(count, levels, Failure(position, f"Event {position} {problem}"))
        levels += sum(figure.level is not None for figures in event.series for figure in figures)
    return Tally(len(events), levels, None)


def _problem(log: Log, position: int, event: LevelsPublished, checkpoints: Checkpoints) -> str:
    """What is wrong with a publication, worded to follow "Event 212", or "" if it replays."""
    cited = event.calculated_at
    if not log.entry(position).stamp.batch[0] - 1 <= cited < position:
        return f"cites position {cited}, which is not where the ledger stood when it was published."
    known = log.at(cited)
    if event.without != left_out(known, event.index, event.about.day):
        return "leaves out other corrections than those whose outcome let its days stand."
    days = checkpoints.replay(known.without(event.without), event.first_day, event.about.day)
    replayed = {(ticker, figure.day): figure for figures in days for ticker, figure in figures.items()}
    published = [(figure, figures.series) for figures in event.series for figure in figures]
    for figure, ticker in sorted(published, key=lambda pair: pair[0].day):
        again = replayed.get((ticker, figure.day), Figure(figure.day, None, None))
        if again != figure:
            what = "level" if again.level != figure.level else "divisor"
            return (
                f"publishes a {what} of {getattr(figure, what)} for {ticker} on {figure.day}, but a replay "
                f"at position {cited} gives {getattr(again, what)} (published by version {event.engine})."
            )
    return ""
