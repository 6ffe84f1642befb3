"""Proposes to settle what an earlier calculation revision published and this one does not give."""

from collections.abc import Sequence

from ledger.errors import CalculationError, RefusedError, require_reason
from ledger.events.governance import Change
from ledger.events.publication import Recalculated
from ledger.events.revision import REVISION
from ledger.log import Log
from ledger.store import Draft, Store
from ledger.wording import some
from projections.corrections.restatement import restatement
from projections.facts import Facts
from projections.verification.index import differences
from replay.governance.propose import RECALCULATION, Assessment, propose, recalculation
from replay.readmodel.snapshots import resuming
from replay.workers import over_indices


def recalculate(
    store: Store, names: Sequence[str], actor: str, reason: str, dry_run: bool = False
) -> Assessment:
    """Propose the recalculation of the named indices, or of all, as far as their figures no longer replay."""
    if not dry_run:
        require_reason(reason, "A recalculation")

    def draw_up(draft: Draft) -> Assessment:
        facts = Facts(draft.log)
        indices = sorted({facts.index(name) for name in names}) or facts.indices()
        if not (events := draft.once("needed", lambda: over_indices(store, facts.log, _needed, indices))):
            raise RefusedError(
                f"No earlier revision has published a figure of {some(indices) or 'any index'} that revision "
                f"{REVISION} does not give, so there is nothing to recalculate.",
                "For any other fault, run: index-ledger verify",
            )
        summary = f"recalculates {some(event.index for event in events)} by calculation revision {REVISION}"
        changes = [Change(event, RECALCULATION) for event in events]
        return propose(store, draft, "correction", summary, changes, reason, dry_run)

    return store.drafted(actor, draw_up, dry_run)


def _needed(store: Store, log: Log, indices: Sequence[str]) -> list[Recalculated]:
    events = [recalculation(index, found) for index in indices if (found := differences(log, index))]
    for event in events:
        try:
            restatement(resuming(store), log, event.index, [event])
        except CalculationError as error:
            raise RefusedError(
                f"Revision {REVISION} cannot calculate the published days of {event.index}. {error}\n",
                "Mend that with correct, decide or undo. That proposal then recalculates the index too.",
            ) from None
    return events
