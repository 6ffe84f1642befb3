"""Earlier `forward` and `stand` outcomes whose own facts a proposal changes again.

Days that stand are replayed without the approval that they ignore. Laying a later change to the same facts
over that log would mix two states of knowledge, such as a split on both its old and its new date. So the
later change is either left out as well, or measured against all that is now known.
"""

from collections.abc import Iterable, Sequence

from ledger.events.base import Address, Event
from ledger.events.registry import deliveries
from ledger.log import Log
from projections.corrections.changes import outcome_of
from projections.facts.resolved import Facts
from projections.proposals import proposal
from projections.publications import StandingOutcome
from projections.reach import reaches


def revisited(
    log: Log,
    outcomes: Sequence[StandingOutcome],
    events: Sequence[Event],
    also: Iterable[StandingOutcome] = (),
) -> list[StandingOutcome]:
    """The outcomes whose facts these events change, those in `also`, and every outcome tied to one of them.

    Two outcomes are tied if they share a fact, or if the later one revisited the earlier.
    """
    if not outcomes:
        return []
    written, found = {one: _written(log, one) for one in outcomes}, set(also)
    while True:
        touched = set(outcome_of(events)).union(*(written[one] for one in found))
        later = {number for one in found for number in one.revisited_by}
        others = written.keys() - found
        more = {
            one
            for one in others
            if one.outcome.proposal in later or _matter(log, one, written[one] & touched)
        }
        if not more:
            return [one for one in outcomes if one in found]
        found |= more


def without_basis(log: Log, outcomes: Sequence[StandingOutcome]) -> list[StandingOutcome]:
    """The outcomes whose days no view of the log gives any more.

    Either an earlier revision calculated those days, or an import has recorded a corrected fact again, as
    when it adds the volume to a corrected close. Leaving out the approval then leaves the correction in.
    """
    return [one for one in outcomes if one.recalculated or _matter(log, one, _imported_again(log, one))]


def _imported_again(log: Log, standing: StandingOutcome) -> set[Address]:
    facts, written = Facts(log), _written(log, standing)
    filings = {(deliveries()[address.kind].FACT, address.day, address.index) for address in written}
    later = (
        cited for filing in filings for cited in facts.events_on(*filing) if cited[0] > standing.position
    )
    return written.intersection(outcome_of(event for at, event in later if not log.entry(at).stamp.proposal))


def _written(log: Log, standing: StandingOutcome) -> set[Address]:
    """The addresses of the facts that were changed by the approvals which an outcome's days leave out."""
    numbers = filter(None, (log.entry(position).stamp.proposal for position in standing.hidden))
    return {address for number in numbers for address in outcome_of(proposal(log, number).events)}


def _matter(log: Log, standing: StandingOutcome, addresses: set[Address]) -> bool:
    """Whether any of these facts can reach a day that stands."""
    return any(reaches(log, one, standing.outcome.index, standing.outcome.through) for one in addresses)
