"""Stored rows up to one position, found by topic, index and day, and decoded only when asked for."""

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Iterable, Iterator, Sequence
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from attrs import define, field

from ledger.entry import Entry, Row
from ledger.errors import StoreError
from ledger.events.base import About, Event
from ledger.progress import reached

_LOOK_BACK = timedelta(days=45)
_MOST_DAYS_AHEAD = 128
_ROWS_PER_SCAN = 512
_RANGES_KEPT = 32

Filing = tuple[int, str, About]
"""An event's position and topic, with the day and index under which it is filed."""


@define
class Shelf:
    """The positions of one topic's events for one index, by day, for every day from `since`."""

    since: date = date.max
    days: list[date] = field(factory=list)
    positions: dict[date, list[int]] = field(factory=dict)
    read_ahead: int = 4

    def add(self, found: Iterable[tuple[date, int]]) -> None:
        for day, position in sorted(found):
            self.positions.setdefault(day, []).append(position)
        self.days = sorted(self.positions)

    def days_in(self, first: date, last: date) -> list[date]:
        return self.days[bisect_left(self.days, first) : bisect_right(self.days, last)]


class Archive(ABC):
    """A source of stored rows. Rows never change, so every look-up is cached.

    Work on recent days reads only recent events.
    """

    def __init__(self, head: int) -> None:
        self.head = head
        self._shelves: dict[tuple[str, str], Shelf] = {}
        self._events: dict[int, Event] = {}
        self._entries: dict[int, Entry] = {}
        self._positions: dict[str, list[int]] = {}
        self._read_ahead: dict[int, Row] = {}
        self._last_days: dict[tuple[str, str], date] = {}
        self._ranges: dict[tuple[int, int], dict[str, list[Filing]]] = {}
        self.derived: dict[Hashable, Any] = {}
        """What has been worked out from stored events, keyed by their positions, for every view to share."""

    @abstractmethod
    def find(self, topic: str, index: str, first: date, before: date) -> list[tuple[date, int]]:
        """The day and position of each event filed from `first` up to, but not on, `before`."""

    @abstractmethod
    def last_day(self, topic: str, index: str) -> date:
        """A day after which nothing of this topic is filed."""

    @abstractmethod
    def fetch(self, positions: Sequence[int]) -> list[Row]:
        """The rows that exist at these positions."""

    @abstractmethod
    def filings(self, after: int, through: int) -> Iterable[Filing]:
        """The filing of each event after the position `after`, up to and including `through`."""

    @abstractmethod
    def indices(self, topic: str) -> list[tuple[str, int]]:
        """The index and position of each event of a topic."""

    def scan(self, first: int, last: int) -> Iterator[Row]:
        """The rows from position `first` through `last`, in order."""
        for start in range(first, last + 1, _ROWS_PER_SCAN):
            reached("Reading the log", f"event {start:,} of {last:,}")
            yield from sorted(self.fetch(range(start, min(start + _ROWS_PER_SCAN, last + 1))))

    def filed_in(self, first: int, last: int, index: str) -> Sequence[Filing]:
        """One index's filings in a range of positions, cached as a family's indices ask for one range."""
        if (first, last) not in self._ranges:
            if len(self._ranges) >= _RANGES_KEPT:
                self._ranges.clear()
            self._ranges[first, last] = _by_index(self.filings(first - 1, last) if first <= last else ())
        return self._ranges[first, last].get(index, ())

    def shelf(self, topic: str, index: str, since: date) -> Shelf:
        """The shelf of one topic and index, filled at least as far back as `since`."""
        shelf = self._shelves.get((topic, index))
        if shelf is None:
            shelf = self._shelves[topic, index] = Shelf()
        if since < shelf.since:
            first = since - min(_LOOK_BACK, since - date.min)
            shelf.add(self.find(topic, index, first, shelf.since))
            shelf.since = first
        return shelf

    def row(self, position: int) -> Row:
        if not (rows := self.fetch([position])):
            raise StoreError(f"Event {position} is missing. Run index-ledger verify, or use the full ledger.")
        return rows[0]

    def event(self, position: int) -> Event:
        if (event := self._events.get(position)) is None:
            row = self._read_ahead.pop(position, None) or self.row(position)
            event = self._events[position] = row.event()
        return event

    def entry(self, position: int) -> Entry:
        if (entry := self._entries.get(position)) is None:
            entry = self._entries[position] = self.row(position).entry(self._events.get(position))
            self._events[position] = entry.event
        return entry

    def shelved(self, shelf: Shelf, day: date, position: int) -> Event:
        """One event of a shelf. Ever more neighbours are fetched with it, as replays move day by day."""
        events, rows = self._events, self._read_ahead
        if position not in events and position not in rows:
            at = bisect_left(shelf.days, day)
            near = shelf.days[max(0, at - 4) : at + shelf.read_ahead]
            shelf.read_ahead = min(2 * shelf.read_ahead, _MOST_DAYS_AHEAD)
            filed = (p for near_day in near for p in shelf.positions[near_day])
            wanted = [p for p in filed if p not in events and p not in rows]
            rows.update((row.position, row) for row in self.fetch(wanted))
        return self.event(position)

    def positions_of(self, topic: str) -> list[int]:
        """The positions of all the events of a topic, in order."""
        if topic not in self._positions:
            self._positions[topic] = sorted(position for _, position in self.indices(topic))
        return self._positions[topic]

    def filed_through(self, topic: str, index: str) -> date:
        """A day after which nothing of this topic is filed. It is `last_day`, asked only once."""
        if (topic, index) not in self._last_days:
            self._last_days[topic, index] = self.last_day(topic, index)
        return self._last_days[topic, index]


