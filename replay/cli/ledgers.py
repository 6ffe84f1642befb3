"""Commands that create a ledger and say what it holds."""

from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from replay.cli.opening import DEFAULT_DB, Actor, AsKnown, Db, known
from replay.cli.options import First, Last, example
from replay.cli.printing.output import Format, Output, print_result, print_rows, say, table, warn

app = typer.Typer()
_LATEST_SHOWN = 50


@app.command(epilog=example("demo"))
def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to build the demo.")] = Path("demo"),
    db: Annotated[
        str | None, typer.Option(metavar="PATH|URL", help="Create the ledger here, and not at DIR/ledger.db.")
    ] = None,
) -> None:
    """Publish, correct and prove indices on a fictional market."""
    from replay.demo.story import tell

    for line in tell(folder, db):
        say(line)


@app.command(epilog=example("init --db ledger.db"))
def init(db: Db = DEFAULT_DB, actor: Actor = "") -> None:
    """Create an empty ledger."""
    from ledger.store import Store

    with Store.create(db, actor) as store:
        say(f"Created a ledger at {store.database.name}. Next: index-ledger adopt RULEBOOK")


@app.command(epilog=example("status --format json"))
def status(db: Db = DEFAULT_DB, as_known: AsKnown = None, output: Output = Format.table) -> None:
    """Show the latest position, the indices and pending proposals.

    Events are numbered from 1 in the order in which they were recorded. That number is an event's position,
    which --as-known takes.
    """
    from replay.audit.status import status

    with known(db, as_known) as (store, log):
        found = status(log, None if as_known else store.clock().date())
    lines = [f"Position {found.position}, hash {found.hash}"]
    if found.indices:
        lines += ["", *table(found.indices, ["index", "name", "series", "published_through"])]
    if found.pending:
        columns = ["proposal", "kind", "proposed_by", "summary"]
        lines += ["", "Awaiting a decision:", *table(found.pending, columns)]
    print_result(found, output, lines)
    warn(*found.warnings)


@app.command(epilog=example("log --topic action --security ACME", "log --position 212 --format json"))
def log(
    topic: Annotated[str | None, typer.Option(help="List only this topic, or this KIND of file.")] = None,
    index: Annotated[str | None, typer.Option(metavar="ID", help="List only this index's events.")] = None,
    security: Annotated[str | None, typer.Option(metavar="ID", help="List only events that name ID.")] = None,
    actor: Annotated[str | None, typer.Option(metavar="NAME", help="List only this actor's events.")] = None,
    first: First = None,
    last: Last = None,
    after: Annotated[
        int, typer.Option(min=0, metavar="POSITION", help="List only the events after this position.")
    ] = 0,
    position: Annotated[int | None, typer.Option(min=1, help="Show only the event at this position.")] = None,
    limit: Annotated[
        int | None,
        typer.Option(min=1, help=f"List this many of the latest events. A table shows {_LATEST_SHOWN}."),
    ] = None,
    db: Db = DEFAULT_DB,
    as_known: AsKnown = None,
    output: Output = Format.table,
) -> None:
    """List events, oldest first.

    A topic is a type of event, such as closes or action. --from and --to apply to the day that an event is
    about, not the day on which it was recorded. --position with --format json gives an event's whole body.
    """
    from ledger.codec import converter
    from replay.audit.log import EventFilter, LoggedEvent, entries
    from replay.output.formats import fields_of

    wanted = EventFilter(
        topic=topic, index=index, security=security, actor=actor, first=first, last=last, after=after
    )
    most = limit or (_LATEST_SHOWN if output is Format.table else None)
    with known(db, as_known) as (_, view):
        if position:
            entry = view.entry(position)
            rows = [fields_of(LoggedEvent.of(entry)) | {"event": converter.unstructure(entry.event)}]
        else:
            latest = islice(entries(view, wanted, newest_first=True), most)
            rows = [fields_of(LoggedEvent.of(entry)) for entry in latest][::-1]
    brief = ["position", "recorded_at", "topic", "actor", "source", "index", "date", "summary", "reason"]
    print_rows(rows, LoggedEvent, output, brief)
    if not limit and len(rows) == most:
        warn(f"These are the latest {most}. For more, give --limit N, a filter or --format csv.")
