"""The corrections behind one level: of the day's own inputs, and of earlier facts that still move it."""

from collections.abc import Callable
from datetime import date
from functools import partial

from attrs import evolve

from ledger.events.actions import Action
from ledger.events.composition import Decision
from ledger.events.governance import Continuity
from ledger.events.market import Close, Rate, ShareCount
from ledger.events.reference import Security, Tax
from ledger.store.store import Store
from projections.arithmetic import ONE
from projections.corrections.effects import Corrected, Effects, Steps, approved_corrections, is_overtaken
from projections.descriptions import contrast
from projections.facts.calendars import DAY
from projections.facts.resolved import Facts
from replay.audit.explain.inputs import positions
from replay.audit.explain.parts import CorrectedInput, Explanation
from replay.readmodel.snapshots import resume


def corrected_inputs(
    store: Store | None, facts: Facts, found: Explanation, steps: Steps
) -> list[CorrectedInput]:
    """Every change that a correction made to a fact behind this level, oldest first."""
    corrections, is_own = approved_corrections(facts.log, found.index, found.date), _own_inputs(facts, found)
    effects = partial(Effects, partial(resume, store, tickers=[found.series]))

    def is_earlier(change: Corrected) -> bool:
        return not is_own(change) and (not found.history or found.members[0].security in _named(change))

    named = [change for correction in corrections for change in correction if is_own(change)]
    open_ones = corrections
    if facts.series(found.series)[1].returns == "price":  # Any other series takes steps on most nights.
        overtaken = partial(is_overtaken, facts, found.index, day=found.date, steps=steps)
        open_ones = [correction for correction in corrections if not all(map(overtaken, correction))]
    named += effects(facts, found.index, found.date).of(open_ones, is_earlier)
    # Whatever moved the last day that stands lives on in the factor of that `stand`.
    for _, step in facts.between(Continuity, last=found.date - DAY, index=found.index):
        if step.series == found.series and step.factor != ONE:
            named += effects(facts, found.index, step.day).of(corrections, is_earlier)
            # The correction that made the factor counts as it was approved, even if it has been undone.
            for own in (one for one in corrections if one and one[0].proposal == step.proposal):
                approved = Facts(facts.log.as_known(own[0].event))
                named += effects(approved, found.index, step.day).of([own], is_earlier)
    inputs = {
        CorrectedInput(str(one.address), was, one.was_event, becomes, one.event, one.proposal)
        for one in named
        for was, becomes in [contrast(one.was, one.becomes)]
    }
    return sorted(inputs, key=lambda one: (one.event, one.fact))


def _named(change: Corrected) -> set[str]:
    return {name for fact in (change.was, change.becomes) if fact for name in fact.named_securities()}


def _own_inputs(facts: Facts, found: Explanation) -> Callable[[Corrected], bool]:
    """A test of whether a change is to one of the day's own inputs, or withdrew what would have been one."""
    members = {member.security: member.close_date or found.date for member in found.members}
    pairs = {tuple(sorted((leg.base, leg.quote))): leg.date for rate in found.rates for leg in rate.legs}
    countries = {tax.country for tax in found.night.taxes} if found.night else set()
    shown = set(positions(evolve(found, lineage=[], history=None)))
    previous = found.date - DAY
    if found.date > facts.rules(found.index).base_date:
        previous = facts.calculation_days(found.index).on_or_before(previous)

    def is_own(change: Corrected) -> bool:
        address = change.address
        kind, day, name = address.kind, address.day, next(iter(address.key), "")
        if kind in (Close.KIND, Rate.KIND):
            used = members.get(name) if kind == Close.KIND else pairs.get(address.key)
            return (used or date.max) <= day <= found.date
        if kind in (Action.KIND, Decision.KIND) and previous < day <= found.date:
            return not name or not _named(change).isdisjoint(members)
        if kind == Security.KIND:
            return name in members
        is_cited = (cited := facts.find(address)) is not None and cited.position in shown
        return is_cited and name in {ShareCount.KIND: members, Tax.KIND: countries}.get(kind, [name])

    return is_own
