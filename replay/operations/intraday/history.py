"""A recorded session's levels and ticks."""

from datetime import date
from typing import Any
from zoneinfo import ZoneInfo

from ledger.events.intraday import Tick
from ledger.log import Log
from ledger.rulebook.schema import Rulebook
from ledger.store import Store
from projections.corrections.intraday import opening_of
from projections.facts import Facts
from projections.intraday import record
from projections.intraday.record import IntradayLevel
from projections.publications import View
from replay.readmodel.snapshots import resuming

TICK_COLUMNS = ["time", "security", "price", "bid", "ask", "base", "quote", "rate"]


def intraday_levels(store: Store | None, log: Log, index: str, day: date, view: View) -> list[IntradayLevel]:
    """A session's levels: as first sent, as they stand after restatements, or as replayed from the ticks."""
    index = Facts(log).index(index)
    if view != "replayed":
        return record.sent(log, index, day, restated=view == "published")
    if not (times := record.span(log, index, day)):
        return []
    opening = opening_of(resuming(store), log, index, day)
    return record.due_levels(opening, record.recorded_levels(log, opening), *times, {})


def tick_rows(log: Log, rules: Rulebook, day: date, taken: bool, set_aside: bool) -> list[dict[str, Any]]:
    """A session's ticks in the layout of a ticks file, so that a row can be edited into a correction."""
    zone = ZoneInfo(rules.intraday.timezone)

    def row(tick: Tick | None) -> dict[str, Any]:
        if not tick:
            return dict.fromkeys(TICK_COLUMNS)
        names = (tick.name, None, None) if tick.rate is None else (None, *tick.name.split("/"))
        security, base, quote = names
        time = tick.time.astimezone(zone).isoformat()
        cells = (time, security, tick.price, tick.bid, tick.ask, base, quote, tick.rate)
        return dict(zip(TICK_COLUMNS, cells, strict=True))

    rows = [row(tick) for tick in record.recorded_ticks(log, rules.id, day)] if taken else []
    aside = record.set_aside(log, rules.id, day) if set_aside else []
    return rows + [row(one.tick) | {"why": one.why, "detail": one.detail} for one in aside]
