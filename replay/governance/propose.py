"""Records a proposal with the impact that was shown, and shows it again."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from attrs import evolve, frozen

from ledger.errors import RefusedError, require_reason
from ledger.events.base import Event, Source
from ledger.events.governance import Change, ImpactShown, ProposalKind, Proposed
from ledger.log import Log
from ledger.store import Store, Transaction
from projections.corrections.changes import Wanted, changes_for, fact_changes, outcome_of
from projections.corrections.impact import DayImpact, Impact, IndexImpact, assess_each
from projections.corrections.intraday import LevelChange, level_changes
from projections.corrections.restatement import Restatement
from projections.facts import Facts
from projections.proposals import Proposal, proposal
from projections.reach import departs_from
from replay.output.formats import Sheet, columns_of, fields_of
from replay.readmodel.snapshots import resuming
from replay.workers import over_indices


@frozen
class Assessment:
    proposal: int
    """The proposal's number, or 0 for a dry run."""
    kind: str
    summary: str
    impact: Impact
    intraday: Sequence[LevelChange] = ()
    warnings: Sequence[str] = ()


def propose(
    store: Store,
    transaction: Transaction,
    kind: ProposalKind,
    summary: str,
    changes: Sequence[Change],
    reason: str,
    dry_run: bool = False,
) -> Assessment:
    """Assess the impact of some changes and, unless this is a dry run, record them as a proposal."""
    log, events = transaction.log, [change.event for change in changes]
    impact = assess(store, log, events, transaction.now.date())
    proposed = Proposed(kind, summary, tuple(changes), impact.digest)
    number = 0 if dry_run else transaction.record([proposed], changes[-1].source, reason)
    return Assessment(number, kind, summary, impact, level_changes(resuming(store), log, events))


def impact_of(store: Store | None, log: Log, proposed: Proposal) -> Assessment:
    """A proposal's impact: on the latest facts if it is pending, and as at its approval if it is approved.

    For a rejected proposal, it is the impact as at the time of proposing.
    """
    if proposed.verdict:
        # A rejected proposal may have become impossible to assess by the time that it was rejected.
        decided = proposed.verdict.position if proposed.status == "approved" else proposed.number
        log = log.at(decided - 1)
    impact = assess(store, log, proposed.events, proposed.stamp.recorded_at.date())
    intraday = level_changes(resuming(store), log, proposed.events)
    stale = (
        "The impact has changed since it was last shown. Before approval, it must be shown again with: "
        f"index-ledger impact {proposed.number}"
    )
    warnings = [stale] if proposed.verdict is None and impact.digest != proposed.shown else []
    kind, summary = proposed.proposed.kind, proposed.proposed.summary
    return Assessment(proposed.number, kind, summary, impact, intraday, warnings)


def show_impact(store: Store, number: int, actor: str) -> Assessment:
    """Give a proposal's impact. If a pending proposal's impact has changed, record that it was shown.

    Until the changed impact has been shown, the proposal cannot be approved.
    """
    log = store.log()
    proposed = proposal(log, number)
    assessment = impact_of(store, log, proposed)
    if proposed.verdict is None and assessment.impact.digest != proposed.shown:
        with store.transaction(actor) as transaction:
            if proposal(transaction.log, number).verdict is None:
                transaction.record([ImpactShown(number, assessment.impact.digest)], Source("impact"))
    return evolve(assessment, warnings=[])


def undo(store: Store, number: int, actor: str, reason: str) -> Assessment:
    """Propose to put back the facts that an approved proposal changed."""
    require_reason(reason, "Undoing a proposal")
    with store.transaction(actor) as transaction:
        log = transaction.log
        done = proposal(log, number)
        if done.verdict is None or done.status != "approved":
            raise RefusedError(
                f"Proposal {number} is {done.status}, so it changed nothing. See: index-ledger proposals"
            )
        earlier, now, source = Facts(log.at(done.verdict.position - 1)), Facts(log), Source(f"undo {number}")
        wanted: Wanted = {
            address: (cited.fact if (cited := earlier.find(address)) else None, source)
            for address, fact in outcome_of(done.events).items()
            if fact == (current.fact if (current := now.find(address)) else None)
        }
        if not (changes := changes_for(now, wanted, exactly=True)):
            raise RefusedError(
                f"No fact of proposal {number} still stands, so there is nothing to undo. "
                "Undo the later proposal."
            )
        return propose(store, transaction, "correction", f"undo proposal {number}", changes, reason)


def assess(
    store: Store | None, log: Log, events: Sequence[Event], proposed_on: date, published_only: bool = False
) -> Impact:
    """The impact that `events` would have on each index.

    `published_only` is for an approval: it reports no unpublished figures and reruns no review, and it lists
    every index that the events may reach, even if the index's figures do not move.
    """
    before, changed = Facts(log), log.plus(events)
    reached = [index for index in before.indices() if departs_from(changed, log.stored, index) < date.max]
    assessed = over_indices(store, log, partial(_assess_share, events, proposed_on, published_only), reached)
    indices = [found for found, _ in assessed if published_only or found.series or found.warnings]
    return Impact(fact_changes(before, events), indices, [restated for _, restated in assessed if restated])


def _assess_share(
    events: Sequence[Event],
    proposed_on: date,
    published_only: bool,
    store: Store | None,
    log: Log,
    indices: Sequence[str],
) -> list[tuple[IndexImpact, Restatement | None]]:
    """One worker's share of the indices, resumed from that worker's own connection to the ledger."""
    return assess_each(resuming(store), log, indices, events, proposed_on, published_only)


def impact_sheet(found: Assessment) -> Sheet:
    """A row for each published day that changes, or, where ticks are corrected, for each intraday level."""
    if found.intraday:
        levels = [{"proposal": found.proposal} | fields_of(level) for level in found.intraday]
        return Sheet(levels, list(levels[0]))
    rows = [
        {"proposal": found.proposal, "index": index.index, "series": series.series} | fields_of(day)
        for index in found.impact.indices
        for series in index.series
        for day in series.days
    ]
    return Sheet(rows, ["proposal", "index", "series", *columns_of(DayImpact)])
