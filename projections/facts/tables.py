"""Facts of any kind, by day and key, after every replacement and retraction."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from datetime import date
from functools import partial
from heapq import merge
from operator import itemgetter
from typing import Any, Generic, NamedTuple

from ledger.events import registry
from ledger.events.base import DELIVERIES, MARKET, Address, Delivery, F, Fact, Key
from ledger.events.governance import FactsRetracted
from ledger.log import Log

DayEvents = Sequence[tuple[int, Delivery[Any] | FactsRetracted]]
"""The deliveries and retractions of one kind of fact on one day, with their positions, oldest first."""


class Cited(NamedTuple, Generic[F]):
    """A fact, with the position of the event that records it."""

    position: int
    fact: F


class Tables:
    def __init__(self, log: Log) -> None:
        self.log = log
        self._tables: dict[tuple[str, date, str], Mapping[Key, Cited[Any]]] = {}
        self.answers: dict[Hashable, Any] = {}
        """What others have worked out from this view of the log. None of it may depend on a basket."""
        self._by_security: dict[tuple[str, str], dict[str, list[Cited[Any]]]] = {}

    def on(self, kind: type[F], day: date, index: str = MARKET) -> Mapping[Key, Cited[F]]:
        """The facts of one kind about one day."""
        table = self._tables.get((kind.KIND, day, index))
        if table is None:
            events = self.events_on(kind, day, index)
            table = self.log.derive(kind.KIND, [p for p, _ in events], lambda: resolve(kind, events))
            self._tables[kind.KIND, day, index] = table
        return table

    def events_on(self, kind: type[Fact], day: date, index: str = MARKET) -> DayEvents:
        """The deliveries and retractions that decide one kind of fact on one day, oldest first."""
        deliveries = self.log.on(DELIVERIES[kind.KIND], day, index)
        if not deliveries or not (retractions := self.log.on(FactsRetracted, day, index)):
            return deliveries
        relevant = [found for found in retractions if any(a.kind == kind.KIND for a in found[1].addresses)]
        return list(merge(deliveries, relevant, key=itemgetter(0)))

    def positions(self, kind: type[Fact], day: date) -> list[int]:
        """The positions of the events that decide one kind of market fact on one day."""
        return [position for position, _ in self.events_on(kind, day)]

    def days(
        self, kind: type[Fact], first: date = date.min, last: date = date.max, index: str = MARKET
    ) -> list[date]:
        """The days for which facts of one kind were delivered, though they may since be retracted."""
        return self.log.days(DELIVERIES[kind.KIND], index, first, last)

    def days_back(self, kind: type[Fact], last: date = date.max, index: str = MARKET) -> Iterator[date]:
        """The days for which facts of one kind were delivered, from `last` backwards."""
        return self.log.days_back(DELIVERIES[kind.KIND], index, last)

    def between(
        self, kind: type[F], first: date = date.min, last: date = date.max, index: str = MARKET
    ) -> list[Cited[F]]:
        """The facts from `first` through `last`, by day and then by key."""
        found: list[Cited[F]] = []
        for day in self.log.days(DELIVERIES[kind.KIND], index, first, last):
            found += self.on(kind, day, index).values()
        return found

    def naming(self, kind: type[F], security: str, index: str = MARKET) -> Sequence[Cited[F]]:
        """All the facts of one kind that name a security, by day. The first answer reads the whole kind."""
        if (grouped := self._by_security.get((kind.KIND, index))) is None:
            kinds, group = (DELIVERIES[kind.KIND], FactsRetracted), partial(self._grouped, kind, index)
            grouped = group() if index else self.log.derive_whole((Tables, kind.KIND), kinds, group)
            self._by_security[kind.KIND, index] = grouped
        return grouped.get(security, ())

    def _grouped(self, kind: type[F], index: str) -> dict[str, list[Cited[F]]]:
        grouped: dict[str, list[Cited[F]]] = {}
        for cited in self.between(kind, index=index):
            for field in kind.SECURITY_FIELDS:
                if name := getattr(cited.fact, field):
                    grouped.setdefault(name, []).append(cited)
        return grouped

    def is_grouped(self, kind: type[Fact]) -> bool:
        """Whether `naming` has already read the whole of a kind of market fact."""
        return (kind.KIND, MARKET) in self._by_security

    def latest(self, kind: type[F], key: Key, day: date, index: str = MARKET) -> Cited[F] | None:
        """The last fact with this key on or before `day`."""
        tables = (self.on(kind, earlier, index) for earlier in self.days_back(kind, day, index))
        return next((table[key] for table in tables if key in table), None)

    def in_force(self, kind: type[F], day: date, index: str = MARKET) -> dict[Key, Cited[F]]:
        """For each key, the last fact on or before `day`."""
        return {cited.fact.key: cited for cited in self.between(kind, last=day, index=index)}

    def find(self, address: Address) -> Cited[Fact] | None:
        return self.on(registry.deliveries()[address.kind].FACT, address.day, address.index).get(address.key)


def resolve(kind: type[F], events: DayEvents) -> dict[Key, Cited[F]]:
    """The fact that stands at each key after these deliveries and retractions, in the order of the keys."""
    table: dict[Key, Cited[F]] = {}
    for position, event in events:
        if isinstance(event, FactsRetracted):
            for address in event.addresses:
                if address.kind == kind.KIND:
                    table.pop(address.key, None)
        else:
            for fact in event.unpack():
                table[fact.key] = Cited(position, fact)
    return dict(sorted(table.items(), key=itemgetter(0))) if len(events) > 1 else table
