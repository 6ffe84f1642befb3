"""Checks each proposal, and that its approval is a second actor's and records exactly its changes."""

from collections.abc import Sequence

from ledger.entry import Entry
from ledger.events.base import Address, Delivery, Event
from ledger.events.composition import Basket, BasketRecorded, DecisionRecorded
from ledger.events.governance import (
    Answer,
    Approved,
    Change,
    ContinuityRecorded,
    FactsRetracted,
    ImpactShown,
    OutcomeChosen,
    OutcomesRevisited,
    Proposed,
)
from ledger.events.intraday import IntradayPublished
from ledger.events.publication import DaysReopened, LevelsPublished, Recalculated
from ledger.events.reviews import ReviewRecorded
from ledger.events.sessions import CalendarRecorded
from ledger.intake import KINDS
from ledger.log import Log
from projections.calculation.engine import from_the_base
from projections.corrections.changes import changes_for, fact_changes, outcome_of
from projections.corrections.impact import Impact, assess_each, reached
from projections.corrections.issued import Issued
from projections.corrections.staleness import overtaken
from projections.decision_terms import decision_faults
from projections.facts import Facts
from projections.proposals import Proposal, open_to, proposal
from projections.review.schedule import last_decided_by
from replay.evidence.procedure.inputs import Inputs, Problems, of_calendars
from replay.evidence.procedure.sight import Sight
from replay.operations.rulebooks import version_faults

_DERIVED = (
    OutcomeChosen,
    OutcomesRevisited,
    ContinuityRecorded,
    DaysReopened,
    LevelsPublished,
    IntradayPublished,
)
"""What an approval records after the proposal's changes. The check of each index derives them again."""
_PROPOSABLE: dict[str, tuple[type[Event], ...]] = {
    "correction": (Delivery, FactsRetracted, CalendarRecorded, Recalculated),
    "decision": (DecisionRecorded, FactsRetracted, Recalculated),
    "review": (BasketRecorded, ReviewRecorded, FactsRetracted, Recalculated),
}


def of_proposal(before: Facts, entry: Entry, proposed: Proposed, inputs: Inputs, sight: Sight) -> Problems:
    """A proposal has a reason, and changes that are sound and are laid over the facts as they stood."""
    position, events = entry.position, [change.event for change in proposed.changes]
    if not entry.stamp.reason.strip():
        yield position, "is a proposal with no reason."
    odd = [
        e
        for e in events
        if not isinstance(e, _PROPOSABLE[proposed.kind]) or isinstance(e, ContinuityRecorded)
    ]
    if odd or not events:
        yield position, f"proposes {odd[0].TOPIC if odd else 'nothing'}, which no {proposed.kind} does."
        return
    own = [event for event in events if sight.sees_index(event.about.index)]
    problems = list(version_faults(before, own))
    for change in (change for change in proposed.changes if change.event in own):
        event = change.event
        if isinstance(event, DecisionRecorded) and proposed.kind == "decision":
            problems += decision_faults(before, event.fact)
        elif isinstance(event, ReviewRecorded):
            problems += _review_faults(before, event, events)
        elif isinstance(event, Delivery) and event.FACT.KIND in KINDS:
            # A review's basket can hold what a file cannot, and an undoing can put one back.
            is_worked_out = isinstance(event, BasketRecorded) and not change.source.sha256
            problems += () if is_worked_out else inputs.faults(event, change.source.name)
    yield from ((position, f"proposes what a command refuses. {problem}") for problem in problems[:1])
    yield from of_calendars(before, [(position, event) for event in events])
    wanted = {
        address: (fact, entry.stamp.source)
        for address, fact in outcome_of(events).items()
        if sight.covers(address)
    }
    due = [change.event for change in changes_for(before, wanted, exactly=True)]
    if _steps(due) != {step for step in _steps(events) if sight.covers(step[1])}:
        yield position, "proposes changes that do not fit the facts as they stood."


