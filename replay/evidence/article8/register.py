"""Events, set out under the points of Article 8(1) of Regulation (EU) 2016/1011."""

import datetime as dt
from collections.abc import Iterator, Sequence
from itertools import groupby

from attrs import frozen

from ledger.entry import Entry
from ledger.events.article8 import Note
from ledger.events.base import UNDATED, Delivery
from ledger.log import Log
from ledger.wording import counted
from projections.facts import Facts
from replay.evidence.article8.classification import Classification, classify, role_of, span
from replay.evidence.article8.intraday import classify_sessions
from replay.evidence.article8.points import kept_until


@frozen
class Record:
    point: str
    event: int
    """The event's position. Where the record sums up several events, it is the position of the first."""
    index: str
    date: dt.date | None
    kind: str
    summary: str
    reason: str
    actor: str
    recorded_at: dt.datetime
    documents: tuple[str, ...]
    """The SHA-256 of each file that the record cites or was read from."""
    keep_until: dt.date


def register(log: Log, entries: Sequence[Entry]) -> list[Record]:
    """The records that these events give, by point and then by position.

    An event can bear on several points.
    """
    facts, records, inputs = Facts(log), [], []
    for entry in entries:
        found = list(classify(facts, entry))
        records += [_record(entry, one) for one in found]
        if isinstance(entry.event, Delivery) and not found:
            inputs.append(entry)
    records += [_record(entry, found) for entry, found in classify_sessions(entries)]
    records += [*_imports(inputs), *_actors(entries)]
    return sorted(records, key=lambda record: (record.point, record.event))


def _record(entry: Entry, found: Classification) -> Record:
    event, stamp, (day, index) = entry.event, entry.stamp, entry.event.about
    if isinstance(event, Note):
        documents, until = tuple(document.sha256 for document in event.documents), event.keep_until
    else:
        documents = (stamp.source.sha256,) if stamp.source.sha256 else ()
        until = kept_until(found.point, stamp.recorded_at.date())
    return Record(
        *(found.point, entry.position, index, None if day == UNDATED else day, found.kind, found.summary),
        *(found.reason or stamp.reason, stamp.actor, stamp.recorded_at, documents, until),
    )


def _imports(entries: Sequence[Entry]) -> Iterator[Record]:
    """A record for each file of each import."""

    def origin(entry: Entry) -> tuple[object, ...]:
        source = entry.stamp.source
        return entry.stamp.batch, source.name, source.sha256, entry.event.TOPIC, entry.event.about.index

    for _, grouped in groupby(sorted(entries, key=origin), origin):
        run = list(grouped)
        deliveries = [entry.event for entry in run if isinstance(entry.event, Delivery)]
        stamp, count = run[0].stamp, sum(delivery.size for delivery in deliveries)
        parts = [
            f"{counted(count, 'row')} from {stamp.source.name}",
            span([delivery.about.day for delivery in deliveries]),
            f"under proposal {stamp.proposal}" if stamp.proposal else "",
        ]
        yield _record(run[0], Classification("a", deliveries[0].FACT.KIND, ", ".join(filter(None, parts))))


def _actors(entries: Sequence[Entry]) -> Iterator[Record]:
    """A record under point (f) for each actor in each role."""
    acts: dict[tuple[str, str], list[Entry]] = {}
    for entry in entries:
        if role := role_of(entry):
            acts.setdefault((entry.stamp.actor, role), []).append(entry)
    for (actor, role), own in acts.items():
        times = len({entry.stamp.batch for entry in own})
        days = span([entry.stamp.recorded_at.date() for entry in own])
        summary = f"{actor} {role} {'once' if times == 1 else f'{times:,} times'}, {days}"
        position, since = own[0].position, own[0].stamp.recorded_at
        until = kept_until("f", own[-1].stamp.recorded_at.date())
        yield Record("f", position, "", None, "actor", summary, "", actor, since, (), until)
