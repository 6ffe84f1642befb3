"""Checks the batches that record facts with no approval: imports, rulebooks and ticks."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from ledger.entry import Entry
from ledger.events.base import UNDATED, Delivery, Event, deliver
from ledger.events.composition import BasketRecorded, Decision, DecisionRecorded
from ledger.events.governance import ContinuityRecorded, FactsRetracted, RulebookAdopted, Rules
from ledger.events.intraday import IntradayPublished, TicksRecorded
from ledger.events.reference import Alias, AliasesUsed, SecuritiesRecorded
from ledger.events.sessions import CalendarRecorded
from ledger.intake import KINDS, Reading
from ledger.intake.recorded import faults_in
from ledger.wording import as_text, some
from projections.corrections.changes import outcome_of
from projections.facts import Facts
from replay.evidence.procedure.sight import Sight
from replay.operations.imports.context import impossible_terms
from replay.operations.imports.new_facts import NewFacts
from replay.operations.rulebooks import adoption, effective_date, version_faults

Problems = Iterator[tuple[int, str]]
"""Each problem with the position of its event, worded to follow "Event 212"."""


class Inputs:
    """Goes through a log's inputs in order, and remembers the securities and ticks so far."""

    def __init__(self, sight: Sight) -> None:
        self._sight = sight
        self._securities: set[str] = set()
        self._sound_columns: set[str] = set()
        self._levels_through: dict[tuple[str, object], datetime] = {}

    def note(self, events: Sequence[Event]) -> None:
        self._securities.update(
            name for e in events if isinstance(e, SecuritiesRecorded) for name in e.named_securities()
        )

    def of_import(self, before: Facts, entries: Sequence[Entry]) -> Problems:
        """An import records new, sound facts. The check of each index sees that they move no level."""
        files = [(entry, entry.event) for entry in entries if _is_from_a_file(entry.event)]
        readings = [
            _reading(entry, self._in_sight(before, event))
            for entry, event in files
            if isinstance(event, Delivery)
        ]
        new_facts = NewFacts(before, readings)
        for (entry, event), reading in zip(files, readings, strict=True):
            if isinstance(event, DecisionRecorded) and not (
                entry.stamp.reason.strip() and entry.stamp.source.sha256
            ):
                yield (
                    entry.position,
                    "is a decision with no approved proposal, and comes from no opening state.",
                )
                continue
            if problems := self.faults(event, "its file"):
                yield entry.position, f"records what an import refuses: {problems[0]}"
                continue
            new_facts.problems, new_facts.contradictions = [], 0
            _, known = new_facts.of(reading)
            if new_facts.problems:
                yield (
                    entry.position,
                    f"changes a recorded fact with no approved proposal{new_facts.problems[0]}",
                )
            elif known:
                yield entry.position, "records facts again that were already recorded."
            elif impossible := next(impossible_terms(before, [reading]), ""):
                yield entry.position, f"records what an import refuses{impossible}"
            elif isinstance(event, BasketRecorded) and not entry.stamp.reason.strip():
                yield entry.position, "records a basket with no reason."
        for entry in entries:
            if isinstance(used := entry.event, AliasesUsed):
                aliases = {(alias.alias, alias.security) for _, alias in before.between(Alias)}
                uses = {
                    (use.alias, use.security) for use in used.uses if self._sight.sees_security(use.security)
                }
                if uses - aliases or (not files and self._sight.scope is None):
                    yield entry.position, "names aliases that no import of its batch can have used."

    def faults(self, event: Event, name: str) -> list[str]:
        """What is wrong with the facts of one event, whatever else is recorded."""
        if not isinstance(event, Delivery):
            return []
        column = getattr(event, "securities", "")  # Most days name the same securities as the day before.
        if column not in self._sound_columns and not isinstance(event, SecuritiesRecorded):
            if unknown := sorted(
                filter(self._sight.sees_security, set(event.named_securities()) - self._securities)
            ):
                return [f"{some(unknown)} is not a recorded security."]
            self._sound_columns.update(filter(None, [column]))
        return faults_in(event, name)

    def _in_sight(self, before: Facts, event: Delivery[Any]) -> Sequence[Delivery[Any]]:
        """An event's facts, without those whose earlier history may be withheld."""
        is_first = not before.events_on(event.FACT, *event.about)
        if (
            is_first or self._sight.scope is None or event.FACT is Alias
        ):  # An alias's retraction is never withheld.
            return [event]
        return deliver(fact for fact in event.unpack() if self._sight.covers(fact.address))

    def of_session(self, entries: Sequence[Entry]) -> Problems:
        """Ticks are above zero, and come before the level for their time."""
        for entry in entries:
            key = (entry.event.about.index, entry.event.about.day)
            if not getattr(entry.event, "times", True) or not getattr(entry.event, "ticks", True):
                yield entry.position, "records no tick."
            elif isinstance(entry.event, IntradayPublished):
                self._levels_through[key] = entry.event.through
            elif isinstance(entry.event, TicksRecorded):
                sent, ticks = self._levels_through.get(key), entry.event.unpack()
                if late := [tick for tick in ticks if sent and tick.time <= sent]:
                    yield (
                        entry.position,
                        f"takes a tick of {as_text(late[0].time)}, after the level for that time.",
                    )
                elif any(n is not None and n <= 0 for tick in ticks for n in (tick.price, tick.rate)):
                    yield entry.position, "takes a price or a rate that is not above zero."


