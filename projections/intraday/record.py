"""The ticks and intraday levels that the log holds for one day, and the levels that are due from them."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from ledger.events.intraday import (
    IntradayPublished,
    SeriesLevels,
    SetAside,
    Tick,
    TickCorrection,
    TicksRecorded,
    TicksSetAside,
)
from ledger.log import Log
from projections.facts import Facts
from projections.intraday.live_levels import LiveLevels
from projections.intraday.opening import Opening


class IntradayLevel(NamedTuple):
    time: datetime
    series: str
    level: Decimal


def recorded_ticks(log: Log, index: str, day: date) -> list[Tick]:
    return [tick for _, event in log.on(TicksRecorded, day, index) for tick in event.unpack()]


def set_aside(log: Log, index: str, day: date) -> list[SetAside]:
    return [tick for _, event in log.on(TicksSetAside, day, index) for tick in event.ticks]


def corrections(log: Log, index: str, day: date) -> list[TickCorrection]:
    return [cited.fact for cited in Facts(log).on(TickCorrection, day, index).values()]


def recorded_levels(log: Log, opening: Opening) -> LiveLevels:
    """Live levels that are loaded with the day's recorded ticks and their corrections."""
    live = LiveLevels(opening, corrections(log, opening.rules.id, opening.day))
    live.add(recorded_ticks(log, opening.rules.id, opening.day))
    return live


def span(log: Log, index: str, day: date) -> tuple[datetime, datetime] | None:
    """The first and last times for which a level has been calculated."""
    events = [event for _, event in log.on(IntradayPublished, day, index)]
    return (events[0].first, max(event.through for event in events)) if events else None


def sent(log: Log, index: str, day: date, restated: bool = True) -> list[IntradayLevel]:
    """The day's published intraday levels, by time and series: as restated, or as they first went out."""
    levels = {
        (time, one.series): level
        for _, event in log.on(IntradayPublished, day, index)
        if restated or event.restates is None
        for one in event.series
        for time, level in one.unpack()
    }
    return [IntradayLevel(*key, level) for key, level in sorted(levels.items())]


def latest(levels: Iterable[IntradayLevel]) -> dict[str, Decimal]:
    """The last of these levels for each series."""
    return {one.series: one.level for one in levels}


def due_levels(
    opening: Opening, live: LiveLevels, first: datetime, through: datetime, last_sent: Mapping[str, Decimal]
) -> list[IntradayLevel]:
    """The levels to publish from `first` through `through`. Under `only_on_change`, repeats are left out."""
    always, last, due = not opening.rules.intraday.only_on_change, dict(last_sent), []
    for time in opening.hours.between(first, through):
        levels = live.levels(time)
        due += [
            IntradayLevel(time, t, own) for t, own in sorted(levels.items()) if always or own != last.get(t)
        ]
        last = levels
    return due


def restated_levels(log: Log, opening: Opening) -> list[IntradayLevel]:
    """The levels to publish again, so that those that stand agree with the ticks as corrected."""
    if not (times := span(log, opening.rules.id, opening.day)):
        return []
    standing = {(time, series): level for time, series, level in sent(log, opening.rules.id, opening.day)}
    live, last, restated = recorded_levels(log, opening), dict[str, Decimal](), []
    for time in opening.hours.between(*times):
        levels = live.levels(time)
        for series, level in sorted(levels.items()):
            if level != standing.get((time, series), last.get(series)):
                restated.append(IntradayLevel(time, series, level))
        last = levels
    return restated


def packed(levels: Iterable[IntradayLevel]) -> tuple[SeriesLevels, ...]:
    """Levels grouped by series, in the form in which an event stores them."""
    by_series: dict[str, list[tuple[datetime, Decimal]]] = {}
    for time, series, level in levels:
        by_series.setdefault(series, []).append((time, level))
    return tuple(SeriesLevels.of(series, own) for series, own in sorted(by_series.items()))
