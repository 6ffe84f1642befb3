"""Commands that report levels, holdings and divisors."""

from enum import StrEnum
from typing import Annotated

import typer

from ledger.errors import RefusedError
from replay.cli.opening import DEFAULT_DB, AsKnown, Db, known
from replay.cli.options import Day, First, Last, Series, example, flag
from replay.cli.printing.output import Format, Output, print_rows, warn

app = typer.Typer()


class View(StrEnum):
    replayed = "replayed"
    published = "published"
    first_published = "first-published"


Viewed = Annotated[View, typer.Option(help="Take levels as the facts now give them, or as published.")]
Cold = Annotated[bool, flag("--cold", "Replay from the base date, without the snapshots that save time.")]


@app.command(
    epilog=example("levels MVBJK --from 2024-01-02", "levels MVBJK --view first-published --format csv")
)
def levels(
    series: Series,
    first: First = None,
    last: Last = None,
    view: Viewed = View.replayed,
    status: Annotated[
        bool, flag("--status", "Show whether each day is published, restated or left standing.")
    ] = False,
    cold: Cold = False,
    db: Db = DEFAULT_DB,
    as_known: AsKnown = None,
    output: Output = Format.table,
) -> None:
    """Show a series' levels and divisors.

    Replayed levels run to the last day on which a member has a price. Say a day was published at 1,100 and
    restated to 1,050: --view first-published shows 1,100, and --view published shows 1,050.
    """
    from replay.levels import DayLevel, Level, history, levels

    if status and view is not View.replayed:
        raise RefusedError(
            "--status shows each day both as first and as last published.", "Leave out --view."
        )
    with known(db, as_known) as (store, log):
        if status:
            days = history(None if cold else store, log, series, first, last)
            print_rows(days.days, DayLevel, output)
            warn(*days.warnings)
        else:
            found = levels(None if cold else store, log, series, first, last, view.value)
            print_rows(found, Level, output)
            warn(*found.warnings)


@app.command(epilog=example("holdings MVBJK 2024-03-15 --next-open"))
def holdings(
    series: Series,
    day: Day,
    next_open: Annotated[
        bool, flag("--next-open", "Show the holdings at the next open, after that night's adjustments.")
    ] = False,
    cold: Cold = False,
    db: Db = DEFAULT_DB,
    as_known: AsKnown = None,
    output: Output = Format.table,
) -> None:
    """Show a series' members, prices and weights at a close."""
    from projections.calculation import Holding
    from replay.levels import holdings

    with known(db, as_known) as (store, log):
        found = holdings(None if cold else store, log, series, day, next_open)
    print_rows(found, Holding, output)
    warn(*found.warnings)


@app.command(epilog=example("divisors MVBJK --from 2024-01-02 --format csv"))
def divisors(
    series: Series,
    first: First = None,
    last: Last = None,
    cold: Cold = False,
    db: Db = DEFAULT_DB,
    as_known: AsKnown = None,
    output: Output = Format.table,
) -> None:
    """Show every divisor change and adjustment, with its cause."""
    from projections.calculation import Adjustment
    from replay.levels import divisors
    from replay.output.formats import columns_of

    with known(db, as_known) as (store, log):
        found = divisors(None if cold else store, log, series, first, last)
    print_rows(found, Adjustment, output, [column for column in columns_of(Adjustment) if column != "series"])
    warn(*found.warnings)
