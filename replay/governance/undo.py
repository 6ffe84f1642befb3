"""Proposes to put back the facts that an approved proposal changed."""

from ledger.errors import RefusedError, require_reason
from ledger.events.base import MARKET, Source
from ledger.store import Draft, Store
from ledger.wording import listing
from projections.corrections.changes import outcome_of
from projections.corrections.restatement import recalculated
from projections.corrections.staleness import changed_since
from projections.facts import Facts
from projections.proposals import approved, proposal
from replay.governance.correct_rulebook import undone_in_later_versions
from replay.governance.propose import Assessment, propose
from replay.operations.imports.aliases import with_moved_closes


def undo(store: Store, number: int, actor: str, reason: str) -> Assessment:
    """Propose the reversal, provided that every fact is still as the proposal left it."""
    require_reason(reason, "Undoing a proposal")

    def draw_up(draft: Draft) -> Assessment:
        log, source = draft.log, Source(f"undo {number}")
        approval, events = approved(log, number, MARKET).approval, proposal(log, number).events
        before, after, now = Facts(log.at(approval - 1)), Facts(log.as_known(approval)), Facts(log)
        addresses = outcome_of(events)
        if problems := list(changed_since(after, now, addresses)):
            raise RefusedError(
                f"{listing(problems)}\nProposal {number} no longer stands as it was approved, so it "
                "was not undone.",
                "Undo the later proposal first, or give the right facts to: index-ledger correct KIND FILE",
            )
        wanted = {a: (cited.fact if (cited := before.find(a)) else None, source) for a in addresses}
        wanted |= {one.address: (one, source) for one in undone_in_later_versions(now, before, addresses)}
        if not (changes := with_moved_closes(now, wanted, exactly=True)):
            fix = "To decide a review again, add --replace when you propose it."
            if recalculated(events):
                fix = "A recalculation cannot be reversed, as this release has no other engine."
            raise RefusedError(f"Proposal {number} changed no fact, so there is nothing to undo.", fix)
        return propose(store, draft, "correction", f"undo proposal {number}", changes, reason)

    return store.drafted(actor, draw_up)
