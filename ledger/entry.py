"""An event with its place in the log, and the row in which it is stored."""

import hashlib
import json
from datetime import date, datetime
from typing import Any, NamedTuple

from attrs import frozen

from ledger.codec import canonical, converter
from ledger.errors import RefusedError, StoreError
from ledger.events.base import About, Event, Source
from ledger.events.registry import event_class

_LONGEST_ACTOR = 200
FORMAT = 1
GENESIS = "0" * 64
BODY_START = 65
ABOUT_START = BODY_START + len('{"about":"')
ABOUT_LENGTH = 44
"""The body opens with `about`, so that the database can index it without parsing JSON."""


@frozen
class Stamp:
    """Who recorded an event, when, why and from what."""

    actor: str
    recorded_at: datetime
    source: Source
    batch: tuple[int, int]
    """The first and last positions that were recorded in the same transaction."""
    reason: str = ""
    proposal: int | None = None
    """The approved proposal that this event carries out."""


@frozen
class Entry:
    """A decoded event with its position, its stamp and its chain hash."""

    position: int
    event: Event
    stamp: Stamp
    hash: str


class Row(NamedTuple):
    """An event as the database holds it. `state` is the chain hash, a line feed and the canonical body."""

    position: int
    topic: str
    state: bytes

    @property
    def hash(self) -> str:
        return self.state[: BODY_START - 1].decode("ascii", "replace")

    @property
    def body(self) -> bytes:
        return self.state[BODY_START:]

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.body).hexdigest()

    @property
    def about(self) -> About:
        return parse_about(self.state[ABOUT_START : ABOUT_START + ABOUT_LENGTH], self.position)

    def event(self) -> Event:
        try:
            return converter.structure(json.loads(self.body.decode())["event"], event_class(self.topic))
        except Exception as error:
            raise damaged(self.position, error) from error

    def entry(self, event: Event | None = None) -> Entry:
        """The event with its stamp. An `event` that is already decoded is not decoded again."""
        try:
            body: dict[str, Any] = json.loads(self.body.decode())
            del body["about"]
            fields = body.pop("event")
            event = event or converter.structure(fields, event_class(self.topic))
            return Entry(self.position, event, converter.structure(body, Stamp), self.hash)
        except Exception as error:
            raise damaged(self.position, error) from error


def damaged(position: int, cause: object) -> StoreError:
    """The error for a stored event that cannot be decoded."""
    if isinstance(cause, StoreError):
        return cause
    return StoreError(
        f"Event {position} cannot be read ({cause}). "
        "Run index-ledger verify, and restore the ledger from a copy if it fails."
    )


def about_text(about: About) -> str:
    """The filing key that opens a body: "WAGR/2024-03-05", or "/2024-03-05" for market data."""
    return f"{about.index}/{about.day.isoformat()}"


def parse_about(text: bytes, position: int) -> About:
    try:
        index, _, rest = text.decode("ascii").partition("/")
        return About(date.fromisoformat(rest[:10]), index)
    except ValueError as error:
        raise damaged(position, error) from error


def link(position: int, topic: str, previous: str, digest: str) -> str:
    """An event's chain hash. It covers the body's digest, so a chain can be checked with bodies withheld."""
    return hashlib.sha256(f"{position}\n{topic}\n{previous}\n{digest}".encode()).hexdigest()


def chained_row(position: int, event: Event, stamp: Stamp, previous: str) -> Row:
    """The row that stores an event, linked to the hash of the `previous` row."""
    body = canonical(
        {"about": about_text(event.about), "event": converter.unstructure(event)}
        | converter.unstructure(stamp)
    )
    chained = link(position, event.TOPIC, previous, hashlib.sha256(body).hexdigest())
    return Row(position, event.TOPIC, chained.encode() + b"\n" + body)


def actor_name(given: str) -> str:
    """An actor's name with its spaces tidied. A blank or overlong name is refused."""
    actor = " ".join(given.split())
    if not actor or len(actor) > _LONGEST_ACTOR:
        raise RefusedError(f"Every event names its actor. Give --actor, in 1 to {_LONGEST_ACTOR} characters.")
    return actor
