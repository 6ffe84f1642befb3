"""Opens, creates and appends to a ledger."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Self, TypeVar

from sqlalchemy import Connection, inspect

from ledger.entry import FORMAT, GENESIS, actor_name
from ledger.errors import RefusedError
from ledger.events.base import Source
from ledger.events.governance import LedgerCreated
from ledger.log import Log
from ledger.store import schema
from ledger.store.archive import SqlArchive
from ledger.store.database import WAIT_SECONDS, Database
from ledger.store.draft import Draft
from ledger.store.head import Head, read_head, whole_head
from ledger.store.transaction import Transaction
from ledger.store.workers import ALONE, Workers

Clock = Callable[[], datetime]
T = TypeVar("T")
_MOST_TRIES = 5


def system_clock() -> datetime:
    return datetime.now(UTC)


class Store:
    """An open ledger. `wait` is the most seconds to wait for another process to release it."""

    def __init__(
        self,
        location: str | Path,
        clock: Clock = system_clock,
        wait: float = WAIT_SECONDS,
        workers: Workers = ALONE,
    ) -> None:
        self.database, self.clock, self.workers = Database(location, wait), clock, workers
        if workers.scheduler and self.database.path:
            raise RefusedError(
                "A cluster needs a ledger that all its machines can reach, "
                f"and {self.database.name} is a file. "
                "Leave out --scheduler, or move the ledger with: index-ledger copy postgresql://HOST/DATABASE"
            )

    @classmethod
    def create(cls, location: str | Path, actor: str, clock: Clock = system_clock) -> Self:
        from ledger.store.application import LedgerApplication

        actor = actor_name(actor)
        with (
            closing(Database(location, create=True)) as database,
            database.writing(schema.LOCK_CREATION) as connection,
        ):
            if holds_a_ledger(database, connection):
                raise RefusedError(
                    f"{database.name} already holds a ledger. Use it as it is, or give another --db."
                )
            LedgerApplication(connection, GENESIS).recorder.create_table()
            schema.complete(connection)
            transaction = Transaction(database, connection, whole_head(database), actor, clock)
            transaction.record([LedgerCreated(FORMAT)], Source("init"))
            transaction.save()
        return cls(location, clock)

    def head(self) -> Head:
        return read_head(self.database)

    def log(self, as_known: int | datetime | None = None) -> Log:
        """The log as it stands, or as known earlier. The view is pinned, so later appends never show."""
        position = whole_head(self.database).position
        return Log(SqlArchive(self.database.reading, position), position).as_known(as_known)

    @contextmanager
    def transaction(self, actor: str, earlier: Draft | None = None) -> Iterator[Transaction]:
        """Locks the ledger for one batch, which is saved and committed unless the block raises."""
        with self.database.writing(schema.LOCK_EVENTS) as connection:
            transaction = Transaction(
                self.database, connection, whole_head(self.database), actor, self.clock, earlier
            )
            yield transaction
            transaction.save()

    def drafted(self, actor: str, draw_up: Callable[[Draft], T], dry_run: bool = False) -> T:
        """Draws up a batch with no lock held, and takes the lock only to append it.

        If another writer has come first, `draw_up` runs again on the newer log, so it must have no other
        effect. It runs under the lock only if its long calculations still hold, or after several such tries.
        """
        actor, draft = actor if dry_run else actor_name(actor), None
        for tries in count(1):
            log = self.log()
            draft = Draft(log, actor, max(self.clock(), log.entry(log.stored).stamp.recorded_at), draft)
            result = draw_up(draft)
            if dry_run or not draft.events:
                break
            with self.transaction(actor, draft) as transaction:
                if transaction.log.stored == log.stored:
                    transaction.now, transaction.events = draft.now, draft.events
                    transaction.with_the_batch = draft.with_the_batch
                elif tries >= _MOST_TRIES or draft.holds_for(transaction.log):
                    result = draw_up(transaction)
                else:
                    continue
                if transaction.with_the_batch:
                    transaction.with_the_batch(transaction)
                break
        return result

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def holds_a_ledger(database: Database, connection: Connection) -> bool:
    """Whether the database has a ledger's tables. A database that holds something else is refused.

    A SQLite file must be a ledger or empty, while a server's database may have tables under other names.
    """
    tables = set(inspect(connection).get_table_names())
    ours = {schema.EVENTS, schema.TRACKING, schema.head.name}
    if not ours <= tables and (others := tables if database.path else tables & ours):
        raise RefusedError(
            f"{database.name} is no ledger, and already has a table named {min(others)}. Name another place."
        )
    return ours <= tables
