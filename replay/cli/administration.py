"""Commands that rebuild a ledger's derived tables, and copy a ledger."""

from typing import Annotated

import typer

from replay.cli.opening import DEFAULT_DB, Db, opened
from replay.cli.options import example
from replay.cli.printing.output import Format, Output, counted, print_result, print_rows, warn

app = typer.Typer()


@app.command(epilog=example("rebuild"))
def rebuild(db: Db = DEFAULT_DB, output: Output = Format.table) -> None:
    """Rebuild the analysts' tables and the snapshots.

    Both are derived from the log, so no event is recorded and no level changes.
    """
    from replay.readmodel.upkeep import Progress, rebuild

    with opened(db) as store:
        found = rebuild(store)
    print_rows(found, Progress, output, ["index", "position", "through"])
    warn(*(f"The tables of {one.index} stop early. {one.stopped}" for one in found if one.stopped))


@app.command(
    epilog=example(
        "copy backup.db",
        "copy earlier.db --through 212",
        "copy postgresql://ops@localhost/indices --db ledger.db",
    )
)
def copy(
    target: Annotated[
        str, typer.Argument(metavar="TARGET", help="The copy's SQLite file or PostgreSQL URL.")
    ],
    through: Annotated[
        int | None,
        typer.Option(min=1, metavar="POSITION", help="End the copy with the batch that holds this event."),
    ] = None,
    db: Db = DEFAULT_DB,
    output: Output = Format.table,
) -> None:
    """Copy the ledger, or bring an earlier copy up to date.

    The ledger at --db stays in use. The hash chain is checked, and a target whose events differ from the
    ledger's is refused. With --through, the copy is the ledger as an earlier release left it, which that
    release can verify.
    """
    from ledger.store.replica import copy

    with opened(db) as store:
        done = copy(store, target, through)
    line = (
        f"Copied {counted(done.copied, 'event')}. {done.target} is at position {done.position}, "
        f"hash {done.hash}"
    )
    hint = "Before you work in the copy, fill its read models with: index-ledger rebuild"
    print_result(done, output, [line, hint] if done.copied == done.position else [line])