def _by_index(filings: Iterable[Filing]) -> dict[str, list[Filing]]:
    grouped: dict[str, list[Filing]] = {}
    for filing in filings:
        grouped.setdefault(filing[2].index, []).append(filing)
    return grouped


class MemoryArchive(Archive):
    """An archive in memory: the rows that `verify` has checked, or an evidence pack's, which have gaps."""

    def __init__(self, rows: Iterable[Row], head: int, decoded: Iterable[Entry] = ()) -> None:
        super().__init__(head)
        self._entries = {entry.position: entry for entry in decoded}
        self._events = {position: entry.event for position, entry in self._entries.items()}
        self._rows: dict[int, tuple[Row, About]] = {}
        self._filed: dict[tuple[str, str], list[tuple[date, int]]] = {}
        for row in rows:
            about = row.about
            self._rows[row.position] = row, about
            self._filed.setdefault((row.topic, about.index), []).append((about.day, row.position))

    def find(self, topic: str, index: str, first: date, before: date) -> list[tuple[date, int]]:
        return [found for found in self._filed.get((topic, index), ()) if first <= found[0] < before]

    def last_day(self, topic: str, index: str) -> date:
        return max(self.shelf(topic, index, date.min).days[-1:], default=date.min)

    def fetch(self, positions: Sequence[int]) -> list[Row]:
        return [self._rows[position][0] for position in positions if position in self._rows]

    def filings(self, after: int, through: int) -> Iterable[Filing]:
        held = filter(None, map(self._rows.get, range(after + 1, through + 1)))
        return [(row.position, row.topic, about) for row, about in held]

    @cached_property
    def _filings(self) -> dict[str, list[Filing]]:
        return _by_index(self.filings(0, self.head))

    def filed_in(self, first: int, last: int, index: str) -> Sequence[Filing]:
        """Searches one list per index, since `verify` asks about too many ranges to cache each."""
        own = self._filings.get(index, [])
        return own[bisect_left(own, (first,)) : bisect_left(own, (last + 1,))]

    def indices(self, topic: str) -> list[tuple[str, int]]:
        shelves = ((index, filed) for (own, index), filed in self._filed.items() if own == topic)
        return [(index, position) for index, filed in shelves for _, position in filed]
