"""What the inputs of a level replaced, and what was withdrawn from among them."""

from collections.abc import Container, Iterator
from datetime import date

from ledger.events.base import Fact, Key
from ledger.events.governance import FactsRetracted, Proposed
from projections.descriptions import contrast
from projections.facts import Cited, Facts
from replay.audit.explain.parts import CorrectedInput


def corrections(
    facts: Facts, kind: type[Fact], day: date, wanted: Container[Key | str], index: str
) -> Iterator[CorrectedInput]:
    """Of the facts of one kind about one day. Each is wanted by its key, or by the first part of that."""
    events = facts.events_on(kind, day, index)
    rows = facts.log.archive.fetch([position for position, _ in events])
    proposals = {row.position: row.entry().stamp.proposal for row in rows}
    if not any(proposals.values()):
        return
    stands: dict[Key, Cited[Fact]] = {}
    changes: dict[tuple[int, Key], tuple[Cited[Fact] | None, Fact | None, int]] = {}
    for position, event in events:
        said: list[tuple[Key, Fact | None]] = (
            [(address.key, None) for address in event.addresses if address.kind == kind.KIND]
            if isinstance(event, FactsRetracted)
            else [(fact.key, fact) for fact in event.unpack()]
        )
        for key, fact in said:
            old = stands.pop(key, None)
            if fact:
                stands[key] = Cited(position, fact)
            if (number := proposals[position]) and (key in wanted or (key and key[0] in wanted)):
                # A replacement is a retraction and then a delivery, under one proposal.
                changes[number, key] = changes.get((number, key), (old,))[0], fact, position
    for (number, _), (old, new, position) in changes.items():
        proposed = facts.log.event(number)
        is_correction = isinstance(proposed, Proposed) and proposed.kind == "correction"
        if subject := old.fact if old else new if is_correction else None:
            was, becomes = contrast(old.fact if old else None, new)
            was_event = old.position if old else None
            yield CorrectedInput(str(subject.address), was, was_event, becomes, position, number)
