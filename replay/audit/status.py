"""Where the ledger stands: its head, its indices and its proposals."""

from datetime import date, datetime

from attrs import frozen

from ledger.events.market import Close
from ledger.log import Log
from projections.facts import Facts
from projections.proposals import proposals
from projections.publications import published_through
from replay.levels import past_undecided_reviews
from replay.operations.calendars import ending_calendars


@frozen
class IndexStatus:
    index: str
    name: str
    series: tuple[str, ...]
    published_through: date | None


@frozen
class ProposalStatus:
    proposal: int
    kind: str
    status: str
    summary: str
    proposed_by: str
    proposed_at: datetime
    reason: str
    decided_by: str


@frozen
class Status:
    position: int
    hash: str
    recorded_at: datetime
    indices: list[IndexStatus]
    pending: list[ProposalStatus]
    warnings: list[str]
    """The calendars that end within half a year, and the reviews that are overdue for a decision."""


def list_proposals(log: Log, pending_only: bool = False) -> list[ProposalStatus]:
    return [
        ProposalStatus(
            *(one.number, one.proposed.kind, one.status, one.proposed.summary),
            *(one.stamp.actor, one.stamp.recorded_at, one.stamp.reason),
            one.verdict.stamp.actor if one.verdict else "",
        )
        for one in proposals(log, pending_only)
    ]


def _undecided(facts: Facts, one: IndexStatus) -> list[str]:
    """A warning if an index's latest closes are past a review with no decision."""
    last = next(facts.days_back(Close), date.min)
    is_behind = (one.published_through or date.min) < last
    return past_undecided_reviews(facts, one.index, last, f"days of {one.index}") if is_behind else []


def status(log: Log, today: date | None = None) -> Status:
    head, facts = log.entry(log.stored), Facts(log)
    rulebooks = [facts.rules(index) for index in facts.indices()]
    indices = [IndexStatus(r.id, r.name, tuple(r.tickers), published_through(log, r.id)) for r in rulebooks]
    return Status(
        head.position,
        head.hash,
        head.stamp.recorded_at,
        indices,
        list_proposals(log, True),
        [
            *ending_calendars(log, today or head.stamp.recorded_at.date()),
            *(warning for one in indices for warning in _undecided(facts, one)),
        ],
    )
