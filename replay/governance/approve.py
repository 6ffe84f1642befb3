"""Approves or rejects a proposal, and carries out each index's outcome."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import cast, get_args

from attrs import frozen

from ledger.errors import RefusedError, require_reason
from ledger.events.base import Event, Source, deliver
from ledger.events.governance import Approved, Continuity, Outcome, OutcomeChosen, OutcomesRevisited, Rejected
from ledger.events.intraday import IntradayPublished
from ledger.events.publication import LevelsPublished, SeriesFigures
from ledger.events.reviews import ReviewRecorded
from ledger.log import Log
from ledger.store import Store, Transaction
from ledger.wording import listing, nearest
from projections.arithmetic import ONE
from projections.corrections.impact import Impact, Policy
from projections.corrections.intraday import restated_sessions
from projections.corrections.restatement import Restatement, joining
from projections.facts import Facts
from projections.intraday.record import packed
from projections.proposals import Proposal, proposal
from projections.reach import departs_from
from projections.review.rerun import change_in
from projections.review.schedule import approved
from replay.governance.propose import assess
from replay.readmodel.snapshots import resuming
from replay.readmodel.upkeep import catch_up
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
        _pending(transaction, number)
        return transaction.record([Rejected(number)], Source("reject"), reason)


def approve(
    store: Store, number: int, actor: str, reason: str, outcomes: Mapping[str, str], override: bool = False
) -> Approval:
    """Approve a proposal, and record its changes, each index's outcome and any restated levels in one batch.

    `outcomes` is keyed by index id, and the key EVERY_INDEX covers the indices that are not named. `override`
    allows an outcome that the rulebook's policy forbids. The approval is refused if the impact has changed
    since it was last shown.
    """
    require_reason(reason, "An approval")
    with store.transaction(actor) as transaction:
        log, proposed, source = transaction.log, _pending(transaction, number), Source("approve")
        impact = assess(store, log, proposed.events, proposed.stamp.recorded_at.date(), published_only=True)
        if impact.digest != proposed.shown:
            raise RefusedError(
                f"The impact of proposal {number} has changed since it was shown, so it was not approved. "
                f"See it again with: index-ledger impact {number}"
            )
        if proposed.proposed.kind == "review":
            require_current(log, proposed)
        policies = {one.index: one.policy for one in impact.indices if one.policy}
        chosen = _choose(impact, policies, outcomes, override)
        position = transaction.record([Approved(number)], source, reason)
        for change in proposed.proposed.changes:
            transaction.record([change.event], change.source, proposed.stamp.reason, number)
        done = []
        for restated in impact.restatements:
            index, through = restated.index, restated.through
            outcome, events = chosen.get(index, "restate"), list[Event]()
            if policy := policies.get(index):
                choice = OutcomeChosen(
                    index, number, outcome, policy.required, policy.first_wrong, through, policy.age
                )
                days = {revision.published.day for revision in restated.revisions if outcome == "restate"}
                done.append(IndexOutcome(index, outcome, choice.deviates, len(days)))
                events.append(choice)
            if restated.revisits:
                revisited = tuple(one.position for one in restated.revisits)
                events.append(OutcomesRevisited(index, number, revisited))
            events += _factors(store, log, proposed, restated, outcome)
            transaction.record(events, source, reason, number)
        calculated_at = transaction.position
        for restated in impact.restatements:
            if chosen.get(restated.index) == "restate":
                transaction.record(_republished(restated, calculated_at, number), source, reason, number)
        transaction.record(restatements(store, log, proposed.events, number), source, reason, number)
        catch_up(store, transaction, [one.index for one in impact.indices])
    return Approval(number, proposed.proposed.kind, position, done)


def _factors(
    store: Store, log: Log, proposed: Proposal, restated: Restatement, outcome: Outcome
) -> Sequence[Event]:
    """The continuity factors to record with an outcome.

    Say 1,100 was published and stands, where the corrected facts give 1,000. The factor is 1.1, so that the
    index carries on from 1,100. The other outcomes only update the factors of earlier `stand` outcomes.
    """
    if outcome != "stand":
        return restated.continuity if outcome == "restate" else restated.released
    index, day = restated.index, restated.through
    factors = joining(resuming(store), log, log.plus(proposed.events), index, day).items()
    return deliver(Continuity(index, day, ticker, proposed.number, f) for ticker, f in factors if f != ONE)


def _pending(transaction: Transaction, number: int) -> Proposal:
    """The proposal, provided that it is undecided and that this actor did not make it."""
    proposed = proposal(transaction.log, number)
    if verdict := proposed.verdict:
        raise RefusedError(
            f"Proposal {number} was already {proposed.status} by {verdict.stamp.actor}, in event "
            f"{verdict.position}. To change that, make a new proposal."
        )
    if proposed.stamp.actor.casefold() == transaction.actor.casefold():
        raise RefusedError(
            f"{transaction.actor} made proposal {number}, so a second actor must decide on it. "
            "Give their --actor."
        )
    return proposed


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
        elif outcome in valid and policy.required not in ("choose", outcome) and not override:
            problems.append(
                f"{index} must be restated, as {policy.why} ({policy.clause}). "
                f"Give --outcome {index}=restate, "
                f"or add --override to record {outcome} as a deviation from the policy."
            )
        chosen[index] = cast(Outcome, outcome or "restate")
    if problems:
        raise RefusedError(f"{listing(problems)}\nNothing was approved.")
    return chosen


def _republished(restated: Restatement, calculated_at: int, number: int) -> list[LevelsPublished]:
    """The restated levels, as one publication for each run of days that leaves out the same approvals."""
    events = []
    for without, revisions in groupby(restated.revisions, lambda revision: revision.without):
        by_series = groupby(revisions, lambda revision: revision.series)
        series = tuple(SeriesFigures.of(ticker, [r.corrected for r in own]) for ticker, own in by_series)
        events.append(LevelsPublished(restated.index, series, calculated_at, VERSION, without, number))
    return events


def restatements(store: Store, log: Log, events: Sequence[Event], proposal: int) -> list[IntradayPublished]:
    """The restated intraday levels of each session whose ticks an approved proposal changes.

    They are recorded after the proposal's own events.
    """
    return [
        IntradayPublished(index, day, own[0].time, own[-1].time, VERSION, packed(own), proposal)
        for index, day, own in restated_sessions(resuming(store), log, events)
    ]


def require_current(log: Log, proposed: Proposal) -> None:
    """Refuse to approve a review that the facts recorded since its proposal would change."""
    records = [event for event in proposed.events if isinstance(event, ReviewRecorded)]
    if not records:
        return
    for record in records:
        if (decided := approved(Facts(log), record.index, record.dates)) and decided[0] > proposed.number:
            raise RefusedError(
                f"The {record.dates.review} review of {record.index} was decided in event {decided[0]}, "
                f"after proposal {proposed.number} was made. Reject it, or propose it again with --replace."
            )
    then, now = (Facts(known.plus(proposed.events)) for known in (log.at(proposed.number), log))
    since = departs_from(log, proposed.number, records[0].index)
    changes = [
        f"On the facts recorded since, the {record.dates.review} review would have {change}."
        for record in records
        if since <= record.dates.effective and (change := change_in(then, now, record))
    ]
    if changes:
        raise RefusedError(
            f"{listing(changes)}\nProposal {proposed.number} was not approved. Reject it, and propose the "
            f"review again with: index-ledger review {records[0].index} … --propose"
        )
