"""Which events an index needs. A pack withholds the bodies of the others."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from attrs import frozen

from ledger.entry import Entry
from ledger.events.actions import ActionRecorded
from ledger.events.base import MARKET, Address, Event
from ledger.events.candidates import ProfilesRecorded
from ledger.events.composition import BasketRecorded, DecisionRecorded
from ledger.events.governance import (
    Answer,
    Approved,
    FactsRetracted,
    ImpactShown,
    Proposed,
    Rejected,
    Withdrawn,
)
from ledger.events.opening import OpeningRecorded
from ledger.events.reference import AliasesUsed, SecuritiesRecorded
from ledger.events.registry import deliveries
from ledger.events.reviews import ReviewRecorded

_BY_SECURITY = ("actions", "holders", "limits", "prices", "securities", "shares")
"""The kinds of market fact whose key starts with a security."""
SECURITY_TOPICS = frozenset(
    [*(deliveries()[k].TOPIC for k in (*_BY_SECURITY, "aliases")), FactsRetracted.TOPIC, AliasesUsed.TOPIC]
)
_CHOICES = (BasketRecorded, DecisionRecorded, OpeningRecorded, ProfilesRecorded, ReviewRecorded)
"""The events by which an index holds or considers a security. A tick or a warning does not bring one in."""
PROPOSAL_TOPICS = frozenset(kind.TOPIC for kind in (Proposed, ImpactShown, Approved, Rejected, Withdrawn))


@frozen
class Scope:
    index: str
    securities: frozenset[str] | None
    """The securities that the index has ever held or considered, and their relatives. None means all."""

    @staticmethod
    def of(index: str, entries: Sequence[Entry]) -> "Scope":
        events = [event for entry in entries for event in _within(entry.event)]
        choices = (event for event in events if event.about.index == index and isinstance(event, _CHOICES))
        own = {security for event in choices for security in event.named_securities()}
        return Scope(index, frozenset(_with_relatives(own, events)))

    def covers(self, address: Address) -> bool:
        if address.index != MARKET:
            return address.index == self.index
        if self.securities is None or address.kind not in _BY_SECURITY:
            return True
        return address.key[0] in self.securities

    def needs(self, event: Event) -> bool:
        if isinstance(event, Proposed):
            return any(map(self.needs, _within(event)))
        if (index := event.about.index) != MARKET:
            return index == self.index
        if isinstance(event, FactsRetracted):
            return any(map(self.covers, event.addresses))
        if self.securities is None or event.TOPIC not in SECURITY_TOPICS:
            return True
        return not self.securities.isdisjoint(event.named_securities())

    def select(self, entries: Sequence[Entry]) -> list[Entry]:
        """The entries that the index needs, with the proposals behind them and the decision on each."""
        needed = {e.position: e for e in entries if not answered(e.event) and self.needs(e.event)}
        proposals = {e.stamp.proposal for e in needed.values()} | set(needed)
        return [e for e in entries if (answered(e.event) or e.position) in proposals]


def answered(event: Event) -> int | None:
    """The proposal that an approval, a rejection, a withdrawal or a second showing is about."""
    return event.proposal if isinstance(event, Answer) else None


def other_indices(event: Event, index: str) -> set[str]:
    return {inner.about.index for inner in _within(event)} - {index, MARKET}


def _within(event: Event) -> list[Event]:
    return [change.event for change in event.changes] if isinstance(event, Proposed) else [event]


def _with_relatives(securities: set[str], events: Sequence[Event]) -> set[str]:
    """The securities with their merger partners, spin-offs and issuers' other lines, and theirs in turn."""
    ties: defaultdict[str, set[str]] = defaultdict(set)
    for one, other in _ties(events):
        ties[one].add(other)
        ties[other].add(one)
    found, fresh = set[str](), securities
    while fresh:
        found |= fresh
        fresh = {other for one in fresh for other in ties[one]} - found
    return found


def _ties(events: Sequence[Event]) -> Iterator[tuple[str, str]]:
    for event in events:
        if isinstance(event, ActionRecorded) and event.fact.other:
            yield event.fact.security, event.fact.other
        elif isinstance(event, SecuritiesRecorded):
            yield from ((line.security, line.issuer) for line in event.facts if line.issuer)