def _steps(events: Sequence[Event]) -> set[tuple[bool, Address]]:
    """Each address that the events retract or deliver, after whether it is a retraction."""
    return {
        (isinstance(event, FactsRetracted), address) for event in events for address in outcome_of([event])
    }


def _review_faults(before: Facts, review: ReviewRecorded, events: Sequence[Event]) -> list[str]:
    baskets = [e.fact for e in events if isinstance(e, BasketRecorded) and e.about == review.about]
    baskets = baskets or [
        cited.fact for cited in before.on(Basket, *review.about).values() if not review.unchanged
    ]
    if {line.security for basket in baskets for line in basket.lines} != review.weights.keys():
        return [f"The {review.dates.review} review does not select the members of its basket."]
    if review.revision and review.replaces != last_decided_by(before, review):
        return [f"The {review.dates.review} review does not name the decision that it replaces."]
    return [
        f"The decision on {one.security} has no reason." for one in review.overrides if not one.reason.strip()
    ]


def of_answer(log: Log, entries: Sequence[Entry], answer: Answer, sight: Sight, is_current: bool) -> Problems:
    """An answer is to a pending proposal, by an actor who may give it. `log` ends with the answer's batch.

    Only the `is_current` revision refuses a proposal whose facts have changed, and has its impact to compare.
    """
    entry, number = entries[0], answer.proposal
    before = log.at(entry.position - 1)
    if isinstance(answer, ImpactShown):
        shown = proposal(before, number)
        if shown.verdict or shown.shown == answer.impact:
            yield (
                entry.position,
                f"shows the impact of proposal {number} again, though it was decided or unchanged.",
            )
        return
    if isinstance(answer, Approved) and number in before.positions(Proposed):
        yield from _of_approval(log, entries, proposal(before, number), sight, is_current)
    if not entry.stamp.reason.strip():
        yield entry.position, f"decides on proposal {number} with no reason."
    open_to(before, number, entry.stamp.actor, type(answer))


def _of_approval(
    log: Log, entries: Sequence[Entry], proposed: Proposal, sight: Sight, is_current: bool
) -> Problems:
    approval, number, changes = entries[0].position, proposed.number, proposed.proposed.changes
    before, problems = log.at(approval - 1), list[tuple[int, str]]()
    if log.stored < approval + len(changes):
        problems.append((approval, f"approves proposal {number}, but records only part of its changes."))
    for entry in entries[1:]:
        event, stamp, rank = entry.event, entry.stamp, entry.position - approval - 1
        if stamp.proposal != number or getattr(event, "restates", number) != number:
            problems.append(
                (entry.position, f"is recorded with the approval of proposal {number}, but is not its.")
            )
        elif rank < len(changes):
            if (Change(event, stamp.source), stamp.reason) != (changes[rank], proposed.stamp.reason):
                problems.append((entry.position, f"is not the change that proposal {number} proposed."))
        elif not isinstance(event, _DERIVED):
            problems.append((entry.position, f"is a change that proposal {number} did not propose."))
    yield from problems
    if problems or not is_current:
        return
    if stale := overtaken(before, proposed, sight.covers):
        yield approval, f"approves proposal {number}, which was drawn for other facts. {stale[0]}"
    elif can_assess(proposed, sight):
        recorded = Issued(log, proposed, approval).impact()
        if (
            not (recorded and recorded.digest == proposed.shown)
            and digest_at(before, proposed) != proposed.shown
        ):
            yield approval, f"approves proposal {number} with another impact than was last shown."


def can_assess(proposed: Proposal, sight: Sight) -> bool:
    """Whether everything that goes into a proposal's digest is at hand."""
    return not sight.other_indices and all(map(sight.covers, outcome_of(proposed.events)))


def digest_at(log: Log, proposed: Proposal) -> str:
    """The digest of a proposal's impact on a log, worked out from the base date."""
    events, proposed_on = proposed.events, proposed.stamp.recorded_at.date()
    assessed = assess_each(from_the_base, log, reached(log, events), events, proposed_on, published_only=True)
    return Impact(fact_changes(Facts(log), events), [impact for impact, _ in assessed], []).digest
