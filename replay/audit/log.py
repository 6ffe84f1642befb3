"""Lists the events of the log, filtered by topic, index, security, actor or date."""

from collections.abc import Iterator
from datetime import date, datetime

from attrs import frozen

from ledger.entry import Entry, Row
from ledger.errors import RefusedError
from ledger.events.base import UNDATED
from ledger.events.registry import deliveries, topics
from ledger.log import Log
from ledger.wording import nearest

_PAGE = 256


@frozen
class LoggedEvent:
    position: int
    recorded_at: datetime
    topic: str
    actor: str
    index: str
    date: date | None
    summary: str
    source: str
    sha256: str
    read_as: str
    reason: str
    proposal: int | None
    hash: str

    @staticmethod
    def of(entry: Entry) -> "LoggedEvent":
        event, stamp, (day, index) = entry.event, entry.stamp, entry.event.about
        return LoggedEvent(
            *(entry.position, stamp.recorded_at, event.TOPIC, stamp.actor, index),
            None if day == UNDATED else day,
            event.describe(),
            *(stamp.source.name, stamp.source.sha256, stamp.source.read_as, stamp.reason),
            stamp.proposal,
            entry.hash,
        )


@frozen(kw_only=True)
class EventFilter:
    topic: str | None = None
    """A topic, with or without its version, or a kind of file."""
    index: str | None = None
    security: str | None = None
    actor: str | None = None
    first: date | None = None
    last: date | None = None
    after: int = 0
    before: int | None = None


def entries(log: Log, wanted: EventFilter, newest_first: bool = False) -> Iterator[Entry]:
    chosen = _topics(wanted.topic)
    last = log.stored if wanted.before is None else min(log.stored, wanted.before - 1)
    pages = range(max(wanted.after, 0) + 1, last + 1, _PAGE)
    for start in reversed(pages) if newest_first else pages:
        for row in sorted(log.rows(start, min(last, start + _PAGE - 1)), reverse=newest_first):
            of_topic = chosen is None or row.topic in chosen
            if of_topic and _is_filed(row, wanted) and _may_name(row, wanted.security):
                entry = row.entry()
                by_actor = not wanted.actor or entry.stamp.actor.casefold() == wanted.actor.casefold()
                if by_actor and (not wanted.security or wanted.security in entry.event.named_securities()):
                    yield entry


def _topics(name: str | None) -> set[str] | None:
    if not name:
        return None
    if name in deliveries():
        return {deliveries()[name].TOPIC}
    if chosen := {topic for topic in topics() if name in (topic, topic.partition(".")[0])}:
        return chosen
    raise RefusedError(f"There is no topic {name}. {nearest(name, [t.partition('.')[0] for t in topics()])}")


def _is_filed(row: Row, wanted: EventFilter) -> bool:
    day, index = row.about
    if wanted.index and index.casefold() != wanted.index.casefold():
        return False
    dated = wanted.first or wanted.last
    return not dated or (day != UNDATED and (wanted.first or date.min) <= day <= (wanted.last or date.max))


def _may_name(row: Row, security: str | None) -> bool:
    """A quick test that saves decoding an event: an id of letters and digits is stored as it is spelt."""
    return not (security and security.isascii() and security.isalnum()) or security.encode() in row.state
