"""A batch that is drawn up on one view of the log, before any lock is taken."""

from collections.abc import Callable, Hashable, Iterable
from datetime import datetime
from typing import Any, NamedTuple, TypeVar, cast

from ledger.errors import RefusedError
from ledger.events.base import Event, Source
from ledger.events.registry import event_class
from ledger.log import Log

T = TypeVar("T")
_LONGEST_REASON = 10_000


class Drafted(NamedTuple):
    event: Event
    source: Source
    reason: str
    proposal: int | None


class Draft:
    """The events that one command will record, if the ledger is still as `log` has it."""

    def __init__(self, log: Log, actor: str, now: datetime, earlier: "Draft | None" = None) -> None:
        """`earlier` is a draft of the same batch that another writer overtook."""
        self.log, self.actor, self.now = log, actor, now
        self.events: list[Drafted] = []
        self.with_the_batch: Callable[[Any], None] | None = None
        """It is given the batch's own transaction, to write something else in it, such as read models."""
        self.kept: dict[Hashable, Any] = earlier.kept if earlier else {}
        """What the command keeps from one draft to the next. It must judge for itself what still holds."""
        self._results: dict[Hashable, Any] = earlier._results if earlier and earlier.holds_for(log) else {}

    @property
    def position(self) -> int:
        """The position of the last event so far, whether it is saved or not."""
        return self.log.stored + len(self.events)

    def record(
        self, events: Iterable[Event], source: Source, reason: str = "", proposal: int | None = None
    ) -> int:
        """Add events to the batch, and return the position of the last."""
        if len(reason) > _LONGEST_REASON:
            raise RefusedError(f"The reason is over {_LONGEST_REASON:,} characters. Shorten it.")
        self.events += [Drafted(event, source, reason.strip(), proposal) for event in events]
        return self.position

    def holds_for(self, later: Log) -> bool:
        """Whether nothing has been recorded since but ticks, intraday levels and Article 8 records."""
        from ledger.events.article8 import Note
        from ledger.events.intraday import SessionEvent

        since = later.archive.filings(self.log.stored, later.stored)
        return all(issubclass(event_class(topic), SessionEvent | Note) for _, topic, _ in since)

    def once(self, name: Hashable, work_out: Callable[[], T]) -> T:
        """A long calculation's result, which a later draft takes over if this one `holds_for` its log."""
        if (key := (name, self.now.date())) not in self._results:
            self._results[key] = work_out()
        return cast(T, self._results[key])
