"""Opens the ledger for a command, and holds the options for its address, actor and workers."""

import getpass
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.errors import RefusedError
from replay.arguments import parse_as_known

if TYPE_CHECKING:
    from ledger.log import Log
    from ledger.store import Store

DEFAULT_DB = "ledger.db"


def _actor(given: str) -> str:
    try:
        return given or getpass.getuser()
    except (KeyError, OSError):
        raise RefusedError("Every event names its actor, and there is no login name. Give --actor.") from None


Db = Annotated[
    str,
    typer.Option(
        "--db",
        envvar="INDEX_LEDGER_DB",
        metavar="PATH|URL",
        help="The ledger's SQLite file or PostgreSQL URL.",
    ),
]
Actor = Annotated[
    str,
    typer.Option(
        "--actor",
        envvar="INDEX_LEDGER_ACTOR",
        callback=_actor,
        metavar="NAME",
        show_default="the login name",
        help="Who is acting. The log names them on each event.",
    ),
]
AsKnown = Annotated[
    str | None,
    typer.Option(metavar="POSITION|TIME", help="Use only what was recorded by this log position or time."),
]
WorkerCount = Annotated[
    int | None,
    typer.Option(
        "--workers",
        min=1,
        metavar="N",
        show_default="by the number of indices and cores",
        help="How many local processes calculate the indices.",
    ),
]
Scheduler = Annotated[str, typer.Option(metavar="ADDRESS", help="Calculate on the Dask cluster at ADDRESS.")]


def opened(db: str, workers: int | None = None, scheduler: str = "") -> "Store":
    """Open the ledger. INDEX_LEDGER_WAIT sets how many seconds to wait for another writer."""
    from ledger.store import Store, Workers
    from ledger.store.database import WAIT_SECONDS

    if workers and scheduler:
        raise RefusedError("--workers is for local processes, and --scheduler for a cluster. Give only one.")
    given = os.environ.get("INDEX_LEDGER_WAIT")
    try:
        wait = float(given or WAIT_SECONDS)
    except ValueError:
        raise RefusedError(f"INDEX_LEDGER_WAIT is {given!r}. Set it to a number of seconds.") from None
    return Store(db, wait=wait, workers=Workers(workers, scheduler))


@contextmanager
def known(db: str, as_known: str | None) -> Iterator[tuple["Store", "Log"]]:
    """Open the ledger, and give it with its log as known at a position or time, or else in full."""
    with opened(db) as store:
        yield store, store.log(parse_as_known(as_known))
