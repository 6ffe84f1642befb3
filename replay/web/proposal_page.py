"""A proposal's impact, with the notices that its approval gave rise to."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ledger.errors import CalculationError, RefusedError
from ledger.log import Log
from ledger.store import Store
from projections.corrections.impact import Impact
from projections.corrections.intraday import LevelChange
from projections.proposals import Proposal, proposal
from replay.governance.documents import documents
from replay.governance.propose import impact_of
from replay.web.visit import Visit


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
    try:
        found = impact_of(store, log, proposed)
    except (CalculationError, RefusedError) as error:
        return ProposalPage(None, str(error), {})
    texts = documents(store, log, number) if proposed.status == "approved" else {}
    return ProposalPage(found.impact, "", texts, found.intraday, found.warnings)
