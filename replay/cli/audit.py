"""Commands that explain a level, compare levels, and print a correction's notice."""

from decimal import Decimal
from pathlib import Path
from typing import Annotated

import typer

from replay.arguments import parse_as_known
from replay.cli import reading
from replay.cli.levels import Cold, View, Viewed
from replay.cli.opening import DEFAULT_DB, AsKnown, Db, known
from replay.cli.options import (
    FOUND_SOMETHING,
    Day,
    First,
    Last,
    Number,
    ProposalNumber,
    Series,
    decimal_option,
    example,
)
from replay.cli.printing.output import Format, Output, warn, write

app = typer.Typer()


@app.command(epilog=example("explain MVBJK 2024-03-15", "explain MVBJK 2024-03-15 --security LVS"))
def explain(
    series: Series,
    day: Day,
    security: Annotated[
        str | None,
        typer.Option("--security", metavar="ID", help="Explain only this member, with its history."),
    ] = None,
    view: Viewed = View.replayed,
    cold: Cold = False,
    db: Db = DEFAULT_DB,
    as_known: AsKnown = None,
    output: Output = Format.table,
) -> None:
    """Trace one level to its inputs, rules and people.

    A number in square brackets is the position of an event, which `log --position` shows.
    """
    from replay.audit.explain import explain
    from replay.cli.printing.explanation import print_explanation

    with known(db, as_known) as (store, log):
        print_explanation(explain(None if cold else store, log, series, day, security, view.value), output)


@app.command(epilog=example("diff MVBJK --before 212", "diff MVBJK --before 2024-03-15 --after 2024-04-30"))
def diff(
    series: Series,
    before: Annotated[str, typer.Option(metavar="POSITION|TIME", help="The earlier log position or time.")],
    after: Annotated[
        str | None,
        typer.Option(metavar="POSITION|TIME", show_default="now", help="The later log position or time."),
    ] = None,
    first: First = None,
    last: Last = None,
    cold: Cold = False,
    db: Db = DEFAULT_DB,
    output: Output = Format.table,
) -> None:
    """Show what changed a series between two points in time.

    The levels as known at --before are compared with the levels as known at --after. Each day's difference is
    split among the events that caused it, and the parts add up to the whole.
    """
    from replay.audit.diff import diff
    from replay.cli.printing.comparisons import print_difference

    points = parse_as_known(before), parse_as_known(after)
    with known(db, None) as (store, log):
        print_difference(diff(None if cold else store, log, series, *points, first, last), output)


@app.command(epilog=example("reconcile MVBJK official.csv --tolerance 0.01"))
def reconcile(
    series: Series,
    file: Annotated[str, typer.Argument(metavar="FILE", help="The file of levels to compare with.")],
    tolerance: Annotated[Number, decimal_option("--tolerance", "Allow this many index points.")] = None,
    divisor_tolerance: Annotated[
        Number, decimal_option("--divisor-tolerance", "Compare divisors too. 0.001 allows a 0.1% difference.")
    ] = None,
    view: Viewed = View.replayed,
    first: First = None,
    last: Last = None,
    file_series: Annotated[
        str | None, typer.Option(metavar="NAME", help="What the file calls the series, if not its ticker.")
    ] = None,
    columns: reading.Columns = None,
    encoding: reading.Encoding = None,
    date_order: reading.DateOrder = None,
    decimal_mark: reading.DecimalMark = None,
    sheet: reading.Sheet = None,
    cold: Cold = False,
    db: Db = DEFAULT_DB,
    as_known: AsKnown = None,
    output: Output = Format.table,
) -> None:
    """Compare a series with an outside file of levels.

    The file has the columns date and level, and may have divisor and series. A break is a day of the file
    that the ledger lacks, or that differs by more than the tolerance, which is 0 unless given. With
    --tolerance 0.01, 100.01 agrees with 100.00 and 100.02 does not. Any break exits with 1.
    """
    from replay.audit.reconcile import Tolerance, reconcile
    from replay.cli.printing.comparisons import print_reconciliation

    options = reading.read_options(
        columns, encoding=encoding, date_order=date_order, decimal_mark=decimal_mark, sheet=sheet
    )
    allowed = Tolerance(tolerance or Decimal(0), divisor_tolerance)
    with known(db, as_known) as (store, log):
        found = reconcile(
            None if cold else store, log, series, file, allowed, options,
            view=view.value, first=first, last=last, file_series=file_series,
        )  # fmt: skip
    print_reconciliation(found, output)
    if not found.ok:
        raise typer.Exit(FOUND_SOMETHING)


@app.command(epilog=example("notice 212", "notice 212 --index MVBJK --format csv"))
def notice(
    proposal: ProposalNumber,
    index: Annotated[str | None, typer.Option(metavar="ID", help="Print only this index's notice.")] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also write the approval's files again, to this folder."),
    ] = None,
    db: Db = DEFAULT_DB,
    output: Output = Format.table,
) -> None:
    """Print the client notice of an approved correction."""
    from projections.facts import Facts
    from replay.governance.documents import write_documents
    from replay.governance.notices import figures_text, notice_text, notices
    from replay.output.formats import json_text

    with known(db, None) as (store, log):
        index = index and Facts(log).index(index)
        found = [one for one in notices(store, log, proposal) if not index or one.index in ("", index)]
        written = write_documents(store, proposal, out) if out else []
    warn(*(f"Wrote {path}." for path in written))
    if output is Format.table:
        write("\n".join(map(notice_text, found)))
    else:
        write(json_text(found) if output is Format.json else figures_text(found))
    if not (found or written):
        of_index = f" of {index}" if index else ""
        warn(f"Proposal {proposal} changed no published figure{of_index}, so it has no notice.")
