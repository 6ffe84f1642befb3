"""Checks that events form one unbroken chain, whether or not their bodies are at hand."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from attrs import frozen

from ledger.entry import GENESIS, Entry, Row, link
from ledger.errors import StoreError


@frozen
class Failure:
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


def filing(digest: str, index: str) -> str:
    """Shows whether an event is filed under a given index, without naming the one that it is."""
    return hashlib.sha256(f"{digest}\n{index}".encode()).hexdigest()


def check_chain(rows: Iterable[Row]) -> tuple[list[Row], Failure | None]:
    """The rows up to the first that fails, and why it does."""
    sound: list[Row] = []
    last: Entry | None = None
    for position, row in enumerate(rows, 1):
        if row.position != position:
            return sound, _missing(position, f"the next one stored is {row.position}")
        chained = link(position, row.topic, last.hash if last else GENESIS, row.digest)
        if row.hash != chained or row.state[64:65] != b"\n":
            return sound, _edited(position)
        if isinstance(entry := _read(row, last), Failure):
            return sound, entry
        sound.append(row)
        last = entry
    return sound, _cut_short(last, len(sound))


def first_edit(rows: Iterable[Row]) -> Failure | None:
    """By hashes alone, taking the first row's on trust."""
    for before, row in pairwise(rows):
        if row.hash != link(row.position, row.topic, before.hash, row.digest):
            return _edited(row.position)
    return None


def check_links(links: Sequence[Link], bodies: Mapping[int, bytes]) -> tuple[list[Row], Failure | None]:
    """The same, for a chain of which only some bodies are at hand. Those come back as rows."""
    sound: list[Row] = []
    last: Entry | None = None
    previous = GENESIS
    for position, one in enumerate(links, 1):
        if one.position != position:
            return sound, _missing(position, f"the next one listed is {one.position}")
        if one.hash != (previous := link(position, one.topic, previous, one.digest)):
            return sound, _edited(position)
        if position in bodies:
            row = Row(position, one.topic, one.hash.encode() + b"\n" + bodies[position])
            if row.digest != one.digest:
                return sound, _edited(position)
            if isinstance(entry := _read(row, last), Failure):
                return sound, entry
            if not one.is_filed_under(row.about.index):
                return sound, Failure(
                    position, f"Event {position} is listed under another index than its own."
                )
            sound.append(row)
            last = entry
    if stray := [position for position in bodies if position > len(links)]:
        return sound, _missing(len(links) + 1, f"the chain ends before event {stray[0]}, whose body is here")
    return sound, _cut_short(last, len(links))


def _missing(position: int, sign: str) -> Failure:
    return Failure(position, f"Event {position} is missing: {sign}.")


def _edited(position: int) -> Failure:
    return Failure(position, f"Event {position} does not match its hash: it was edited or moved.")


def _cut_short(last: Entry | None, length: int) -> Failure | None:
    if last and last.stamp.batch[1] > length:
        return _missing(length + 1, f"it was recorded with event {last.position}")
    return None


def _read(row: Row, last: Entry | None) -> Entry | Failure:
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
    return Failure(row.position, f"Event {row.position} {problem}")
