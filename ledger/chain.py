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
    revision: int | None = None
    """The earlier calculation revision, if this is a difference between revisions and not tampering."""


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
    for one in chain:
        if error := _break_before(one, after, previous):
            raise error
        after, previous = one.position, one.hash
        yield one


def _break_before(one: Row | Link, after: int, previous: str) -> BrokenChainError | None:
    if one.position != after + 1:
        listed = "stored" if isinstance(one, Row) else "listed"
        return BrokenChainError(after + 1, f"is missing: the next one {listed} is {one.position}.")
    is_laid_out = isinstance(one, Link) or one.state[BODY_START - 1 : BODY_START] == b"\n"
    is_sound = is_laid_out and one.hash == link(one.position, one.topic, previous, one.digest)
    return None if is_sound else BrokenChainError(one.position, _EDITED)


def check_chain(rows: Iterable[Row], decoded: list[Entry] | None = None) -> tuple[list[Row], list[Failure]]:
    """The rows of a whole ledger up to the first that fails its checks, and every failure.

    Each entry that is read on the way is added to `decoded`.
    """
    rows = list(rows)
    return _check_bodies(rows, list(_breaks(rows)), decoded=decoded)


def check_links(links: Sequence[Link], bodies: Mapping[int, bytes]) -> tuple[list[Row], list[Failure]]:
    """Checks the chain of a pack, which holds only some bodies. Gives their sound rows and every failure."""
    held = [one for one in links if one.position in bodies]
    rows = [Row(one.position, one.topic, one.hash.encode() + b"\n" + bodies[one.position]) for one in held]
    errors = list(_breaks(links))
    errors += (
        BrokenChainError(k.position, _EDITED)
        for k, row in zip(held, rows, strict=True)
        if row.digest != k.digest
    )
    if stray := [position for position in bodies if position > len(links)]:
        sign = f"the chain ends before event {stray[0]}, whose body is here"
        errors.append(BrokenChainError(len(links) + 1, f"is missing: {sign}."))
    return _check_bodies(rows, errors, links)


def _breaks(chain: Sequence[L]) -> Iterator[BrokenChainError]:
    """Every break in a chain. After each, the next event is held against the hash that is stored."""
    after, previous = 0, GENESIS
    for one in chain:
        if error := _break_before(one, after, previous):
            yield error
        after, previous = one.position, one.hash


def _check_bodies(
    rows: Sequence[Row],
    errors: list[BrokenChainError],
    links: Sequence[Link] = (),
    decoded: list[Entry] | None = None,
) -> tuple[list[Row], list[Failure]]:
    failures = {error.failure.event or 0: error.failure for error in reversed(errors)}
    filings = {one.position: one for one in links}
    last: Entry | None = None
    for row in (row for row in rows if row.position not in failures):
        try:
            last = _read(row, last)
            if decoded is not None:
                decoded.append(last)
            if links and not filings[row.position].is_filed_under(row.about.index):
                raise BrokenChainError(row.position, "is listed under another index than its own.")
        except BrokenChainError as error:
            failures[row.position] = error.failure
    if not failures and last and last.stamp.batch[1] > (length := len(links or rows)):
        missing = BrokenChainError(length + 1, f"is missing: it was recorded with event {last.position}.")
        failures[length + 1] = missing.failure
    first = min(failures, default=None)
    sound = [row for row in rows if first is None or row.position < first]
    return sound, [failures[position] for position in sorted(failures)]


def _read(row: Row, last: Entry | None) -> Entry:
    try:
        entry = row.entry()
        if row.about != entry.event.about:
            problem = "is filed under a day or an index that it is not about."
        elif last and entry.stamp.recorded_at < last.stamp.recorded_at:
            problem = "is recorded at an earlier time than the one before it."
        elif not entry.stamp.batch[0] <= row.position <= entry.stamp.batch[1]:
            problem = "lies outside the batch that it claims to belong to."
        elif last and entry.stamp.batch[0] <= last.stamp.batch[1] and _batch_of(entry) != _batch_of(last):
            problem = (
                f"claims to be recorded with event {last.position}, but by another actor, time or batch."
            )
        else:
            return entry
    except (StoreError, LookupError, TypeError, ValueError) as error:
        problem = f"cannot be read. {error}"
    raise BrokenChainError(row.position, problem)


def _batch_of(entry: Entry) -> tuple[object, ...]:
    return entry.stamp.batch, entry.stamp.actor, entry.stamp.recorded_at
