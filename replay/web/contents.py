"""What one event says, row by row, and what has since been corrected."""

import json
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from ledger.entry import GENESIS, Entry
from ledger.events.base import Address, Delivery, Fact
from ledger.events.composition import Basket
from ledger.events.governance import FactsRetracted, Rules
from ledger.events.intraday import IntradayPublished, TickCorrection, TicksRecorded, TicksSetAside
from ledger.events.publication import LevelsPublished
from ledger.log import Log
from ledger.wording import as_text, flat_settings
from projections.facts import Facts
from projections.publications import versions
from replay.output.formats import as_data, fields_of
from replay.web.figures import places

_EVERY_PLACE = 100


class Change(NamedTuple):
    """What an earlier or later event says about the same fact or figure."""

    event: int
    says: str
    proposal: int | None


class Statement(NamedTuple):
    values: Mapping[str, Any]
    replaces: Change | None = None
    corrected: Change | None = None


class Column(NamedTuple):
    name: str
    heading: str
    places: int | None
    """The decimal places to show, or None for a column of text."""


class StoredEvent(NamedTuple):
    position: int
    topic: str
    hash: str
    previous: str
    digest: str
    body: dict[str, Any]


def stored(log: Log, position: int) -> StoredEvent:
    row = log.archive.row(position)
    previous = log.archive.row(position - 1).hash if position > 1 else GENESIS
    return StoredEvent(position, row.topic, row.hash, previous, row.digest, json.loads(row.body))


def statements(facts: Facts, entry: Entry) -> list[Statement]:
    """Give an event's rows, each with what it replaced and what corrected it, or none if it is no table."""
    event = entry.event
    if isinstance(event, LevelsPublished):
        return list(_figures(facts, entry.position, event))
    if isinstance(event, FactsRetracted):
        return [Statement({"fact": str(a)}, _earlier(facts, entry, a)) for a in event.addresses]
    if isinstance(event, Delivery):
        return list(_delivered(facts, entry, event))
    if isinstance(event, TicksRecorded):
        return list(_ticks(facts, event))
    if isinstance(event, TicksSetAside):
        return [Statement(fields_of(tick)) for tick in event.ticks]
    if isinstance(event, IntradayPublished):
        return list(_intraday_levels(facts, entry.position, event))
    return []


def columns(rows: Sequence[Statement]) -> list[Column]:
    """Give the columns that some row fills, with enough decimals that no recorded figure is rounded.

    A heading that starts with "#" tells the template that the column holds numbers.
    """
    found = []
    for name in rows[0].values if rows else ():
        if values := [row.values[name] for row in rows if row.values[name] not in (None, "", ())]:
            numeric = isinstance(values[0], Decimal)
            heading = ("#" if numeric else "") + name.replace("_", " ").capitalize()
            found.append(Column(name, heading, places(values, _EVERY_PLACE) if numeric else None))
    return found


def _delivered(facts: Facts, entry: Entry, event: Delivery[Any]) -> Iterator[Statement]:
    withdrawn: dict[Address, int] = {}
    for position, other in facts.events_on(event.FACT, *event.about):
        if position > entry.position and isinstance(other, FactsRetracted):
            withdrawn = dict.fromkeys(other.addresses, position) | withdrawn
    stamp = cache(lambda position: facts.log.entry(position).stamp)
    for fact in event.unpack():
        corrected = None
        if retraction := withdrawn.get(fact.address):
            now = facts.find(fact.address)
            position, says = (now.position, now.fact.describe()) if now else (retraction, "withdrawn")
            corrected = Change(position, says, stamp(position).proposal)
        replaces = _earlier(facts, entry, fact.address)
        yield from (Statement(values, replaces, corrected) for values in _rows(fact))


def _rows(fact: Fact) -> list[dict[str, Any]]:
    if isinstance(fact, Basket):
        return [fields_of(line) for line in fact.lines]
    if isinstance(fact, Rules):
        return [{"setting": name, "value": value} for name, value in flat_settings(as_data(fact))]
    return [fields_of(fact)]


def _earlier(facts: Facts, entry: Entry, address: Address) -> Change | None:
    """Give the fact that an approved proposal's event replaced at this address, if there was one."""
    if entry.stamp.proposal is None:
        return None
    before = facts.log.at(entry.stamp.batch[0] - 1)
    cited = Facts(before).find(address)
    return Change(cited.position, cited.fact.describe(), None) if cited else None


def _figures(facts: Facts, position: int, event: LevelsPublished) -> Iterator[Statement]:
    issued = versions(facts.log, event.index, event.first_day, event.about.day)
    for figures in event.series:
        for day, level, divisor in figures:
            others = [
                Change(one.position, as_text(one.figure.level) or "withdrawn", one.restates)
                for one in issued[figures.series][day]
                if one.position != position
            ]
            yield Statement(
                {"series": figures.series, "date": day, "level": level, "divisor": divisor},
                next((one for one in reversed(others) if one.event < position), None),
                next((one for one in reversed(others) if one.event > position), None),
            )


def _ticks(facts: Facts, event: TicksRecorded) -> Iterator[Statement]:
    corrections = {
        (fact.name, fact.time): Change(
            position, fact.describe() if fact.tick else "withdrawn", facts.log.entry(position).stamp.proposal
        )
        for position, fact in facts.on(TickCorrection, event.day, event.index).values()
    }
    for tick in event.unpack():
        yield Statement(fields_of(tick), corrected=corrections.get((tick.name, tick.time)))


def _intraday_levels(facts: Facts, position: int, event: IntradayPublished) -> Iterator[Statement]:
    restated = {
        (one.series, time): Change(later, as_text(level), other.restates)
        for later, other in facts.log.on(IntradayPublished, event.day, event.index)
        if later > position and other.restates
        for one in other.series
        for time, level in one.unpack()
    }
    for one in event.series:
        for time, level in one.unpack():
            values = {"series": one.series, "time": time, "level": level}
            yield Statement(values, corrected=restated.get((one.series, time)))
