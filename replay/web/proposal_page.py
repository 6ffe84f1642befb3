"""A proposal's impact, with the notices that its approval gave rise to."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from ledger.errors import CalculationError, RefusedError
from ledger.events.market import Close
from ledger.log import Log
from ledger.store import Store
from projections.corrections.impact import Impact
from projections.corrections.intraday import LevelChange
from projections.facts import Facts
from projections.proposals import Proposal, proposal
from replay.governance.documents import documents
from replay.governance.propose import impact_of
from replay.web.visit import Visit

_MOST_CLOSES = 100_000
_AS_RECORDED = (
    "This is the impact that the approval recorded. The JSON download replays the history, and adds the days "
    "that were not yet published and the reviews that would have changed."
)


class ProposalPage(NamedTuple):
    impact: Impact | None
    stopped: str
    """Why there is no impact: later facts can leave a pending proposal impossible to assess."""
    documents: Mapping[str, str]
    intraday: Sequence[LevelChange] = ()
    warnings: Sequence[str] = ()


def proposal_page(visit: Visit, proposed: Proposal) -> ProposalPage:
    """Give a proposal's page. A decided proposal's never changes, so it is remembered as the log grows."""
    return visit.ask(_assemble, proposed.number, at=proposed.verdict.position if proposed.verdict else None)


def _assemble(store: Store, log: Log, number: int) -> ProposalPage:
    proposed = proposal(log, number)
    is_long = proposed.status == "approved" and _closes_to_replay(log, proposed) > _MOST_CLOSES
    try:
        found = impact_of(store, log, proposed, in_full=not is_long)
    except (CalculationError, RefusedError) as error:
        return ProposalPage(None, str(error), {})
    texts = documents(store, log, number) if proposed.status == "approved" else {}
    return ProposalPage(found.impact, "", texts, found.intraday, [*found.warnings, *[_AS_RECORDED] * is_long])


def _closes_to_replay(log: Log, proposed: Proposal) -> int:
    """About how many closes lie between a proposal's earliest fact and its approval."""
    facts = Facts(log)
    first = min((event.about.day for event in proposed.events), default=date.max)
    return len(facts.days(Close, first)) * len(facts.securities)
