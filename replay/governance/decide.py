"""Proposes a committee decision."""

from datetime import date

from attrs import evolve

from ledger.errors import CalculationError, RefusedError, require_reason
from ledger.events.base import Source
from ledger.events.composition import Decision
from ledger.store import Draft, Store
from ledger.wording import listing
from projections.corrections.changes import changes_for
from projections.decision_terms import decision_faults
from projections.facts import Facts
from replay.governance.propose import Assessment, propose
from replay.readmodel.snapshots import resume


def decide(store: Store, given: Decision, actor: str, reason: str, dry_run: bool = False) -> Assessment:
    if not dry_run:
        require_reason(reason, "A decision")

    def draw_up(draft: Draft) -> Assessment:
        facts = Facts(draft.log)
        announced = given.announced or draft.now.date()
        decision = evolve(given, index=facts.index(given.index), announced=announced)
        if problems := decision_faults(facts, decision):
            raise RefusedError(f"{listing(problems)}\nNothing was proposed.")
        if not (changes := changes_for(facts, {decision.address: (decision, Source("decide"))})):
            raise RefusedError("That decision is already recorded. See: index-ledger log --topic decision")
        after = Facts(draft.log.plus(change.event for change in changes))
        if (stops := _stops(store, after, decision)) and stops != _stops(store, facts, decision):
            raise RefusedError(f"{stops}\nNothing was proposed.")
        subject = " ".join(filter(None, [decision.index, decision.type, decision.security]))
        summary = f"{subject} from {decision.effective}: {decision.describe()}"
        return propose(store, draft, "decision", summary, changes, reason, dry_run)

    return store.drafted(actor, draw_up, dry_run)


def _stops(store: Store, facts: Facts, decision: Decision) -> str:
    """Why the index cannot reach the decision's first day at the last known prices, or blank if it can."""
    try:
        day: date = facts.calculation_days(decision.index).on_or_after(decision.effective)
        resume(store, facts, decision.index, decision.effective).run_to(day)
    except CalculationError as error:
        return str(error)
    return ""
