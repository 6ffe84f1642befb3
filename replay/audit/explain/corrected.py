"""The corrections behind one level: of the day's own inputs, and of earlier facts that still move it."""

from collections.abc import Callable, Iterable
from datetime import date
from functools import partial

from ledger.events.actions import Action
from ledger.events.base import Address
from ledger.events.composition import Decision
from ledger.events.governance import FactsRetracted
from ledger.events.market import Close, Rate, ShareCount
from ledger.events.reference import Security, Tax
from ledger.store.store import Store
from projections.corrections.effects import Effects, approved_corrections
from projections.descriptions import contrast
from projections.facts.calendars import DAY
from projections.facts.resolved import Facts
from replay.audit.explain.parts import CorrectedInput, Explanation
from replay.audit.log import LoggedEvent
from replay.readmodel.snapshots import resume


def corrected_inputs(
    store: Store | None, facts: Facts, found: Explanation, events: Iterable[LoggedEvent]
) -> list[CorrectedInput]:
    """Every change that a correction made to a fact behind this level, oldest first."""
    corrections = approved_corrections(facts.log, found.index, found.date)
    touched = {address for correction in corrections for address in correction}
    named = set(filter(_own_inputs(facts, found, events), touched))
    earlier = touched - named
    if found.history:
        member = found.members[0].security
        earlier = {address for address in earlier if member in FactsRetracted((address,)).named_securities()}
    effects = Effects(partial(resume, store, tickers=[found.series]), facts, found.index, found.date)
    named.update(effects.of([{a: one[a].was for a in one.keys() & earlier} for one in corrections]))
    inputs = []
    for address, change in (item for one in corrections for item in one.items() if item[0] in named):
        was, becomes = contrast(change.was, change.becomes)
        inputs.append(
            CorrectedInput(str(address), was, change.was_event, becomes, change.event, change.proposal)
        )
    return sorted(inputs, key=lambda one: (one.event, one.fact))


def _own_inputs(facts: Facts, found: Explanation, events: Iterable[LoggedEvent]) -> Callable[[Address], bool]:
    """A test of whether the trace shows a fact, or would show it had a correction not withdrawn it."""
    members = {member.security: member.close_date or found.date for member in found.members}
    pairs = {tuple(sorted((leg.base, leg.quote))): leg.date for rate in found.rates for leg in rate.legs}
    countries = {tax.country for tax in found.night.taxes} if found.night else set()
    shown = {logged.position for logged in events}
    previous = found.date - DAY
    if found.date > facts.rules(found.index).base_date:
        previous = facts.calculation_days(found.index).on_or_before(previous)

    def is_own(address: Address) -> bool:
        kind, day, name = address.kind, address.day, next(iter(address.key), "")
        if kind in (Close.KIND, Rate.KIND):
            used = members.get(name) if kind == Close.KIND else pairs.get(address.key)
            return (used or date.max) <= day <= found.date
        if kind in (Action.KIND, Decision.KIND) and previous < day <= found.date:
            return name in members or not name
        if kind == Security.KIND:
            return name in members
        is_cited = (cited := facts.find(address)) is not None and cited.position in shown
        return is_cited and name in {ShareCount.KIND: members, Tax.KIND: countries}.get(kind, [name])

    return is_own
