"""Commands that propose corrections and committee decisions."""

from datetime import date
from typing import Annotated, Any

import typer

from ledger.errors import RefusedError
from replay.cli import reading
from replay.cli.opening import DEFAULT_DB, Actor, Db, Scheduler, WorkerCount
from replay.cli.options import (
    DryRun,
    Index,
    Number,
    ProposalNumber,
    Reason,
    date_option,
    decimal_option,
    example,
    opened,
)
from replay.cli.printing.impact import print_assessment
from replay.cli.printing.output import Format, Output

app = typer.Typer()
_DECISIONS = "add, delete, substitute, keep, price, float, reweight, disruption, resume or cease"


@app.command(
    epilog=example(
        'correct prices fixed.csv --reason "The vendor resent 4 March"',
        'correct actions right.csv --also-retract actions=wrong.csv --reason "The split was dated a day '
        'early"',
        'correct ticks fixed.csv --index STREAM --reason "The exchange cancelled the trade"',
    )
)
def correct(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=f"Either ticks, or one of {reading.KINDS}.")],
    files: reading.Files,
    reason: Reason = "",
    retract: Annotated[
        bool, typer.Option("--retract", help="Withdraw the rows that the files name.")
    ] = False,
    also: Annotated[list[str] | None, typer.Option(metavar="KIND=FILE", help="More rows to propose.")] = None,
    also_retract: Annotated[
        list[str] | None, typer.Option(metavar="KIND=FILE", help="More to withdraw.")
    ] = None,
    dry_run: DryRun = False,
    security: reading.OneSecurity = None,
    index: Annotated[
        str | None, typer.Option("--index", metavar="ID", help="The index of a basket file, or of ticks.")
    ] = None,
    columns: reading.Columns = None,
    encoding: reading.Encoding = None,
    date_order: reading.DateOrder = None,
    decimal_mark: reading.DecimalMark = None,
    sheet: reading.Sheet = None,
    skip_unknown: reading.SkipUnknown = False,
    share_basis: reading.ShareBasis = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = "",
    db: Db = DEFAULT_DB,
    actor: Actor = "",
    output: Output = Format.table,
) -> None:
    """Propose to replace, add or withdraw facts, with the impact."""
    from replay.governance.correct import correct

    options = reading.read_options(
        columns, security=security, index=index, encoding=encoding, date_order=date_order,
        decimal_mark=decimal_mark, sheet=sheet, skip_unknown=skip_unknown, share_basis=share_basis,
    )  # fmt: skip
    proposed = reading.pairs(also, "--also", "fx=rates.csv")
    withdrawn = reading.pairs(also_retract, "--also-retract", "actions=wrong.csv")
    (withdrawn if retract else proposed).extend((kind, file) for file in files)
    if any(named == "ticks" for named, _ in proposed + withdrawn):
        from replay.governance.correct_ticks import correct_ticks

        if also or also_retract:
            raise RefusedError("Ticks are corrected on their own. Leave out --also and --also-retract.")
        if options != reading.read_options(None, index=index):
            raise RefusedError("Ticks have one layout, so of the options for reading give only --index.")
        with opened(db) as store:
            print_assessment(correct_ticks(store, index, files, retract, actor, reason, dry_run), output)
        return
    with opened(db, workers, scheduler) as store:
        print_assessment(correct(store, proposed, withdrawn, options, actor, reason, dry_run), output)


@app.command(
    epilog=example(
        'decide delete MVBJK ACME --effective 2024-03-18 --price 0 --reason "Suspended and worthless"',
        'decide substitute SOLGAME ACME --with BOLT --effective 2024-03-18 --reason "Taken over"',
    )
)
def decide(
    kind: Annotated[str, typer.Argument(metavar="TYPE", help=f"One of {_DECISIONS}.")],
    index: Index,
    effective: Annotated[date, date_option("--effective", "The day from whose open it is in force.")],
    security: Annotated[
        str, typer.Argument(metavar="[SECURITY]", show_default=False, help="Whom it concerns.")
    ] = "",
    other: Annotated[
        str, typer.Option("--with", metavar="ID", show_default=False, help="The successor.")
    ] = "",
    price: Annotated[Number, decimal_option("--price", "The price to set, or to leave at.")] = None,
    shares: Annotated[Number, decimal_option("--shares", "The shares of a new member.")] = None,
    weight: Annotated[Number, decimal_option("--weight", "A member's weight, as a fraction of 1.")] = None,
    free_float: Annotated[
        Number, decimal_option("--free-float", "A float factor, as a fraction of 1.")
    ] = None,
    announced: Annotated[
        date | None, date_option("--announced", "When it was announced, if not today.")
    ] = None,
    reason: Reason = "",
    dry_run: DryRun = False,
    db: Db = DEFAULT_DB,
    actor: Actor = "",
    output: Output = Format.table,
) -> None:
    """Propose a committee decision, and show its impact."""
    from ledger.events.composition import Decision
    from replay.governance.decide import decide

    unchecked: Any = kind
    decision = Decision(
        index, effective, unchecked, security, other, price, shares, weight, free_float, announced
    )
    with opened(db) as store:
        print_assessment(decide(store, decision, actor, reason, dry_run), output)


@app.command(epilog=example('undo 212 --reason "The first vendor was right"'))
def undo(
    proposal: ProposalNumber,
    reason: Reason = "",
    workers: WorkerCount = None,
    scheduler: Scheduler = "",
    db: Db = DEFAULT_DB,
    actor: Actor = "",
    output: Output = Format.table,
) -> None:
    """Propose to reverse an approved correction, decision or review."""
    from replay.governance.propose import undo

    with opened(db, workers, scheduler) as store:
        print_assessment(undo(store, proposal, actor, reason), output)
