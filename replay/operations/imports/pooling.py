"""Pools many price files of one security each, so that they make one event per day, not one per close.

Each file is still named in the log, as the source of its first new close. The pooled events point to the
events of those first closes.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from ledger.events.base import Delivery, Source, deliver
from ledger.events.columns import pack_cells, pack_names, unpack_names
from ledger.events.market import POOLED_READ_AS, ClosesRecorded
from ledger.intake import Reading
from ledger.intake.single_security import PriceHistory
from ledger.wording import counted

MOST_APART = 20_000
"""Up to this many new closes are not pooled: each is an event that names its own file."""


class FileFacts(NamedTuple):
    """What is recorded under one file's name, and how many of its facts were known already."""

    reading: Reading
    fresh: list[Delivery[Any]]
    known: int


class Pool:
    """The price files that are each the only source of one security, if there are enough closes to pool."""

    def __init__(self, readings: Sequence[Reading]) -> None:
        single = [(r.deliveries, r) for r in readings if isinstance(r.deliveries, PriceHistory)]
        files = Counter(history.security for history, _ in single)
        single = [(history, reading) for history, reading in single if files[history.security] == 1]
        if len(single) < 2 or sum(len(history) for history, _ in single) <= MOST_APART:
            single = []
        self._files = {history.security: reading for history, reading in single}
        pooled = {id(reading) for _, reading in single}
        self.others = [reading for reading in readings if id(reading) not in pooled]
        self.reading = Reading(
            Source(f"one of {len(single):,} files"),
            _by_day([history for history, _ in single]),
            sum(reading.count for _, reading in single),
            lambda address: self._files[address.key[0]].locate(address),
        )

    def divide(self, fresh: Sequence[Delivery[Any]]) -> tuple[list[FileFacts], list[Delivery[Any]]]:
        """Split the pool's new closes into the events under each file's own name, and the pooled events."""
        apart = sum(event.size for event in fresh) <= MOST_APART
        own: dict[str, list[Delivery[Any]]] = {security: [] for security in self._files}
        counts: Counter[str] = Counter()
        common: list[Delivery[Any]] = []
        for event in (event for event in fresh if isinstance(event, ClosesRecorded)):
            names = unpack_names(event.securities)
            if named := set(names if apart else set(names).difference(counts)):
                closes = event.unpack()
                for close in (close for close in closes if close.security in named):
                    own[close.security] += deliver([close])
                common += deliver(close for close in closes if close.security not in named)
            else:
                common.append(event)
            counts.update(names)
        return [FileFacts(r, own[name], r.count - counts[name]) for name, r in self._files.items()], common


def pooled_source(parts: Sequence[FileFacts], last: int) -> Source:
    """The source of the pooled events, given that the files' own events end at position `last`.

    Its digest is the SHA-256 of what `sha256sum` prints for the files.
    """
    sources = [part.reading.source for part in parts if part.fresh]
    listing = "".join(f"{source.sha256}  {source.name}\n" for source in sources)
    digest = hashlib.sha256(listing.encode()).hexdigest()
    return Source(counted(len(sources), "file"), digest, POOLED_READ_AS.format(last - len(sources) + 1, last))


def _by_day(histories: Sequence[PriceHistory]) -> list[ClosesRecorded]:
    days: defaultdict[str, list[str]] = defaultdict(list)
    for history in sorted(histories, key=lambda history: history.security):
        security = history.security
        for day, close, volume in history.cells():
            days[day] += security, close, volume
    return [
        ClosesRecorded(
            date.fromisoformat(day), pack_names(cells[::3]), pack_cells(cells[1::3]), pack_cells(cells[2::3])
        )
        for day, cells in sorted(days.items())
    ]
