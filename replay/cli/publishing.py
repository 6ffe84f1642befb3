"""The command that publishes levels."""

from datetime import date
from typing import Annotated

import typer

from ledger.errors import RefusedError
from replay.cli.opening import DEFAULT_DB, Actor, Db, Scheduler, WorkerCount, opened
from replay.cli.options import Reason, date_option, example, flag
from replay.cli.printing.output import Format, Output, counted, print_result, warn

app = typer.Typer()


@app.command(epilog=example("publish MVBJK --through 2024-03-15", "publish --all --through 2024-03-15"))
def publish(
    through: Annotated[date, date_option("--through", "The last day to publish.")],
    indices: Annotated[
        list[str] | None, typer.Argument(metavar="INDEX...", help="The ids of the indices to publish.")
    ] = None,
    every: Annotated[bool, flag("--all", "Publish every index, all or nothing.")] = False,
    accept_warnings: Annotated[bool, flag("--accept-warnings", "Publish despite open findings.")] = False,
    reason: Reason = "",
    workers: WorkerCount = None,
    scheduler: Scheduler = "",
    db: Db = DEFAULT_DB,
    actor: Actor = "",
    output: Output = Format.table,
) -> None:
    """Record the levels of all of an index's series as published.

    The days to be published are checked first, as by `check`, and an open finding stops the publication.
    --accept-warnings, which needs a --reason, records the findings as accepted. Once a level is published,
    only an approved proposal can change it.
    """
    from replay.operations.publish import publish
    from replay.output.formats import fields_of

    if bool(indices) == every:
        raise RefusedError("Name the indices to publish, or give --all, but not both.")
    with opened(db, workers, scheduler) as store:
        done = publish(store, indices or [], through, actor, accept_warnings, reason)
    lines, rows = [], []
    for publication in done:
        if not any(publication.levels.values()):
            lines.append(f"{publication.index} has no new level to publish through {through}.")
        for ticker, own in publication.levels.items():
            rows += [{"series": ticker} | fields_of(level) for level in own]
            lines += [
                f"Published {counted(len(own), 'level')} of {ticker}: {last.level} on {last.date}."
                for last in own[-1:]
            ]
    print_result({"published": done}, output, lines, rows)
    warn(*(warning for publication in done for warning in publication.warnings))
