"""Opens a ledger for a command: which one, as known when, for which actor, and with what workers."""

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
        "--db", envvar="INDEX_LEDGER_DB", metavar="PATH|URL", help="A SQLite path or a PostgreSQL URL."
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
        help="Who records this.",
    ),
]
AsKnown = Annotated[
    str | None,
    typer.Option("--as-known", metavar="POSITION|TIME", help="Answer from what was recorded by then."),
]
WorkerCount = Annotated[
    int | None,
    typer.Option(
        "--workers",
        min=1,
        metavar="N",
        show_default="by the number of indices and cores",
        help="Local processes to calculate in.",
    ),
]
Scheduler = Annotated[
    str,
    typer.Option(
        "--scheduler", metavar="ADDRESS", show_default=False, help="Calculate on this Dask cluster."
    ),
]


def opened(db: str, workers: int | None = None, scheduler: str = "") -> "Store":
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
    with opened(db) as store:
        yield store, store.log(parse_as_known(as_known))
