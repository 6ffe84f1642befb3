"""Replays every intraday level from the ticks that were recorded before it."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from ledger.errors import SENSELESS
from ledger.events.intraday import IntradayPublished, SeriesLevels, TickCorrection, TicksRecorded
from ledger.log import Log
from ledger.wording import as_text
from projections.calculation import Calculation, State
from projections.facts import Facts
from projections.intraday import record
from projections.intraday.hours import INSTANT
from projections.intraday.live_levels import LiveLevels
from projections.intraday.opening import Opening, open_session
from projections.reach import departs_from


def intraday_problems(log: Log, index: str) -> Iterator[tuple[int, str]]:
    """Replay an index's intraday publications. Each that fails comes with words to follow "Event 212"."""
    replay = _Replay(log, index)
    for position, event in log.events(IntradayPublished, index):
        try:
            problem = replay.problem(position, event)
        except SENSELESS as error:
            replay = _Replay(log, index)
            problem = f"publishes intraday levels of {index} that cannot be replayed. {error}"
        if problem:
            yield position, problem


class _Replay:
    """Keeps the live levels from batch to batch, and the close from day to day, while their facts stand."""

    def __init__(self, log: Log, index: str) -> None:
        self._log, self._index, self._position = log, index, 0
        self._close: State | None = None
        self._current: tuple[Opening, list[TickCorrection], LiveLevels] | None = None
        self._through: datetime | None = None
        self._last: dict[str, Decimal] = {}
        self._batches: list[tuple[int, TicksRecorded]] = []

    def problem(self, position: int, event: IntradayPublished) -> str:
        """What is wrong with an intraday publication, worded to follow "Event 212", or "" if it replays."""
        known = self._log.at(position - 1)
        opening, live = self._follow(known, event.day)
        if event.restates is not None:
            due = record.restated_levels(known, opening)
            self._last = record.latest(record.sent(self._log.at(position), self._index, event.day))
            return _difference(event, record.packed(due))
        start = opening.hours.opens if opening.rules.intraday.opens else event.first
        first = opening.hours.at_or_after(self._through + INSTANT) if self._through else start
        if event.through < event.first:
            return f"ends at {as_text(event.through)}, before it starts."
        if event.first != first:
            self._through = max(event.through, self._through or event.through)
            return f"starts at {as_text(event.first)}, but the next level was due at {as_text(first)}."
        due = record.due_levels(opening, live, event.first, event.through, self._last)
        self._through, self._last = event.through, self._last | record.latest(due)
        return _difference(event, record.packed(due))

    def _follow(self, known: Log, day: date) -> tuple[Opening, LiveLevels]:
        """The day's opening and live levels as `known` gives them, rebuilt only if their facts change."""
        departs = departs_from(known, self._position, self._index, day) if self._close else date.min
        corrections, current = record.corrections(known, self._index, day), self._current
        if not current or current[0].day != day:
            current, self._through, self._last = None, None, {}
        if not current or departs <= day or corrections != current[1]:
            close = self._close if self._close and self._close.day < departs else None
            calculation = Calculation(Facts(known), self._index, state=close)
            opening, self._close = open_session(calculation, day), calculation.state
            current = self._current = opening, corrections, LiveLevels(opening, corrections)
            self._batches = self._log.on(TicksRecorded, day, self._index)[::-1]
        while self._batches and self._batches[-1][0] <= known.stored:
            current[2].add(self._batches.pop()[1].unpack())
        self._position = known.stored
        return current[0], current[2]


def _difference(event: IntradayPublished, replayed: tuple[SeriesLevels, ...]) -> str:
    if event.series == replayed:
        return ""
    old, new = (
        {(time, one.series): level for one in series for time, level in one.unpack()}
        for series in (event.series, replayed)
    )
    for key in sorted(old.keys() | new.keys()):
        if old.get(key) != new.get(key):
            return (
                f"publishes {old.get(key, 'no level')} for {key[1]} at {as_text(key[0])}, but a replay "
                f"of the recorded ticks gives {new.get(key, 'none')} (published by version {event.engine})."
            )
    return "repeats a time among its levels, or gives them out of order."
