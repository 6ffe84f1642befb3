"""A worker's side: it opens the ledger once for a command, and keeps what it has read between shares."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from threading import Lock
from typing import Any, Generic, TypeVar
from uuid import uuid4

from attrs import field, frozen

from ledger.archive import Archive, MemoryArchive
from ledger.errors import LedgerError, StoreError
from ledger.log import Log
from ledger.store import Store
from ledger.store.archive import SqlArchive
from ledger.store.head import linked_rows
from replay.version import VERSION

T = TypeVar("T")
Job = Callable[[Any, Log, Sequence[str]], list[T]]

_NO_PASSWORD = " A cluster is sent no password: give its workers PGPASSWORD."
_ONE_AT_A_TIME = Lock()
"""A cluster's worker may run several threads, and a log's caches are not made for that."""


@frozen
class View:
    """What a worker needs to open the same log as the command, and to check that it is the same."""

    location: str = field(repr=False)
    wait: float
    head: int
    hash: str
    stored: int
    checked: bool
    version: str
    command: str
    """An id unique to the command, so that a long-lived worker reads the log afresh for each command."""

    @staticmethod
    def of(location: str, wait: float, log: Log, checked: bool) -> "View":
        head = log.archive.row(log.archive.head)
        return View(location, wait, head.position, head.hash, log.stored, checked, VERSION, uuid4().hex)


@frozen(repr=False)
class Assignment(Generic[T]):
    view: View
    job: Job[T]
    indices: Sequence[str]


def carry_out(assignment: Assignment[T]) -> list[T] | LedgerError:
    """Run the job on one share of the indices.

    An error is returned, since a cluster would log it as a crash.
    """
    with _ONE_AT_A_TIME:
        try:
            store, log = _opened(assignment.view)
            with store:
                return assignment.job(store, log, assignment.indices)
        except LedgerError as error:
            return error


@lru_cache(maxsize=1)
def _opened(view: View) -> tuple[Store, Log]:
    if view.version != VERSION:
        raise StoreError(
            f"A worker has version {VERSION} of index-ledger, and this command {view.version}. "
            "Install the same one on every machine."
        )
    try:
        with Store(view.location, wait=view.wait) as store:
            return store, Log(_archive(store, view), view.stored)
    except LedgerError as error:
        hint = _NO_PASSWORD if "password" in str(error) else ""
        raise StoreError(f"A worker could not open the ledger. {error}{hint}") from None


def _archive(store: Store, view: View) -> Archive:
    archive = SqlArchive(store.database.reading, view.head)
    if [row.hash for row in archive.fetch([view.head])] != [view.hash]:
        raise StoreError(
            f"It finds another ledger at {store.database.name}, or one that is behind. "
            "Give a --db that means the same on every machine."
        )
    if view.checked:
        return MemoryArchive(linked_rows(store.database, view.head, view.hash), view.head)
    return archive
