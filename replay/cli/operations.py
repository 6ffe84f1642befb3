"""Commands that check an index's data and write its daily files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.errors import RefusedError
from replay.cli.opening import DEFAULT_DB, Actor, AsKnown, Db, known
from replay.cli.options import FOUND_SOMETHING, Day, First, Index, Last, Reason, example, flag
from replay.cli.printing.output import Format, Output, counted, print_result, print_rows, say, warn

if TYPE_CHECKING:
    from projections.checks import Finding

app = typer.Typer()


@app.command(
    epilog=example(
        "check MVBJK --from 2024-03-15",
        'check MVBJK --from 2024-03-15 --security ACME --accept --reason "A takeover bid"',
    )
)
def check(
    index: Index,
    first: First = None,
    last: Last = None,
    security: Annotated[
        str | None, typer.Option(metavar="ID", help="Check only this security, or a pair such as EUR/USD.")
    ] = None,
    every: Annotated[bool, flag("--all", "List accepted findings too.")] = False,
    accept: Annotated[bool, flag("--accept", "Record that the open findings need no fix.")] = False,
    reason: Reason = "",
    db: Db = DEFAULT_DB,
    as_known: AsKnown = None,
    actor: Actor = "",
    output: Output = Format.table,
) -> None:
    """Look for faults in the data, and say how to fix each.

    Each suspected fault is a finding, which stays open until the data is mended or the finding is accepted
    with a reason. Without --from, the check starts on the base date. Any open finding exits with 1.
    """
    from projections.checks import Finding
    from replay.operations.check import accept as accept_findings
    from replay.operations.check import check

    if accept and as_known:
        raise RefusedError("Findings are accepted as they are now. Leave out --as-known.")
    with known(db, as_known) as (store, log):
        if accept:
            found = accept_findings(store, index, first, last, actor, reason, security)
        else:
            found = check(store, log, index, first, last, security)
    still_open = [finding for finding in found if finding.status == "open"]
    shown = [f for f in found if every or f.status == "open" or (f.accepted_in or 0) > log.stored]
    if output is Format.table:
        say(*(line for finding in shown for line in _described(finding)))
    else:
        print_rows(shown, Finding, output)
    stopping, accepted = sum(f.stops_publication for f in still_open), len(found) - len(still_open)
    summary = "No open findings."
    if still_open:
        summary = (
            f"{counted(len(still_open), 'open finding')}, of which {stopping:,} would stop a publication."
        )
    (say if output is Format.table else warn)(f"{summary} {accepted:,} accepted." if accepted else summary)
    if still_open and output is Format.table and not accept:
        say('If the data is right, add: --accept --reason "…". --from, --to and --security narrow it.')
    warn(*found.warnings)
    if still_open:
        raise typer.Exit(FOUND_SOMETHING)


def _described(finding: "Finding") -> list[str]:
    days = f"{finding.date} to {finding.through}" if finding.through > finding.date else finding.date
    heading, problem = f"{days}  {finding.check}", f"  {finding.problem}"
    if finding.accepted_in:
        return [f"{heading}  (accepted in event {finding.accepted_in})", problem, ""]
    stops = "  (stops a publication)" if finding.stops_publication else ""
    fix = [f"  Fix: {finding.fix}"] if finding.fix else []
    return [heading + stops, problem, f"  Likely cause: {finding.cause}", *fix, ""]


@app.command(
    epilog=example("files STREAM 2024-03-15 --out outbox", "files STREAM 2024-03-15 --out old --as-known 212")
)
def files(
    index: Index,
    day: Day,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write the files to.")],
    db: Db = DEFAULT_DB,
    as_known: AsKnown = None,
    output: Output = Format.table,
) -> None:
    """Write a day's closing, next-open, action and level files.

    These are the files that clients receive. They are marked provisional until the day is published.
    """
    from replay.operations.daily_files import DailyFile, write_files

    with known(db, as_known) as (store, log):
        written = write_files(store, log, index, day, out)
    print_rows(written, DailyFile, output)
    if written[0].status == "provisional":
        warn(f"{day} is not published, so the files are marked provisional. See: index-ledger publish")
    warn(*written.warnings)


@app.command(epilog=example("handover MVBJK 2024-03-28 --out mvbjk"))
def handover(
    index: Index,
    day: Day,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The new or empty folder to write to.")],
    db: Db = DEFAULT_DB,
    as_known: AsKnown = None,
    output: Output = Format.table,
) -> None:
    """Write the files from which another ledger continues an index.

    They hold the rules, the holdings at that close, all that is in flight, and the market's history. The
    commands that load them are printed.
    """
    from replay.operations.handover import handover

    with known(db, as_known) as (store, log):
        done = handover(store, log, index, day, out)
    heading = f"Wrote {done.index} at the close of {done.date}. To continue it in another ledger:"
    print_result(done, output, [heading, *(f"  {line}" for line in done.commands)])
    warn(*done.warnings)
