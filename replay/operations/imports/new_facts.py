"""Sorts a file's facts into the new, the already recorded, and the ones that contradict a recorded fact."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from attrs import evolve

from ledger.events.actions import Action
from ledger.events.base import About, Address, Delivery, Fact, Source, deliver
from ledger.events.governance import FactsRetracted
from ledger.events.market import Close, Rate
from ledger.intake import Reading
from ledger.wording import MOST_LISTED
from projections.corrections.changes import completed
from projections.facts import Facts
from replay.arguments import is_still_to_come


class NewFacts:
    def __init__(self, facts: Facts, readings: Sequence[Reading]) -> None:
        self._facts = facts
        self._files_per_day = Counter(
            about for reading in readings for about in {delivery.about for delivery in reading.deliveries}
        )
        self._taken: dict[Address, tuple[Fact, Reading]] = {}
        self.problems: list[str] = []
        self.contradictions = 0
        self.between_files = False

    def of(self, reading: Reading) -> tuple[list[Delivery[Any]], int]:
        """The deliveries to record for one file, and how many of its facts were known already."""
        fresh: list[Delivery[Any]] = []
        known = 0
        for delivery in reading.deliveries:
            about: About = delivery.about
            recorded = [event for _, event in self._facts.events_on(delivery.FACT, *about)]
            if not recorded and self._files_per_day[about] == 1:
                fresh.append(delivery)
            elif recorded == [delivery]:
                known += delivery.size
            else:
                given = delivery.unpack()
                new = [fact for fact in given if self._is_new(fact, reading)]
                fresh += [delivery] if len(new) == len(given) else deliver(new)
                known += len(given) - len(new)
        return fresh, known

    def _is_new(self, fact: Fact, reading: Reading) -> bool:
        """Whether a fact is to be recorded. A close that only adds a volume to the recorded close is new."""
        address = fact.address
        if earlier := self._taken.get(address):
            old, place = earlier[0], f"{earlier[1].source.name} gives"
        elif cited := self._facts.find(address):
            old, place = cited.fact, f"event {cited.position} records"
        elif self._was_withdrawn(fact, reading.source):
            return self._contradicts(fact, reading, "a correction withdrew it")
        else:
            self._taken[address] = fact, reading
            return True
        if completed(fact, old) == old:
            return False
        if isinstance(fact, Close) and evolve(fact, volume=None) == old:
            self._taken[address] = fact, reading
            return True
        self.between_files |= earlier is not None
        both = (
            ". If both are due, list both in one file, with any others of that day"
            if isinstance(fact, Action) and fact.can_repeat
            else ""
        )
        return self._contradicts(fact, reading, f"{place} {old.describe()}{both}")

    def _was_withdrawn(self, fact: Fact, source: Source) -> bool:
        """Whether a correction withdrew a fact.

        A close or a rate that was withdrawn before its day had come was misdated. Another file can bring the
        real one.
        """
        events, address = self._facts.events_on(type(fact), *fact.about), fact.address
        withdrawals = [
            at for at, event in events if isinstance(event, FactsRetracted) and address in event.addresses
        ]
        if not withdrawals or not isinstance(fact, Close | Rate):
            return bool(withdrawals)
        stamps = {position: self._facts.log.entry(position).stamp for position, _ in events}
        was_misdated = is_still_to_come(address.day, stamps[withdrawals[-1]].recorded_at.date())
        return not was_misdated or any(stamp.source.sha256 == source.sha256 for stamp in stamps.values())

    def _contradicts(self, fact: Fact, reading: Reading, conflict: str) -> bool:
        self.contradictions += 1
        if self.contradictions <= MOST_LISTED:
            given = f"{fact.address} has {fact.describe()}" if fact.describe() else f"{fact.address} is given"
            self.problems.append(f"{reading.locate(fact.address)}: {given}, but {conflict}.")
        return False
