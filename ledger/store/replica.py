"""Copies a log row for row into another database, or brings an earlier copy up to date."""

from collections import deque
from contextlib import closing
from itertools import islice
from pathlib import Path

from attrs import frozen
from sqlalchemy import update

from ledger.entry import GENESIS
from ledger.errors import RefusedError
from ledger.store import schema
from ledger.store.application import LedgerApplication, stored
from ledger.store.database import Database
from ledger.store.head import Head, linked_rows, whole_head
from ledger.store.store import Store, holds_a_ledger

_ROWS_AT_ONCE = 512


@frozen
class Copy:
    target: str
    position: int
    hash: str
    copied: int
    """Events that the target did not have."""


def copy(store: Store, location: str | Path) -> Copy:
    """All or nothing. Both chains are checked from the start, and the source is only read, never locked."""
    source = store.database
    whole_head(source)  # No target is made for what is not a ledger.
    with (
        closing(Database(location, source.wait, create=True)) as target,
        target.writing(schema.LOCK_CREATION) as connection,
    ):
        if not holds_a_ledger(target, connection):
            LedgerApplication(connection, GENESIS).recorder.create_table()
            schema.complete(connection)
        elif not target.path:
            connection.exec_driver_sql(schema.LOCK_EVENTS)
        head, held = whole_head(source), whole_head(target)
        theirs = (row.hash for row in linked_rows(target, held.position, held.hash))
        rows = linked_rows(source, head.position, head.hash)
        pairs = zip(theirs, rows, strict=False)
        if parting := next((row.position for chained, row in pairs if chained != row.hash), None):
            deque(rows, maxlen=0)  # If the source is damaged, that is the thing to say.
            raise RefusedError(_diverged(source, target, parting))
        if held.position > head.position:
            raise RefusedError(_ahead(source, target, head, held))
        recorder = LedgerApplication(connection, held.hash).recorder
        while some := [stored(row) for row in islice(rows, _ROWS_AT_ONCE)]:
            recorder.insert_events(some)
        if held.position < head.position:
            connection.execute(update(schema.head).values(position=head.position, hash=head.hash))
    return Copy(target.name, head.position, head.hash, head.position - held.position)


def _diverged(source: Database, target: Database, position: int) -> str:
    how = "is another ledger than" if position == 1 else f"differs, from event {position} on, from"
    return f"{target.name} {how} {source.name}, so nothing was copied. Copy to a new place."


def _ahead(source: Database, target: Database, head: Head, held: Head) -> str:
    return (
        f"{target.name} is at event {held.position}, ahead of {source.name} at {head.position}, "
        "so nothing was copied. Copy the other way, or to a new place."
    )
