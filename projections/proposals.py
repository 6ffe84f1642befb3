"""Proposals, and what became of them."""

from datetime import datetime
from typing import Literal

from attrs import frozen

from ledger.entry import Entry, Stamp, actor_name
from ledger.errors import RefusedError
from ledger.events.base import UNDATED, Event
from ledger.events.governance import (
    Answer,
    Approved,
    ImpactShown,
    Outcome,
    OutcomeChosen,
    Proposed,
    Rejected,
    Withdrawn,
)
from ledger.log import Log
from ledger.wording import command

Status = Literal["pending", "approved", "rejected", "withdrawn"]
_STATUSES: dict[type[Event], Status] = {Approved: "approved", Rejected: "rejected", Withdrawn: "withdrawn"}


@frozen
class Proposal:
    number: int
    proposed: Proposed
    stamp: Stamp
    verdict: Entry | None
    """The approval, rejection or withdrawal, or None while the proposal is pending."""
    shown: str
    """The digest of the impact that was last shown."""

    @property
    def status(self) -> Status:
        return _STATUSES[type(self.verdict.event)] if self.verdict else "pending"

    @property
    def events(self) -> list[Event]:
        return [change.event for change in self.proposed.changes]


def _verdicts(log: Log) -> dict[int, int]:
    """The position of each approval, rejection or withdrawal, by the number of its proposal."""
    kinds: list[type[Answer]] = [Approved, Rejected, Withdrawn]
    return {event.proposal: position for kind in kinds for position, event in log.on(kind, UNDATED)}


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


def open_to(log: Log, number: int, actor: str, verdict: type[Answer]) -> Proposal:
    """A pending proposal, provided that this actor may give it this verdict.

    Only its proposer may withdraw it, and only another actor may approve or reject it.
    """
    proposed = proposal(log, number)
    if decided := proposed.verdict:
        raise RefusedError(
            f"Proposal {number} was already {proposed.status} by {decided.stamp.actor}, in event "
            f"{decided.position}.",
            "To change that, make a new proposal.",
        )
    is_own = _actor_key(proposed.stamp.actor) == _actor_key(actor)
    if verdict is Withdrawn and not is_own:
        cause = f"{proposed.stamp.actor} made proposal {number}, so {actor} cannot withdraw it."
        raise RefusedError(cause, "To turn it down", command("reject", number, reason=True))
    if verdict is not Withdrawn and is_own:
        cause = f"{actor} made proposal {number}, so a second actor must decide on it."
        taking_back = f" To take it back: {command('withdraw', number, reason=True)}"
        raise RefusedError(cause, "Give their --actor." + (taking_back if verdict is Rejected else ""))
    return proposed


def _actor_key(actor: str) -> str:
    """An actor's name without regard to case or spacing, so that "Ops " is no second actor to "ops"."""
    return actor_name(actor).casefold()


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
