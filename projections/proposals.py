"""Proposals, and what became of them."""

from datetime import datetime
from typing import Literal

from attrs import frozen

from ledger.entry import Entry, Stamp
from ledger.errors import RefusedError
from ledger.events.base import UNDATED, Event
from ledger.events.governance import Approved, ImpactShown, Outcome, OutcomeChosen, Proposed, Rejected
from ledger.log import Log


@frozen
class Proposal:
    number: int
    proposed: Proposed
    stamp: Stamp
    verdict: Entry | None
    """The approval or rejection, or None while the proposal is pending."""
    shown: str
    """The digest of the impact that was last shown."""

    @property
    def status(self) -> Literal["pending", "approved", "rejected"]:
        if self.verdict is None:
            return "pending"
        return "approved" if isinstance(self.verdict.event, Approved) else "rejected"

    @property
    def events(self) -> list[Event]:
        return [change.event for change in self.proposed.changes]


def _verdicts(log: Log) -> dict[int, int]:
    """The position of each approval or rejection, by the number of its proposal."""
    approved = {event.proposal: position for position, event in log.on(Approved, UNDATED)}
    return approved | {event.proposal: position for position, event in log.on(Rejected, UNDATED)}


def proposal(log: Log, number: int) -> Proposal:
    entry = log.entry(number) if number in log.positions(Proposed) else None
    if entry is None or not isinstance(entry.event, Proposed):
        raise RefusedError(f"There is no proposal {number}. List them with: index-ledger proposals")
    shown = [event.impact for _, event in log.on(ImpactShown, UNDATED) if event.proposal == number]
    decided_at = _verdicts(log).get(number)
    verdict = log.entry(decided_at) if decided_at else None
    return Proposal(number, entry.event, entry.stamp, verdict, shown[-1] if shown else entry.event.impact)


def proposals(log: Log, pending_only: bool = False) -> list[Proposal]:
    decided = _verdicts(log) if pending_only else {}
    return [proposal(log, number) for number in log.positions(Proposed) if number not in decided]


@frozen
class ApprovedProposal:
    proposal: int
    kind: str
    summary: str
    reason: str
    proposed_by: str
    proposed_at: datetime
    approval: int
    approved_by: str
    approved_at: datetime
    approval_reason: str
    outcome: Outcome | None
    """The outcome chosen for the index in question, or None if none of its published figures changed."""
    deviation: bool
    """Whether that outcome departs from the rulebook's correction policy."""


def approved(log: Log, number: int, index: str) -> ApprovedProposal:
    """Who proposed and approved a proposal, and its outcome for one index. Refused unless it is approved."""
    proposed = proposal(log, number)
    if proposed.verdict is None or proposed.status != "approved":
        raise RefusedError(
            f"Proposal {number} is {proposed.status}, so it changed nothing. See: index-ledger proposals"
        )
    made, approval = proposed.stamp, proposed.verdict.stamp
    chosen = next((one for _, one in log.events(OutcomeChosen, index) if one.proposal == number), None)
    return ApprovedProposal(
        proposal=number,
        kind=proposed.proposed.kind,
        summary=proposed.proposed.summary,
        reason=made.reason,
        proposed_by=made.actor,
        proposed_at=made.recorded_at,
        approval=proposed.verdict.position,
        approved_by=approval.actor,
        approved_at=approval.recorded_at,
        approval_reason=approval.reason,
        outcome=chosen.outcome if chosen else None,
        deviation=bool(chosen and chosen.deviates),
    )
