"""Checks that a proposal is one that a command would have made."""

from collections.abc import Iterator, Sequence
from typing import Any

from ledger.entry import Entry
from ledger.events.base import Address, Delivery, Event
from ledger.events.composition import Basket, Decision
from ledger.events.governance import FactsRetracted, Proposed, Rules
from ledger.events.intraday import Tick, TickCorrection
from ledger.events.publication import Recalculated
from ledger.events.reviews import MembersSelected, ReviewRecorded
from ledger.events.revision import REVISION
from ledger.events.sessions import CalendarRecorded
from ledger.intake import KINDS
from projections.corrections.changes import changes_for, outcome_of
from projections.corrections.intraday import tick_faults
from projections.decision_terms import decision_faults
from projections.facts import Facts
from projections.review.schedule import approved_members, is_decided, last_decided_by, replaced_by
from replay.evidence.procedure.inputs import Inputs, Problems, of_calendars
from replay.evidence.procedure.sight import Sight
from replay.operations.rulebooks import version_faults

_FACTS = {
    "correction": {*KINDS, Rules.KIND, TickCorrection.KIND, Decision.KIND},
    "decision": {Decision.KIND},
    "review": {Basket.KIND},
}
"""The kinds of fact that each kind of proposal can change. Only an undoing corrects a decision."""
_OTHER_EVENTS: dict[str, tuple[type[Event], ...]] = {
    "correction": (Recalculated, CalendarRecorded),
    "decision": (Recalculated,),
    "review": (Recalculated, ReviewRecorded),
}


def of_proposal(
    before: Facts, entry: Entry, proposed: Proposed, inputs: Inputs, sight: Sight, revision: int
) -> Problems:
    """A proposal has a reason, and changes that are sound and are laid over the facts as they stood."""
    position, events = entry.position, [change.event for change in proposed.changes]
    if not entry.stamp.reason.strip():
        yield position, "is a proposal with no reason."
    if (odd := [event for event in events if not _belongs(event, proposed.kind)]) or not events:
        yield (
            position,
            f"proposes a {odd[0].TOPIC if odd else 'change of nothing'}, as no {proposed.kind} does.",
        )
        return
    own = [event for event in events if sight.sees_index(event.about.index)]
    problems = list(version_faults(before, own))
    if proposed.kind == "review":
        problems += _review_faults(before, entry, own, revision)
    else:
        problems += (
            p for e in own if isinstance(e, Delivery) for p in _faults(before, e, proposed.kind, inputs)
        )
    yield from ((position, f"proposes what a command refuses. {problem}") for problem in problems[:1])
    yield from of_calendars(before, [(position, event) for event in events])
    wanted = {a: (fact, entry.stamp.source) for a, fact in outcome_of(events).items() if sight.covers(a)}
    due = [change.event for change in changes_for(before, wanted, exactly=True)]
    if _steps(due) != [step for step in _steps(events) if sight.covers(step[0])]:
        yield position, "proposes changes that do not fit the facts as they stood."


def _belongs(event: Event, kind: str) -> bool:
    """Whether a kind of proposal can hold an event. Its facts must all belong where it is filed."""
    if not isinstance(event, Delivery | FactsRetracted):
        return isinstance(event, _OTHER_EVENTS[kind])
    return all(a.kind in _FACTS[kind] and (a.day, a.index) == event.about for a in outcome_of([event]))


def _steps(events: Sequence[Event]) -> list[tuple[Address, bool]]:
    """Each address that the events touch, with False for a retraction and True for a delivery, in order."""
    steps = ((address, isinstance(event, Delivery)) for event in events for address in outcome_of([event]))
    return sorted(steps, key=lambda step: step[0])


def _faults(before: Facts, event: Delivery[Any], kind: str, inputs: Inputs) -> Iterator[str]:
    """What is wrong with the facts of one event. An undoing puts back facts that were recorded before."""
    recorded = (
        old.unpack() for _, old in before.events_on(event.FACT, *event.about) if isinstance(old, Delivery)
    )
    if kind == "correction" and set(event.unpack()).issubset(fact for facts in recorded for fact in facts):
        return
    if event.FACT.KIND in KINDS:
        yield from inputs.faults(event, "Its file")
    for fact in event.unpack():
        if isinstance(fact, Decision):
            yield from (
                decision_faults(before, fact) if kind == "decision" else ["A correction makes no decision."]
            )
        elif isinstance(fact, Rules) and not before.rulebooks(fact.rulebook.id):
            yield f"{fact.rulebook.id} is not adopted."
        elif isinstance(fact, TickCorrection):
            tick = Tick(fact.time, fact.name, fact.price, fact.bid, fact.ask, fact.rate)
            is_withdrawn = all(figure is None for figure in tick[2:])
            yield from tick_faults(before.log, fact.index, fact.day, [(1, tick)], is_withdrawn)


def _review_faults(before: Facts, entry: Entry, events: Sequence[Event], revision: int) -> Iterator[str]:
    """Each review goes with its own basket, and the proposal changes no other."""
    reviews, after = (
        [event for event in events if isinstance(event, ReviewRecorded)],
        Facts(before.log.plus(events)),
    )
    whole = [review for review in reviews if not isinstance(review, MembersSelected)]
    replaced = {basket.address for review in whole for basket in replaced_by(before, review)}
    given = {Address(Basket.KIND, *review.about, ()) for review in whole if not review.unchanged}
    for address, basket in outcome_of(events).items():
        if address not in (given if basket else replaced - given):
            yield f"No review of the proposal decides on the {address}."
    for review in reviews:
        name, baskets = f"The {review.dates.review} review", after.on(Basket, *review.about).values()
        members = approved_members(before, review.index, review.dates)
        if review not in whole:
            if review.unchanged or review.members_approved or is_decided(before, review.index, review.dates):
                yield f"{name} cannot have its members approved alone."
        elif {line.security for _, basket in baskets for line in basket.lines} != review.weights.keys():
            yield f"{name} does not select the members of its basket."
        elif review.members_approved != (members[0] if members else None) and (
            review.members_approved
            or not (review.unchanged or is_decided(before, review.index, review.dates))
        ):
            yield f"{name} does not keep to the members that were approved ahead of it."
        if review.backfilled != (entry.stamp.recorded_at.date() > review.dates.implementation):
            yield f"{name} misstates whether it is back-filled."
        if revision == REVISION and (review.replaces, review.revision) != (
            last_decided_by(before, review),
            REVISION,
        ):
            yield f"{name} does not give its revision, or the decision that it replaces."
        yield from (
            f"The decision on {one.security} has no reason."
            for one in review.overrides
            if not one.reason.strip()
        )
