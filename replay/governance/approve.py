"""Approves, rejects or withdraws a proposal, and carries out each index's outcome."""

from collections.abc import Mapping
from datetime import date
from functools import partial
from typing import cast, get_args

from attrs import frozen

from ledger.errors import RefusedError, require_reason
from ledger.events.base import Source
from ledger.events.governance import Approved, Outcome, OutcomeChosen, Rejected, Withdrawn, is_deviation
from ledger.events.reviews import ReviewRecorded
from ledger.events.revision import REVISION
from ledger.log import Log
from ledger.store import Draft, Store
from ledger.wording import listing, nearest
from projections.calculation.replays import Replays
from projections.corrections.approval import consequences, republished, resent
from projections.corrections.impact import Impact
from projections.corrections.intraday import restated_sessions
from projections.corrections.policy import Policy
from projections.corrections.staleness import outdated_reviews
from projections.proposals import Proposal, open_to
from projections.reach import departs_from
from replay.governance.propose import assess, replays_of, require_fresh
from replay.readmodel.upkeep import follow
from replay.version import VERSION

EVERY_INDEX = ""


@frozen
class IndexOutcome:
    index: str
    outcome: Outcome
    deviation: bool
    """Whether the outcome overrides the rulebook's correction policy."""
    restated_days: int


@frozen
class Approval:
    proposal: int
    kind: str
    position: int
    outcomes: list[IndexOutcome]
    documents: tuple[str, ...] = ()
    """The paths of the notices, announcements and pro-forma files that were written."""
    warnings: tuple[str, ...] = ()


def reject(store: Store, number: int, actor: str, reason: str) -> int:
    require_reason(reason, "A rejection")
    with store.transaction(actor) as transaction:
        open_to(transaction.log, number, transaction.actor, Rejected)
        return transaction.record([Rejected(number)], Source("reject"), reason)


def withdraw(store: Store, number: int, actor: str, reason: str) -> int:
    require_reason(reason, "A withdrawal")
    with store.transaction(actor) as transaction:
        open_to(transaction.log, number, transaction.actor, Withdrawn)
        return transaction.record([Withdrawn(number)], Source("withdraw"), reason)


def approve(
    store: Store, number: int, actor: str, reason: str, outcomes: Mapping[str, str], override: bool = False
) -> Approval:
    """Approve a proposal, and record its changes, each index's outcome and any restated levels in one batch.

    `outcomes` is keyed by index id, and the key EVERY_INDEX covers the indices that are not named. `override`
    allows an outcome that the rulebook's policy forbids. The approval is refused if the proposal's facts have
    changed since it was made, or its impact since that was last shown.
    """
    require_reason(reason, "An approval")

    def draw_up(draft: Draft) -> tuple[Approval, list[str]]:
        log, source, resume = draft.log, Source("approve"), replays_of(store, draft)
        proposed = open_to(log, number, draft.actor, Approved)
        require_fresh(log, proposed)
        impact = draft.once("impact", lambda: _impact(store, log, proposed, resume))
        if impact.digest != proposed.shown:
            raise RefusedError(
                f"The impact of proposal {number} has changed since it was shown, so it was not approved. "
                f"See it again with: index-ledger impact {number}"
            )
        if outdated := draft.once("reviews", lambda: list(outdated_reviews(log, proposed))):
            raise RefusedError(
                f"{listing(outdated)}\nProposal {number} was not approved.",
                "Reject or withdraw it, and propose the review again with --propose.",
            )
        policies = {one.index: one.policy for one in impact.indices if one.policy}
        chosen = _choose(impact, policies, outcomes, override)
        position = draft.record([Approved(number)], source, reason)
        for change in proposed.proposed.changes:
            draft.record([change.event], change.source, proposed.stamp.reason, number)
        done = list[IndexOutcome]()
        for restated in impact.restatements:
            index, outcome = restated.index, chosen.get(restated.index, "restate")
            events = consequences(resume, log, proposed, restated, policies.get(index), outcome)
            draft.record(events, source, reason, number)
            days = {change.published.day for change in restated.changes if outcome == "restate"}
            done += (
                IndexOutcome(index, outcome, e.deviates, len(days))
                for e in events
                if isinstance(e, OutcomeChosen)
            )
        calculated_at = draft.position
        for restated in impact.restatements:
            if chosen.get(restated.index) == "restate":
                draft.record(republished(restated, number, calculated_at, VERSION), source, reason, number)
        sessions = restated_sessions(resume, log, proposed.events)
        draft.record(resent(sessions, number, VERSION), source, reason, number)
        return Approval(number, proposed.proposed.kind, position, done), [one.index for one in impact.indices]

    approval, indices = store.drafted(actor, draw_up)
    follow(store, indices)
    return approval


def _impact(store: Store, log: Log, proposed: Proposal, replays: Replays) -> Impact:
    """A proposal's impact on the published levels, and whether it would stop the days after them.

    Those days are not calculated again for reviews that did not stop them, if nothing reaches them since.
    """
    events, proposed_on = proposed.events, proposed.stamp.recorded_at.date()
    impact = partial(assess, store, log, events, proposed_on, published_only=True, replays=replays)
    reviews = [event for event in events if isinstance(event, ReviewRecorded)]
    if (
        reviews
        and all(
            one.calculated_by == REVISION
            and departs_from(log, proposed.number, one.index, any_security=True) == date.max
            for one in reviews
        )
        and (found := impact(looks_ahead=False)).digest == proposed.shown
    ):
        return found
    return impact()


def _choose(
    impact: Impact, policies: Mapping[str, Policy], given: Mapping[str, str], override: bool
) -> dict[str, Outcome]:
    """Each index's outcome: the one given for it, else the one given for every index, else `restate`.

    Where the policy leaves the choice to the approver, there is no default.
    """
    valid, asked = get_args(Outcome), {index.casefold(): outcome for index, outcome in given.items()}
    touched = {EVERY_INDEX, *(one.index.casefold() for one in impact.indices)}
    problems = [f"{o!r} is not an outcome. {nearest(o, valid)}" for o in given.values() if o not in valid]
    problems += [
        f"The proposal does not affect {i}. Leave it out." for i in given if i.casefold() not in touched
    ]
    chosen = {}
    for index, policy in policies.items():
        outcome = asked.get(index.casefold(), asked.get(EVERY_INDEX))
        if outcome is None and policy.required == "choose":
            problems.append(
                f"{index} needs a choice, as {policy.why} ({policy.clause}). "
                f"Add --outcome restate, forward or stand, or for this index alone --outcome {index}=stand."
            )
        elif outcome in valid and is_deviation(outcome, policy.required, policy.allowed) and not override:
            problems.append(
                f"{index} must be restated, as {policy.why} ({policy.clause}). "
                f"Give {' or '.join(f'--outcome {index}={one}' for one in ('restate', *policy.allowed))}, "
                f"or add --override to record {outcome} as a deviation from the policy."
            )
        chosen[index] = cast(Outcome, outcome or "restate")
    if problems:
        raise RefusedError(f"{listing(problems)}\nNothing was approved.")
    return chosen
