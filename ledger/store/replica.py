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
from ledger.store.head import linked_rows, whole_head
from ledger.store.store import Store, holds_a_ledger

_ROWS_AT_ONCE = 512


@frozen
class Copy:
    """The result of a copy: the target, and the position and hash at which it ends."""

    target: str
    position: int
    hash: str
    copied: int
    """The number of events that the target did not have before."""


def copy(store: Store, location: str | Path, through: int | None = None) -> Copy:
    """Copies to `location` all the events that it lacks, or none of them.

    With `through`, the copy ends with the batch that holds that position.
    Both chains are checked from the start. The source is only read, never locked.
    """
    source = store.database
    end = store.log(through)  # No target is made for what is not a ledger, or for a position that it lacks.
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
        if through is not None:
            head = head._replace(position=end.stored, hash=end.archive.row(end.stored).hash)
        theirs = (row.hash for row in linked_rows(target, held.position, held.hash))
        rows = linked_rows(source, head.position, head.hash)
        pairs = zip(theirs, rows, strict=False)
        if parting := next((row.position for chained, row in pairs if chained != row.hash), None):
            deque(rows, maxlen=0)  # If the source is damaged, that is the thing to say.
            how = "is another ledger than" if parting == 1 else f"differs, from event {parting} on, from"
            raise RefusedError(
                f"{target.name} {how} {source.name}, so nothing was copied. Copy to a new place."
            )
        if held.position > head.position:
            raise RefusedError(
                f"{target.name} is at event {held.position}, ahead of {source.name} at {head.position}, "
                f"so nothing was copied. Copy {'' if through else 'the other way, or '}to a new place."
            )
        recorder = LedgerApplication(connection, held.hash).recorder
        while some := [stored(row) for row in islice(rows, _ROWS_AT_ONCE)]:
            recorder.insert_events(some)
        if held.position < head.position:
            connection.execute(update(schema.head).values(position=head.position, hash=head.hash))
    return Copy(target.name, head.position, head.hash, head.position - held.position)
