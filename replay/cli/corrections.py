"""Commands that propose corrections and committee decisions."""

from datetime import date
from typing import Annotated, Any

import typer

from ledger.errors import RefusedError
from replay.cli import reading
from replay.cli.opening import DEFAULT_DB, Actor, Db, Scheduler, WorkerCount, opened
from replay.cli.options import (
    DryRun,
    Index,
    Number,
    ProposalNumber,
    Reason,
    date_option,
    decimal_option,
    example,
    flag,
)
from replay.cli.printing.impact import print_assessment
from replay.cli.printing.output import Format, Output

app = typer.Typer()


@app.command(
    epilog=example(
        'correct prices fixed.csv --reason "The vendor resent 4 March"',
        'correct actions right.csv --also-retract actions=wrong.csv --reason "The split was dated a day '
        'early"',
        'correct rulebook mine.toml --reason "The fee was mistyped"',
        'correct ticks fixed.csv --index STREAM --reason "The exchange cancelled the trade"',
    )
)
def correct(
    kind: Annotated[
        str, typer.Argument(metavar="KIND", help=f"The files hold a rulebook, ticks, {reading.KINDS}.")
    ],
    files: reading.Files,
    reason: Reason = "",
    retract: Annotated[bool, flag("--retract", "Withdraw the facts that the files name.")] = False,
    also: Annotated[
        list[str] | None,
        typer.Option(metavar="KIND=FILE", help="Propose this file's rows too. Repeat it for more files."),
    ] = None,
    also_retract: Annotated[
        list[str] | None,
        typer.Option(metavar="KIND=FILE", help="Withdraw this file's facts too. Repeat it for more files."),
    ] = None,
    effective: Annotated[
        date | None, date_option("--effective", "The start of the rulebook's version, if it has several.")
    ] = None,
    dry_run: DryRun = False,
    security: reading.OneSecurity = None,
    index: Annotated[
        str | None, typer.Option(metavar="ID", help="The index that the baskets or ticks belong to.")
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
    """Propose to replace, add or withdraw facts or rules.

    Each row replaces the recorded fact about the same thing and day, or adds a fact that was missing. A
    rulebook replaces the text of one version, its base included. Nothing changes until another actor
    runs `approve`, and the original stays in the log.
    """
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

        if also or also_retract or effective:
            raise RefusedError(
                "Ticks are corrected on their own. Leave out --also, --also-retract and --effective."
            )
        if options != reading.read_options(None, index=index):
            raise RefusedError("Ticks have one layout, so of the options for reading give only --index.")
        with opened(db) as store:
            print_assessment(correct_ticks(store, index, files, retract, actor, reason, dry_run), output)
        return
    with opened(db, workers, scheduler) as store:
        print_assessment(
            correct(store, proposed, withdrawn, options, actor, reason, dry_run, effective), output
        )


@app.command(
    epilog=example(
        'decide delete MVBJK ACME --effective 2024-03-18 --price 0 --reason "Suspended and worthless"',
        'decide substitute SOLGAME ACME --with BOLT --effective 2024-03-18 --reason "Taken over"',
    )
)
def decide(
    kind: Annotated[str, typer.Argument(metavar="TYPE", help="The type of decision, from the table above.")],
    index: Index,
    effective: Annotated[date, date_option("--effective", "The decision applies from this day's open.")],
    security: Annotated[
        str, typer.Argument(metavar="[SECURITY]", help="The security that is decided on.")
    ] = "",
    other: Annotated[str, typer.Option("--with", metavar="ID", help="The successor in a substitution.")] = "",
    price: Annotated[Number, decimal_option("--price", "The price to set, or the exit price.")] = None,
    shares: Annotated[Number, decimal_option("--shares", "The joining member's share count.")] = None,
    weight: Annotated[Number, decimal_option("--weight", "The member's weight: 0.05 is 5%.")] = None,
    free_float: Annotated[Number, decimal_option("--free-float", "The float factor: 0.85 is 85%.")] = None,
    announced: Annotated[
        date | None, date_option("--announced", "When the decision was announced, if not today.")
    ] = None,
    reason: Reason = "",
    dry_run: DryRun = False,
    db: Db = DEFAULT_DB,
    actor: Actor = "",
    output: Output = Format.table,
) -> None:
    """Propose a committee decision, and show its impact.

    Nothing changes until another actor runs `approve`.

    \b
    TYPE        What it does
    add         Adds SECURITY at --weight, at --shares, or at its recorded count.
    delete      Removes SECURITY at its last close, or at --price.
    substitute  Replaces SECURITY by the security given in --with.
    keep        Keeps SECURITY despite an exit, such as a delisting.
    price       Uses --price in place of SECURITY's close on that day.
    float       Sets SECURITY's --free-float until the next basket.
    reweight    Sets SECURITY to --weight, or reweights all by the rulebook.
    disruption  Starts a market disruption.
    resume      Ends a market disruption.
    withhold    Gives no level on that day, and withdraws a published one.
    cease       Ends the index. --effective is the first day with no level.
    """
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
    """Propose to reverse a correction, decision or review.

    The reversal is a proposal of its own, which another actor must approve. It is refused if a fact has
    changed again since.
    """
    from replay.governance.undo import undo

    with opened(db, workers, scheduler) as store:
        print_assessment(undo(store, proposal, actor, reason), output)


@app.command(epilog=example('recalculate --reason "Release 1.1 mends the float of added members"'))
def recalculate(
    indices: Annotated[
        list[str] | None, typer.Argument(metavar="[INDEX]...", help="The indices to recalculate, if not all.")
    ] = None,
    reason: Reason = "",
    dry_run: DryRun = False,
    workers: WorkerCount = None,
    scheduler: Scheduler = "",
    db: Db = DEFAULT_DB,
    actor: Actor = "",
    output: Output = Format.table,
) -> None:
    """Propose to settle figures that an earlier release got wrong.

    A release that mends the calculation may not give a figure that an earlier one published. `verify` then
    says so, and the index cannot be published or corrected until another actor approves this proposal. Its
    impact, policy, outcomes and notice are those of a correction.
    """
    from replay.governance.recalculate import recalculate

    with opened(db, workers, scheduler) as store:
        print_assessment(recalculate(store, indices or [], actor, reason, dry_run), output)
