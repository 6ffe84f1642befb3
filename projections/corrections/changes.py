"""Turns the facts that should stand into the events that make them stand."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any, cast

from attrs import evolve, field, frozen

from ledger.events.base import Address, Delivery, Event, Fact, Source, deliver
from ledger.events.governance import Change, FactsRetracted
from ledger.events.intraday import TickCorrection
from ledger.events.market import Close, Rate
from ledger.events.publication import Recalculated
from projections.descriptions import contrast
from projections.facts import Facts

Wanted = Mapping[Address, tuple[Fact | None, Source]]
"""The fact that should stand at each address, with its source. None means that no fact should."""
_AS_SENT = "as the feed sent it"
_NOT_DIGESTED: dict[str, dict[str, Any]] = {"aliases": {"security": ""}, "sessions": {"closes_at": None}}
"""Terms that the stored digests leave out. The events that a digest cites fix them all the same."""


@frozen
class FactChange:
    fact: str
    was: str
    event: int | None
    """The position of the event that recorded the fact as it was."""
    becomes: str
    digested: tuple[str, str] = field(repr=False, metadata={"reported": False})
    """`was` and `becomes` in the permanent wording that a proposal's digest hashes."""


def completed(new: Fact, old: Fact | None) -> Fact:
    """An incoming fact, read together with the recorded one that it would replace.

    A close with no volume keeps the recorded volume. A USD/EUR rate of 0.8 says nothing that a recorded
    EUR/USD of 1.25 does not, so the recorded rate stays.
    """
    if isinstance(new, Close) and isinstance(old, Close) and new.volume is None:
        return evolve(new, volume=old.volume)
    if isinstance(new, Rate) and isinstance(old, Rate) and new.base == old.quote:
        return old if new.rate.as_integer_ratio() == old.rate.as_integer_ratio()[::-1] else new
    return new


def changes_for(facts: Facts, wanted: Wanted, exactly: bool = False) -> list[Change]:
    """The events that make the wanted facts stand: retractions first, and then deliveries.

    A fact that already stands needs neither. With `exactly`, no fact is completed from the recorded one.
    """
    retracted: dict[Source, list[Address]] = {}
    delivered: dict[Source, list[Fact]] = {}
    for address, (fact, source) in sorted(wanted.items(), key=lambda item: item[0]):
        old = cited.fact if (cited := facts.find(address)) else None
        new = completed(fact, old) if fact and not exactly else fact
        if new != old and old:
            retracted.setdefault(source, []).append(address)
        if new != old and new:
            delivered.setdefault(source, []).append(new)
    return [
        *(Change(event, source) for source, some in retracted.items() for event in _retractions(some)),
        *(Change(event, source) for source, some in delivered.items() for event in deliver(some)),
    ]


def _retractions(addresses: Sequence[Address]) -> list[FactsRetracted]:
    return [FactsRetracted(tuple(day)) for _, day in groupby(addresses, lambda a: (a.kind, a.day, a.index))]


def outcome_of(events: Iterable[Event]) -> dict[Address, Fact | None]:
    """What stands, after these events, at each address that they touch."""
    after: dict[Address, Fact | None] = {}
    for event in events:
        if isinstance(event, FactsRetracted):
            after.update(dict.fromkeys(event.addresses))
        elif isinstance(event, Delivery):
            after.update((fact.address, fact) for fact in event.unpack())
    return after


def fact_changes(facts: Facts, events: Sequence[Event]) -> list[FactChange]:
    """What each fact that the events touch says before them and after them, and then each recalculation."""
    found = []
    for address, new in sorted(outcome_of(events).items(), key=lambda item: item[0]):
        position, old = facts.find(address) or (None, None)
        was, becomes = digested = contrast(old, new)
        if address.kind == TickCorrection.KIND:
            was, becomes = digested = was if old else _AS_SENT, becomes if new else _AS_SENT
        elif blanked := _NOT_DIGESTED.get(address.kind):
            digested = contrast(*(fact and evolve(cast(Any, fact), **blanked) for fact in (old, new)))
        found.append(FactChange(str(address), was, position, becomes, digested))
    for event in (event for event in events if isinstance(event, Recalculated)):
        words = ("by an earlier revision", f"by revision {event.revision}")
        found.append(
            FactChange(
                f"the calculation of {event.index}",
                words[0],
                min(event.supersedes, default=None),
                words[1],
                words,
            )
        )
    return found
