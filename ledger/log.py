"""The log as known at one position: the whole input of every projection."""

from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import TypeVar, cast

from ledger.archive import Archive
from ledger.entry import Entry, Row
from ledger.errors import RefusedError
from ledger.events.base import MARKET, E, Event

Span = tuple[int, int]
"""The first and last positions of a batch."""
T = TypeVar("T")


class Log:
    """A read-only view of the log. A view can leave out whole batches, and add events not yet recorded."""

    def __init__(
        self, archive: Archive, stored: int, hidden: tuple[Span, ...] = (), pending: Sequence[Event] = ()
    ) -> None:
        self.archive = archive
        self.stored = stored
        """The last recorded position in view. Pending events are numbered after the archive's head."""
        self.hidden = hidden
        self.pending = pending
        self._sees_all = stored >= archive.head and not hidden
        self._pending_filed: dict[tuple[str, str], dict[date, list[int]]] = {}
        for position, event in enumerate(pending, archive.head + 1):
            day, index = event.about
            self._pending_filed.setdefault((event.TOPIC, index), {}).setdefault(day, []).append(position)

    @property
    def is_recorded(self) -> bool:
        """Whether this is the log exactly as it once stood."""
        return not self.hidden and not self.pending

    def at(self, position: int) -> "Log":
        """The log as it stood at a position, with nothing hidden and nothing pending."""
        return Log(self.archive, position)

    def without(self, approvals: Iterable[int]) -> "Log":
        """This view as if the batches that hold these positions had never been recorded."""
        spans = tuple(self.entry(position).stamp.batch for position in approvals)
        return Log(self.archive, self.stored, self.hidden + spans, self.pending) if spans else self

    def plus(self, events: Iterable[Event]) -> "Log":
        """This view with further events pending, as if they had been recorded."""
        return Log(self.archive, self.stored, self.hidden, [*self.pending, *events])

    def as_known(self, when: int | datetime | None) -> "Log":
        """The log at a position or a time. A batch became known all at once, so it is never cut.

        If events 10 to 14 were recorded together, the log as known at 12 runs through 14.
        """
        if when is None:
            return self
        if isinstance(when, datetime):
            positions = range(1, self.stored + 1)
            position = bisect_right(positions, when, key=lambda p: self.entry(p).stamp.recorded_at)
            if not position:
                created = self.entry(1).stamp.recorded_at
                raise RefusedError(f"The ledger was created at {created}, after {when}. Give a later time.")
            return self.at(position)
        if not 1 <= when <= self.stored:
            raise RefusedError(f"There is no position {when}. Give one from 1 to {self.stored}.")
        return self.at(min(self.stored, self.entry(when).stamp.batch[1]))

    def entry(self, position: int) -> Entry:
        if not 1 <= position <= self.stored:
            raise RefusedError(f"There is no event {position}. Give a position from 1 to {self.stored}.")
        return self.archive.entry(position)

    def rows(self, first: int = 1, last: int | None = None) -> Iterator[Row]:
        return self.archive.scan(first, self.stored if last is None else min(last, self.stored))

    def event(self, position: int) -> Event:
        beyond = position - self.archive.head
        return self.pending[beyond - 1] if beyond > 0 else self.archive.event(position)

    def on(self, kind: type[E], day: date, index: str = MARKET) -> list[tuple[int, E]]:
        """The events of one class filed under a day, with their positions, oldest first."""
        archive = self.archive
        shelf = archive.shelf(kind.TOPIC, index, day)
        filed = shelf.positions.get(day, ())
        found = [(p, archive.shelved(shelf, day, p)) for p in filed if self._sees_all or self._sees(p)]
        if self.pending:
            pending = self._pending_filed.get((kind.TOPIC, index), {}).get(day, ())
            found += [(p, self.event(p)) for p in pending]
        return cast("list[tuple[int, E]]", found)

    def days(
        self, kind: type[Event], index: str = MARKET, first: date = date.min, last: date = date.max
    ) -> list[date]:
        """The days from `first` through `last` under which events of one class are filed."""
        shelf = self.archive.shelf(kind.TOPIC, index, first)
        days = shelf.days_in(first, last) if shelf.days else []
        if not self._sees_all:
            days = [day for day in days if any(map(self._sees, shelf.positions[day]))]
        if self.pending and (pending := self._pending_filed.get((kind.TOPIC, index))):
            return sorted({*days, *(day for day in pending if first <= day <= last)})
        return days

    def days_back(self, kind: type[Event], index: str = MARKET, last: date = date.max) -> Iterator[date]:
        """The days with events of one class, from `last` backwards, looked up only as far as is asked."""
        span = timedelta(days=8)
        if last == date.max:
            pending = self._pending_filed.get((kind.TOPIC, index), ())
            last = max([self.archive.filed_through(kind.TOPIC, index), *pending])
        while True:
            first = last - span if span.days < 4000 and last - date.min > span else date.min
            yield from reversed(self.days(kind, index, first, last))
            if first == date.min:
                return
            last, span = first - timedelta(days=1), span * 8

    def events(
        self, kind: type[E], index: str = MARKET, first: date = date.min, last: date = date.max
    ) -> list[tuple[int, E]]:
        """The events of one class filed from `first` through `last`, by day and then by position."""
        return [found for day in self.days(kind, index, first, last) for found in self.on(kind, day, index)]

    def positions(self, kind: type[Event]) -> list[int]:
        """The positions of all recorded events of one class, found without decoding any."""
        return list(filter(self._sees, self.archive.positions_of(kind.TOPIC)))

    def indices(self, kind: type[Event]) -> list[str]:
        """The indices under which events of one class are filed."""
        stored = {index for index, position in self.archive.indices(kind.TOPIC) if self._sees(position)}
        return sorted(stored | {index for topic, index in self._pending_filed if topic == kind.TOPIC})

    def derive(self, name: Hashable, positions: Sequence[int], work_out: Callable[[], T]) -> T:
        """The result of `work_out`, cached under `name` for all views of the ledger.

        The result must follow from the events at `positions` alone. It is not cached if one is pending.
        """
        if max(positions, default=0) > self.archive.head:
            return work_out()
        key = (name, *positions)
        if key not in self.archive.derived:
            self.archive.derived[key] = work_out()
        return cast(T, self.archive.derived[key])

    def derive_whole(self, name: Hashable, kinds: Sequence[type[Event]], work_out: Callable[[], T]) -> T:
        """The result of `work_out`, which must follow from the market's events of these kinds alone.

        Only the latest result is kept, for the next view that sees the same events.
        """
        if any(isinstance(event, tuple(kinds)) for event in self.pending):
            return work_out()
        filed = (self.archive.positions_of(kind.TOPIC) for kind in kinds)
        seen = (self.hidden, *(bisect_right(positions, self.stored) for positions in filed))
        if self.archive.derived.get(name, [None])[0] != seen:
            self.archive.derived[name] = seen, work_out()
        return cast(T, self.archive.derived[name][1])

    def _sees(self, position: int) -> bool:
        if position > self.stored:
            return False
        return not self.hidden or not any(first <= position <= last for first, last in self.hidden)