def of_adoption(before: Facts, entries: Sequence[Entry]) -> Problems:
    """A rulebook is adopted or amended as `adopt` would do it."""
    events = [entry.event for entry in entries if isinstance(entry.event, RulebookAdopted | FactsRetracted)]
    (entry, rules), *dated = [(e, e.event.fact) for e in entries if isinstance(e.event, RulebookAdopted)]
    later = [
        Rules(version.effective, version.rulebook)
        for _, version in dated
        if version.effective > rules.effective
    ]
    if rules.effective == rules.rulebook.base_date:  # A dated version that stays as it was has no event.
        touched = outcome_of(events)
        later += (
            v for _, v in before.rulebooks(rules.rulebook.id) if v.address not in touched and not v.announced
        )
    effective = effective_date(
        before, rules.rulebook, rules.effective, entry.stamp.reason, entry.stamp.source.name
    )
    if before.rulebooks(rules.rulebook.id) and not (rules.approver and rules.announced):
        yield entry.position, "amends a rulebook with no approver or no day of announcement."
    is_one_index = all(version.rulebook.id == rules.rulebook.id for version in later)
    if (
        effective != rules.effective
        or not is_one_index
        or events != adoption(before, [rules, *later], entry.stamp.source)
    ):
        yield entry.position, f"does not replace the versions of {rules.rulebook.id} that an adoption would."
    yield from (
        (entry.position, f"adopts rules that make no sense. {fault}")
        for fault in version_faults(before, events)
    )


def of_calendars(before: Facts, events: Sequence[tuple[int, Event]]) -> Problems:
    """A calendar only fills a span that was unknown."""
    calendars = [(position, event) for position, event in events if isinstance(event, CalendarRecorded)]
    known = [span for _, span in before.log.on(CalendarRecorded, UNDATED)] if calendars else []
    for position, span in calendars:
        if any(
            old.exchange == span.exchange and old.first <= span.last and span.first <= old.last
            for old in known
        ):
            yield position, f"records sessions of {span.exchange} again, which only a correction can change."
        elif span.first > span.last or not all(
            span.first <= day <= span.last
            for day in (*span.closed, *span.open_weekends, *dict(span.early_closes))
        ):
            yield position, f"changes sessions of {span.exchange} outside the span that it claims to cover."
        known.append(span)


def is_imported(event: Event) -> bool:
    """Whether an import can record an event of this kind."""
    return _is_from_a_file(event) or isinstance(event, CalendarRecorded | ContinuityRecorded | AliasesUsed)


def _is_from_a_file(event: Event) -> bool:
    return isinstance(event, Delivery) and event.FACT.KIND in (*KINDS, Decision.KIND)


def _reading(entry: Entry, deliveries: Sequence[Delivery[Any]]) -> Reading:
    return Reading(entry.stamp.source, deliveries, 0, lambda _: "")
