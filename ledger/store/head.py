"""Where a stored log ends, and whether its rows lead there."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from sqlalchemy import func, select

from ledger.chain import BrokenChainError, walk
from ledger.entry import FORMAT, Row
from ledger.errors import StoreError
from ledger.store import schema
from ledger.store.archive import SqlArchive
from ledger.store.database import Database

_LAST_STORED = select(func.max(schema.events.c.position)).scalar_subquery()
_HEAD = select(schema.head, _LAST_STORED)
_RESTORE = "Run index-ledger verify, and restore the ledger from a copy."


class Head(NamedTuple):
    """The position and hash that the last append noted, and the last position that is in fact stored."""

    position: int
    hash: str
    last_stored: int


def read_head(database: Database) -> Head:
    """Reads the head and the last stored position in one statement, so that no append falls between."""
    with database.reading() as connection:
        found = connection.execute(_HEAD).all()
    if len(found) != 1 or [type(value) for value in found[0][:3]] != [int, int, str] or found[0][0] < FORMAT:
        raise StoreError(
            f"{database.name} is damaged: its head table cannot be read. Restore it from a copy."
        )
    stored_format, position, chained, last = found[0]
    if stored_format > FORMAT:
        raise StoreError(
            f"{database.name} is in format {stored_format}, from a newer version of index-ledger. "
            f"This one reads format {FORMAT}. Install the newer version."
        )
    return Head(position, chained, last or 0)


def whole_head(database: Database) -> Head:
    """The head of a log that ends where its last append left it. Any other log is refused."""
    head = read_head(database)
    if head.position != head.last_stored:
        raise StoreError(
            f"{database.name} ends at event {head.last_stored}, but was left at event {head.position}. "
            f"{_RESTORE}"
        )
    return head


def linked_rows(database: Database, position: int, chained: str) -> Iterator[Row]:
    """Yields every row through a position, checking the chain, and raises where it breaks.

    The last row is yielded only if its hash is `chained`, which proves all the rows before it.
    """
    last = 0
    with suppress(BrokenChainError):
        for row in walk(SqlArchive(database.reading, position).scan(1, position)):
            if row.position < position or row.hash == chained:
                last = row.position
                yield row
    if last != position:
        raise StoreError(f"The chain of {database.name} breaks at event {last + 1}.", _RESTORE)
