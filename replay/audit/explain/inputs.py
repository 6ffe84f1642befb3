"""Gathers the events that an explanation cites, and the corrections among its inputs."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import partial

from ledger.events.actions import Action
from ledger.events.base import MARKET, UNDATED, Address, Fact, Key, Single
from ledger.events.columns import unpack_names
from ledger.events.composition import Decision
from ledger.events.governance import FactsRetracted
from ledger.events.market import Close, ClosesRecorded, Rate, SharesRecorded, file_events
from ledger.events.reference import Security, TaxesRecorded
from ledger.events.registry import deliveries
from ledger.log import Log
from ledger.store.store import Store
from projections.corrections.effects import Effects
from projections.facts import Facts
from projections.facts.calendars import DAY
from replay.audit.explain.corrected import corrections
from replay.audit.explain.parts import CorrectedInput, Explanation
from replay.audit.log import LoggedEvent
from replay.readmodel import resume


def cited(log: Log, positions: Iterable[int | None]) -> list[LoggedEvent]:
    rows = log.archive.fetch(sorted(set(filter(None, positions))))
    return [LoggedEvent.of(row.entry()) for row in sorted(rows)]


def files_behind(log: Log, found: Explanation, events: Iterable[LoggedEvent]) -> set[int]:
    """The events that name the members' files, where one import put many files' closes together."""
    files = {event.position: file_events(event.read_as) for event in events}
    wanted = {(files.get(member.close_event or 0), member.security) for member in found.members}
    return {
        row.position
        for span in set(files.values()) - {range(0)}
        for row in log.archive.fetch(span)
        if isinstance(event := row.event(), ClosesRecorded)
        and (span, *unpack_names(event.securities)) in wanted
    }


def positions(found: Explanation) -> Iterator[int | None]:
    yield found.rulebook.event
    for member in found.members:
        yield from (member.close_event, member.price_event, member.shares_event)
        yield from (member.free_float_event, member.cap_factor_event)
    yield from (leg.event for rate in found.rates for leg in rate.legs)
    if found.night:
        yield from (step.event for step in found.night.adjustments)
        yield from (tax.event for tax in found.night.taxes)
    if found.history:
        yield from (found.history.basket_event, *found.history.pending_actions)
        yield from (step.event for step in found.history.adjustments)
    yield from (event for change in found.lineage for event in change.events)
    yield from (version.event for version in found.published)


def corrected_inputs(
    store: Store | None, facts: Facts, found: Explanation, events: Iterable[LoggedEvent]
) -> list[CorrectedInput]:
    """The corrections of the day's own inputs, and of whatever earlier facts still move its level.

    A price or rate that is carried, or an action that is absent, may be so because one was withdrawn.
    """
    wanted: dict[tuple[type[Fact], date, str], set[Key | str]] = {}

    def want(kind: type[Fact], days: Iterable[date], names: Iterable[Key | str], index: str = MARKET) -> None:
        names = set(names)
        for day in days:
            wanted.setdefault((kind, day, index), set()).update(names)

    previous = found.date - DAY
    if found.date > facts.rules(found.index).base_date:
        previous = facts.calculation_days(found.index).on_or_before(previous)
    members = {member.security for member in found.members}
    for since in {member.close_date for member in found.members}:
        quoted = (member.security for member in found.members if member.close_date == since)
        want(Close, facts.days(Close, since or found.date, found.date), quoted)
    for leg in (leg for rate in found.rates for leg in rate.legs):
        want(Rate, facts.days(Rate, leg.date, found.date), [tuple(sorted((leg.base, leg.quote)))])
    want(Security, [UNDATED], members)
    want(Action, facts.days(Action, previous + DAY, found.date), members)
    want(Decision, facts.days(Decision, previous + DAY, found.date, found.index), {"", *members}, found.index)
    for event in (facts.log.event(logged.position) for logged in events if logged.proposal):
        if isinstance(event, Single):
            want(event.FACT, [event.about.day], [event.fact.key], event.about.index)
        elif isinstance(event, SharesRecorded):
            want(event.FACT, [event.day], members)
        elif isinstance(event, TaxesRecorded) and found.night:
            want(event.FACT, [event.about.day], [tax.country for tax in found.night.taxes])

    def is_earlier(address: Address) -> bool:
        own = wanted.get((deliveries()[address.kind].FACT, address.day, address.index), set())
        if found.history and members.isdisjoint(FactsRetracted((address,)).named_securities()):
            return False
        return own.isdisjoint((address.key, *address.key[:1]))

    effects = Effects(partial(resume, store, tickers=[found.series]), facts, found.index, found.date)
    for address in effects.corrected(is_earlier):
        want(deliveries()[address.kind].FACT, [address.day], [address.key], address.index)
    changes = [
        change
        for (kind, day, index), names in wanted.items()
        for change in corrections(facts, kind, day, names, index)
    ]
    return sorted(changes, key=lambda change: (change.event, change.fact))
