"""Commands that list proposals, and approve, reject or withdraw them."""

from pathlib import Path
from typing import Annotated

import typer

from ledger.errors import RefusedError
from replay.cli.opening import DEFAULT_DB, Actor, AsKnown, Db, Scheduler, WorkerCount, known, opened
from replay.cli.options import DryRun, ProposalNumber, Reason, example, flag
from replay.cli.printing.impact import print_assessment
from replay.cli.printing.output import Format, Output, counted, print_result, print_rows, warn

app = typer.Typer()


@app.command(epilog=example("proposals --pending"))
def proposals(
    pending: Annotated[bool, flag("--pending", "List only undecided proposals.")] = False,
    db: Db = DEFAULT_DB,
    as_known: AsKnown = None,
    output: Output = Format.table,
) -> None:
    """List proposals, and what became of them."""
    from replay.audit.status import ProposalStatus, list_proposals

    with known(db, as_known) as (_, log):
        print_rows(list_proposals(log, pending), ProposalStatus, output)


@app.command(epilog=example("impact 212"))
def impact(
    proposal: ProposalNumber,
    dry_run: DryRun = False,
    workers: WorkerCount = None,
    scheduler: Scheduler = "",
    db: Db = DEFAULT_DB,
    actor: Actor = "",
    output: Output = Format.table,
) -> None:
    """Show what a proposal would do to the levels.

    If the impact has changed while the proposal was pending, this records that it was shown again. The
    proposal cannot be approved until then.
    """
    from projections import proposals
    from replay.governance.propose import impact_of, show_impact

    with opened(db, workers, scheduler) as store:
        proposed = proposals.proposal(log := store.log(), proposal)
        found = impact_of(store, log, proposed) if dry_run else show_impact(store, proposal, actor)
        print_assessment(found, output, proposed.status == "pending" and not found.is_stale)


@app.command(
    epilog=example(
        'approve 212 --reason "Checked against the exchange"',
        'approve 212 --outcome restate --outcome WAGR=stand --reason "…"',
    )
)
def approve(
    proposal: ProposalNumber,
    reason: Reason = "",
    outcomes: Annotated[
        list[str] | None,
        typer.Option(
            "--outcome",
            metavar="[INDEX=]restate|forward|stand",
            help="Choose the outcome for every index, or for one.",
        ),
    ] = None,
    override: Annotated[bool, flag("--override", "Allow an outcome that breaks the policy.")] = False,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            show_default="notices, beside the ledger",
            help="The folder to write notices and pro-formas to.",
        ),
    ] = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = "",
    db: Db = DEFAULT_DB,
    actor: Actor = "",
    output: Output = Format.table,
) -> None:
    """Approve another actor's proposal, which then takes effect.

    If the proposal changes published levels, each index gets an outcome. The rulebook's policy either
    requires a restatement or leaves the choice to you. --override is recorded as a deviation from the policy.

    \b
    restate  Republish the levels that differ.
    forward  Leave published levels. The next level steps to the corrected one.
    stand    Leave published levels, and carry on from them without a step.
    """
    from replay.governance.documents import approve_and_notify

    chosen: dict[str, str] = {}
    for index, _, outcome in (text.rpartition("=") for text in outcomes or ()):
        if chosen.setdefault(index.upper(), outcome) != outcome:
            raise RefusedError(f"--outcome gives {index or 'every index'} two outcomes. Give one.")
    with opened(db, workers, scheduler) as store:
        done = approve_and_notify(store, proposal, actor, reason, chosen, override, out)
    lines = [f"Approved proposal {proposal}, in event {done.position}."]
    for one in done.outcomes:
        restated = f"{counted(one.restated_days, 'day')} restated"
        effect = restated if one.outcome == "restate" else "published levels stand"
        deviation = ", as a deviation from its policy" if one.deviation else ""
        lines.append(f"{one.index}: {one.outcome}, {effect}{deviation}.")
    lines += [f"Wrote {path}" for path in done.documents]
    print_result(done, output, lines, done.outcomes)
    warn(*done.warnings)


@app.command(epilog=example('reject 212 --reason "The recorded close is right"'))
def reject(
    proposal: ProposalNumber,
    reason: Reason = "",
    db: Db = DEFAULT_DB,
    actor: Actor = "",
    output: Output = Format.table,
) -> None:
    """Reject another actor's proposal, which stays in the log."""
    from replay.governance.approve import reject

    with opened(db) as store:
        position = reject(store, proposal, actor, reason)
    line = f"Rejected proposal {proposal}, in event {position}."
    print_result({"proposal": proposal, "position": position}, output, [line])


@app.command(epilog=example('withdraw 212 --reason "The file was the wrong one"'))
def withdraw(
    proposal: ProposalNumber,
    reason: Reason = "",
    db: Db = DEFAULT_DB,
    actor: Actor = "",
    output: Output = Format.table,
) -> None:
    """Take back your own pending proposal, which stays in the log."""
    from replay.governance.approve import withdraw

    with opened(db) as store:
        position = withdraw(store, proposal, actor, reason)
    line = f"Withdrew proposal {proposal}, in event {position}."
    print_result({"proposal": proposal, "position": position}, output, [line])
