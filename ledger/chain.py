"""Checks that events form one unbroken chain, whether or not their bodies are at hand."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from attrs import frozen

from ledger.entry import BODY_START, GENESIS, Entry, Row, link
from ledger.errors import StoreError

_EDITED = "does not match its hash: it was edited or moved."


@frozen
class Failure:
    """A problem that verification found, with the position of its event if it has one."""

    event: int | None
    problem: str


class Link(NamedTuple):
    """What is left of an event when its body is withheld."""

    position: int
    topic: str
    digest: str
    filing: str
    hash: str

    @staticmethod
    def of(row: Row) -> "Link":
        digest = row.digest
        return Link(row.position, row.topic, digest, filing(digest, row.about.index), row.hash)

    def is_filed_under(self, index: str) -> bool:
        return self.filing == filing(self.digest, index)


L = TypeVar("L", Row, Link)


def filing(digest: str, index: str) -> str:
    """A hash that confirms a guess at the index under which an event is filed, without naming the index."""
    return hashlib.sha256(f"{digest}\n{index}".encode()).hexdigest()


class BrokenChainError(StoreError):
    def __init__(self, event: int, problem: str) -> None:
        super().__init__(f"Event {event} {problem}")
        self.failure = Failure(event, self.cause)


def walk(chain: Iterable[L], after: int = 0, previous: str = GENESIS) -> Iterator[L]:
    """Yields each row or link once its hash follows from the one before, and raises at a break.

    The walk starts at the first event, or else after the position `after`, whose hash `previous` is taken on
    trust.
    """
    for position, one in enumerate(chain, after + 1):
        if one.position != position:
            listed = "stored" if isinstance(one, Row) else "listed"
            raise BrokenChainError(position, f"is missing: the next one {listed} is {one.position}.")
        previous = link(position, one.topic, previous, one.digest)
        if one.hash != previous or (isinstance(one, Row) and one.state[BODY_START - 1 : BODY_START] != b"\n"):
            raise BrokenChainError(position, _EDITED)
        yield one


def check_chain(rows: Iterable[Row]) -> tuple[list[Row], Failure | None]:
    """The rows of a whole ledger up to the first that fails its checks, and the failure if there is one."""
    return _check_bodies(walk(rows))


def check_links(links: Sequence[Link], bodies: Mapping[int, bytes]) -> tuple[list[Row], Failure | None]:
    """Checks the chain of a pack, which holds only some bodies. Gives their sound rows and any failure."""
    return _check_bodies(_with_bodies(links, bodies), links)


def _with_bodies(links: Sequence[Link], bodies: Mapping[int, bytes]) -> Iterator[Row]:
    for one in (one for one in walk(links) if one.position in bodies):
        row = Row(one.position, one.topic, one.hash.encode() + b"\n" + bodies[one.position])
        if row.digest != one.digest:
            raise BrokenChainError(one.position, _EDITED)
        yield row
    if stray := [position for position in bodies if position > len(links)]:
        sign = f"the chain ends before event {stray[0]}, whose body is here"
        raise BrokenChainError(len(links) + 1, f"is missing: {sign}.")


def _check_bodies(rows: Iterator[Row], links: Sequence[Link] = ()) -> tuple[list[Row], Failure | None]:
    sound: list[Row] = []
    last: Entry | None = None
    try:
        for row in rows:
            last = _read(row, last)
            if links and not links[row.position - 1].is_filed_under(row.about.index):
                raise BrokenChainError(row.position, "is listed under another index than its own.")
            sound.append(row)
        if last and last.stamp.batch[1] > (length := len(links or sound)):
            raise BrokenChainError(length + 1, f"is missing: it was recorded with event {last.position}.")
    except BrokenChainError as error:
        return sound, error.failure
    return sound, None


def _read(row: Row, last: Entry | None) -> Entry:
    try:
        entry = row.entry()
        if row.about != entry.event.about:
            problem = "is filed under a day or an index that it is not about."
        elif last and entry.stamp.recorded_at < last.stamp.recorded_at:
            problem = "is recorded at an earlier time than the one before it."
        elif not entry.stamp.batch[0] <= row.position <= entry.stamp.batch[1]:
            problem = "lies outside the batch that it claims to belong to."
        else:
            return entry
    except (StoreError, LookupError, TypeError, ValueError) as error:
        problem = f"cannot be read. {error}"
    raise BrokenChainError(row.position, problem)
