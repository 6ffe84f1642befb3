"""One batch of events, recorded whole or not at all."""

from collections.abc import Callable, Iterable
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

from sqlalchemy import Connection, update

from ledger.entry import Stamp, actor_name
from ledger.errors import StoreError
from ledger.events.base import Event, Source
from ledger.log import Log
from ledger.store import schema
from ledger.store.archive import SqlArchive
from ledger.store.database import Database
from ledger.store.draft import Draft
from ledger.store.head import Head

if TYPE_CHECKING:
    from ledger.store.application import LedgerApplication


class Transaction(Draft):
    """A batch being written under the ledger's lock. `log` is the ledger as it stood at the lock."""

    def __init__(
        self,
        database: Database,
        connection: Connection,
        head: Head,
        actor: str,
        clock: Callable[[], datetime],
        earlier: Draft | None = None,
    ) -> None:
        self._database, self.connection = database, connection
        log = Log(SqlArchive(database.reading, head.position), head.position)
        last = log.entry(head.position) if head.position else None
        if last and last.hash != head.hash:
            raise StoreError(
                f"Event {head.position} of {database.name} is not as it was recorded, "
                "so nothing can follow it. "
                "Run index-ledger verify, and restore the ledger from a copy."
            )
        self._previous = head.hash
        now = max(clock(), last.stamp.recorded_at) if last else clock()
        super().__init__(log, actor_name(actor), now, earlier)
        self._saved: Log | None = None

    @cached_property
    def application(self) -> "LedgerApplication":
        from ledger.store.application import LedgerApplication

        return LedgerApplication(self.connection, self._previous)

    def record(
        self, events: Iterable[Event], source: Source, reason: str = "", proposal: int | None = None
    ) -> int:
        if self._saved:
            raise RuntimeError("The batch is already saved.")
        return super().record(events, source, reason, proposal)

    def save(self) -> Log:
        """Close the batch and write it. It commits when the transaction ends, with any read models."""
        if self._saved is None and self.events:
            from ledger.store.application import Stamped

            batch = (self.log.stored + 1, self.position)
            stamped = [
                Stamped(position, d.event, Stamp(self.actor, self.now, d.source, batch, d.reason, d.proposal))
                for position, d in enumerate(self.events, batch[0])
            ]
            self.application.events.put(cast(Any, stamped))
            moved = update(schema.head).values(position=self.position, hash=self.application.mapper.previous)
            self.connection.execute(moved)
            self._saved = Log(SqlArchive(self._database.reading, self.position), self.position)
        return self._saved or self.log
