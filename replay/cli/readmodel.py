"""The command that rebuilds the read models."""

import typer

from replay.cli.options import DEFAULT_DB, Db, Format, Output, example, opened
from replay.cli.printing.output import print_rows, warn

app = typer.Typer()


@app.command(epilog=example("rebuild"))
def rebuild(db: Db = DEFAULT_DB, output: Output = Format.table) -> None:
    """Rebuild the analysts' tables and the snapshots. It records no event."""
    from replay.readmodel import Progress, rebuild

    with opened(db) as store:
        found = rebuild(store)
    print_rows(found, Progress, output, ["index", "position", "through"])
    warn(*(f"The tables of {one.index} stop early. {one.stopped}" for one in found if one.stopped))
