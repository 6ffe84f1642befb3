"""One batch of events, recorded whole or not at all."""

from collections.abc import Callable, Iterable
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from sqlalchemy import Connection, update

from ledger.entry import Stamp, actor_name
from ledger.errors import RefusedError, StoreError
from ledger.events.base import Event, Source
from ledger.log import Log
from ledger.store import schema
from ledger.store.archive import SqlArchive
from ledger.store.database import Database
from ledger.store.head import Head

if TYPE_CHECKING:
    from ledger.store.application import LedgerApplication

_LONGEST_REASON = 10_000


class _Draft(NamedTuple):
    event: Event
    source: Source
    reason: str
    proposal: int | None


class Transaction:
    """A batch being written under the ledger's lock. `log` is the ledger as it stood at the lock."""

    def __init__(
        self,
        database: Database,
        connection: Connection,
        head: Head,
        actor: str,
        clock: Callable[[], datetime],
    ) -> None:
        self.actor = actor_name(actor)
        self._database, self.connection = database, connection
        self.log = Log(SqlArchive(database.reading, head.position), head.position)
        last = self.log.entry(head.position) if head.position else None
        if last and last.hash != head.hash:
            raise StoreError(
                f"Event {head.position} of {database.name} is not as it was recorded, "
                "so nothing can follow it. "
                "Run index-ledger verify, and restore the ledger from a copy."
            )
        self._previous = head.hash
        self.now = max(clock(), last.stamp.recorded_at) if last else clock()
        self._drafts: list[_Draft] = []
        self._saved: Log | None = None

    @property
    def position(self) -> int:
        """The position of the last event so far, whether it is saved or not."""
        return self.log.stored + len(self._drafts)

    @cached_property
    def application(self) -> "LedgerApplication":
        from ledger.store.application import LedgerApplication

        return LedgerApplication(self.connection, self._previous)

    def record(
        self, events: Iterable[Event], source: Source, reason: str = "", proposal: int | None = None
    ) -> int:
        """Add events to the batch, and return the position of the last."""
        if self._saved:
            raise RuntimeError("The batch is already saved.")
        if len(reason) > _LONGEST_REASON:
            raise RefusedError(f"The reason is over {_LONGEST_REASON:,} characters. Shorten it.")
        self._drafts += [_Draft(event, source, reason.strip(), proposal) for event in events]
        return self.position

    def save(self) -> Log:
        """Close the batch and write it. It commits when the transaction ends, with any read models."""
        if self._saved is None and self._drafts:
            from ledger.store.application import Stamped

            batch = (self.log.stored + 1, self.position)
            stamped = [
                Stamped(position, d.event, Stamp(self.actor, self.now, d.source, batch, d.reason, d.proposal))
                for position, d in enumerate(self._drafts, batch[0])
            ]
            self.application.events.put(cast(Any, stamped))
            moved = update(schema.head).values(position=self.position, hash=self.application.mapper.previous)
            self.connection.execute(moved)
            self._saved = Log(SqlArchive(self._database.reading, self.position), self.position)
        return self._saved or self.log
