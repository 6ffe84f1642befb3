"""Earlier `forward` and `stand` outcomes whose own facts a proposal changes again.

Days that stand are replayed without the approval that they ignore. Laying a later change to the same facts
over that log would mix two states of knowledge, such as a split on both its old and its new date. So the
later change is either left out as well, or measured against all that is now known.
"""

from collections.abc import Sequence

from ledger.events.base import Address, Event
from ledger.log import Log
from projections.corrections.changes import outcome_of
from projections.proposals import proposal
from projections.publications import StandingOutcome
from projections.reach import reaches


def revisited(
    log: Log, outcomes: Sequence[StandingOutcome], events: Sequence[Event]
) -> list[StandingOutcome]:
    """The outcomes whose facts these events change, and every outcome that in turn shares a fact with one."""
    if not outcomes:
        return []
    touched, written = set(outcome_of(events)), {one: _written(log, one) for one in outcomes}
    found: set[StandingOutcome] = set()
    while more := {one for one in written.keys() - found if _matter(log, one, written[one] & touched)}:
        found |= more
        touched.update(*(written[one] for one in more))
    return [one for one in outcomes if one in found]


def _written(log: Log, standing: StandingOutcome) -> set[Address]:
    """The addresses of the facts that were changed by the approvals which an outcome's days leave out."""
    numbers = filter(None, (log.entry(position).stamp.proposal for position in standing.hidden))
    return {address for number in numbers for address in outcome_of(proposal(log, number).events)}


def _matter(log: Log, standing: StandingOutcome, addresses: set[Address]) -> bool:
    """Whether any of these facts can reach a day that stands."""
    return any(reaches(log, one, standing.outcome.index, standing.outcome.through) for one in addresses)
