"""Commands that list proposals, and approve or reject them."""

from pathlib import Path
from typing import Annotated

import typer

from ledger.errors import RefusedError
from replay.cli.opening import DEFAULT_DB, Actor, AsKnown, Db, Scheduler, WorkerCount, known
from replay.cli.options import DryRun, ProposalNumber, Reason, example, opened
from replay.cli.printing.impact import print_assessment
from replay.cli.printing.output import Format, Output, counted, print_result, print_rows, warn

app = typer.Typer()


@app.command(epilog=example("proposals --pending"))
def proposals(
    pending: Annotated[bool, typer.Option("--pending", help="Only those that await a decision.")] = False,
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
    """Show a proposal's impact. If that has changed while it was pending, record that it was shown."""
    from projections import proposals
    from replay.governance.propose import impact_of, show_impact

    with opened(db, workers, scheduler) as store:
        proposed = proposals.proposal(log := store.log(), proposal)
        found = impact_of(store, log, proposed) if dry_run else show_impact(store, proposal, actor)
        print_assessment(found, output, proposed.status == "pending")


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
            "--outcome", metavar="[INDEX=]restate|forward|stand", help="For every index, or for one."
        ),
    ] = None,
    override: Annotated[
        bool, typer.Option("--override", help="Record an outcome against the policy.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", show_default="notices, beside the ledger", help="For notices and pro-forma files."
        ),
    ] = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = "",
    db: Db = DEFAULT_DB,
    actor: Actor = "",
    output: Output = Format.table,
) -> None:
    """Approve another actor's proposal, which then counts."""
    from replay.governance.documents import approve_and_notify

    chosen: dict[str, str] = {}
    for index, _, outcome in (text.rpartition("=") for text in outcomes or ()):
        if chosen.setdefault(index.upper(), outcome) != outcome:
            raise RefusedError(f"--outcome gives {index or 'every index'} two outcomes. Give one.")
    with opened(db, workers, scheduler) as store:
        done = approve_and_notify(store, proposal, actor, reason, chosen, override, out)
    lines = [f"Approved proposal {proposal}, in event {done.position}."]
    for one in done.outcomes:
        effect = (
            f"{counted(one.restated_days, 'day')} restated"
            if one.outcome == "restate"
            else "published levels stand"
        )
        lines.append(
            f"{one.index}: {one.outcome}, {effect}{', as a deviation from its policy' * one.deviation}."
        )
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
    """Reject another actor's proposal, which stays on the record."""
    from replay.governance.approve import reject

    with opened(db) as store:
        position = reject(store, proposal, actor, reason)
    print_result(
        {"proposal": proposal, "position": position},
        output,
        [f"Rejected proposal {proposal}, in event {position}."],
    )
