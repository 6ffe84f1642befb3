"""The intraday levels that corrected ticks change."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from attrs import frozen

from ledger.events.base import Event
from ledger.events.intraday import Tick, TickCorrection
from ledger.log import Log
from ledger.wording import as_text
from projections.calculation.engine import Resume
from projections.corrections.changes import outcome_of
from projections.facts import Facts
from projections.intraday import record
from projections.intraday.opening import Opening, open_session
from projections.intraday.record import IntradayLevel


@frozen
class LevelChange:
    time: datetime
    series: str
    published: Decimal | None
    """The level that stands at that time, which may have gone out earlier."""
    corrected: Decimal


class RestatedSession(NamedTuple):
    index_id: str
    day: date
    levels: list[IntradayLevel]


def level_changes(log: Log, sessions: Iterable[RestatedSession]) -> list[LevelChange]:
    """Each restated intraday level, beside the level that stands at its time in `log`."""
    changes = []
    for index, day, restated in sessions:
        sent, standing = record.sent(log, index, day)[::-1], dict[str, Decimal]()
        for time, series, level in restated:
            while sent and sent[-1].time <= time:
                earlier = sent.pop()
                standing[earlier.series] = earlier.level
            changes.append(LevelChange(time, series, standing.get(series), level))
    return changes


def restated_sessions(resume: Resume, log: Log, events: Sequence[Event]) -> Iterator[RestatedSession]:
    """The intraday levels to publish again, for each index and day whose ticks these events correct."""
    sessions = {(a.index, a.day) for a in outcome_of(events) if a.kind == TickCorrection.KIND}
    after = log.plus(events)
    for index, day in sorted(sessions):
        if levels := record.restated_levels(after, opening_of(resume, after, index, day)):
            yield RestatedSession(index, day, levels)


def opening_of(resume: Resume, log: Log, index: str, day: date) -> Opening:
    return open_session(resume(Facts(log), index, day), day)


def tick_faults(
    log: Log, index: str, day: date, rows: Sequence[tuple[int, Tick]], retract: bool
) -> list[str]:
    """What is wrong with the rows that are to replace, or withdraw, some ticks of a session."""
    taken = {tick[:2] for tick in record.recorded_ticks(log, index, day)}
    taken |= {(one.time, one.name) for one in record.corrections(log, index, day)}
    aside = {(one.time, one.name) for one in record.set_aside(log, index, day)}
    problems, seen = [], set[tuple[object, ...]]()
    for row, tick in rows:
        where = f"{tick.name} at {as_text(tick.time)}"
        if tick[:2] in seen:
            problems.append(f"row {row}: {where} is given twice. Keep one.")
        elif not retract and any(number is not None and number <= 0 for number in tick[2:]):
            problems.append(f"row {row}: {where} is not above zero. To withdraw it, give --retract.")
        elif tick[:2] not in taken and (retract or tick[:2] not in aside):
            problems.append(
                f"row {row}: no tick of {where} {'was taken' if retract else 'is recorded'}. Check its time."
            )
        seen.add(tick[:2])
    return problems
