"""Records a proposal with the impact that was shown, and shows it again."""

from collections.abc import Sequence

from attrs import frozen

from ledger.errors import RefusedError, require_reason
from ledger.events.base import Source
from ledger.events.governance import Change, ImpactShown, ProposalKind, Proposed
from ledger.log import Log
from ledger.store import Store, Transaction
from projections.facts import Facts
from projections.proposals import Proposal, proposal
from replay.corrections.changes import Wanted, changes_for, outcome_of
from replay.corrections.impact import Impact, assess
from replay.intraday.restating import LevelChange, level_changes


@frozen
class Assessment:
    proposal: int
    """Its number, or 0 for a dry run."""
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
    log, events = transaction.log, [change.event for change in changes]
    impact = assess(store, log, events, transaction.now.date())
    proposed = Proposed(kind, summary, tuple(changes), impact.digest)
    number = 0 if dry_run else transaction.record([proposed], changes[-1].source, reason)
    return Assessment(number, kind, summary, impact, level_changes(store, log, events))


def impact_of(store: Store | None, log: Log, proposed: Proposal) -> Assessment:
    """As it is now for a pending proposal, and as it was when a decided one was decided."""
    if proposed.verdict:
        # A rejected proposal may have become impossible to assess by the time that it was rejected.
        decided = proposed.verdict.position if proposed.status == "approved" else proposed.number
        log = log.at(decided - 1)
    impact = assess(store, log, proposed.events, proposed.stamp.recorded_at.date())
    intraday = level_changes(store, log, proposed.events)
    return Assessment(proposed.number, proposed.proposed.kind, proposed.proposed.summary, impact, intraday)


def show_impact(store: Store, number: int, actor: str) -> Assessment:
    """If a pending proposal's impact has changed, showing it is recorded, and it can be approved again."""
    log = store.log()
    proposed = proposal(log, number)
    assessment = impact_of(store, log, proposed)
    if proposed.verdict is None and assessment.impact.digest != proposed.shown:
        with store.transaction(actor) as transaction:
            if proposal(transaction.log, number).verdict is None:
                transaction.record([ImpactShown(number, assessment.impact.digest)], Source("impact"))
    return assessment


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
