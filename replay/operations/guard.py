"""Keeps anything but an approved proposal from changing a published figure: a new fact, or a new engine."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from ledger.chain import Failure
from ledger.errors import RefusedError
from ledger.events.base import Event
from ledger.events.governance import RulebookAdopted
from ledger.events.reviews import MembersSelected, ReviewRecorded
from ledger.events.revision import REVISION
from ledger.log import Log
from ledger.store import Store
from ledger.wording import command, listing
from projections.corrections.restatement import published_in_reach, recalculated
from projections.corrections.reviews import changed_reviews
from projections.corrections.unapproved import without_approval
from projections.facts import Facts
from projections.proposals import proposals
from projections.publications import latest_revision
from projections.review.schedule import undecided_reviews
from projections.verification.index import differences
from replay.readmodel.snapshots import resuming
from replay.workers import over_indices


def unsettled(log: Log, index: str) -> list[Failure]:
    """What an earlier revision published for an index and this one does not give.

    Once this revision has published or recalculated the index, nothing is replayed to find out.
    """
    revision = latest_revision(log, index) or REVISION
    if revision > REVISION:
        cause = f"{index} was published by calculation revision {revision}, and this release has {REVISION}."
        raise RefusedError(cause, "Upgrade index-ledger.")
    return differences(log, index) if revision < REVISION else []


def require_settled(log: Log, index: str) -> None:
    """Refuse to work on an index whose levels would step because the engine has changed."""
    if not (found := unsettled(log, index)):
        return
    cause = (
        f"{index} was published by calculation revision {found[0].revision}, and revision "
        f"{REVISION} does not "
        f"give the same figures, so nothing was done. {found[0].problem}"
    )
    for pending in proposals(log, pending_only=True):
        if index in recalculated(pending.events):
            fix = f"Proposal {pending.number} settles that, once a second actor runs"
            raise RefusedError(cause, fix, command("approve", pending.number, reason=True))
    raise RefusedError(cause, "Settle that first with", command("recalculate", index, reason=True))


def leave_published_levels(store: Store, log: Log, events: Sequence[Event], advice: str) -> list[Event]:
    """Refuse events that move a published figure, and give any continuity factors to record with them."""
    changed, indices = log.plus(events), log.indices(RulebookAdopted) if events else []
    reached = [index for index in indices if published_in_reach(log, changed, index)]
    outcomes = over_indices(store, log, partial(_try_each, events), reached)
    if problems := [outcome for outcome in outcomes if isinstance(outcome, str)]:
        raise RefusedError(f"{listing(problems)}\n{advice}")
    return [outcome for outcome in outcomes if isinstance(outcome, Event)]


def _try_each(events: Sequence[Event], store: Store, log: Log, indices: Sequence[str]) -> list[str | Event]:
    """For each index, a message if the events move a published figure, or else its continuity factors."""
    outcomes: list[str | Event] = []
    for index in indices:
        try:
            outcomes += without_approval(resuming(store), log, index, events)
        except RefusedError as error:
            require_settled(log, index)  # The events must not take the blame for a change of the engine.
            outcomes.append(str(error))
    return outcomes


def review_warnings(store: Store, log: Log, events: Sequence[Event]) -> list[str]:
    """A warning for each approved review, of any index, that these events would have changed."""
    before, after = Facts(log), Facts(log.plus(events))
    indices = sorted({*log.indices(ReviewRecorded), *log.indices(MembersSelected)}) if events else []
    return [
        warning for index in indices for warning in changed_reviews(resuming(store), before, after, index)
    ]


def require_decided(facts: Facts, index: str, day: date, so: str) -> None:
    """Refuse to send out a day's figures if a review before it has no decision. `so` is the result."""
    if months := undecided_reviews(facts, index, day):
        cause = f"{index} has no decision on its review of {', '.join(months)}, so {so}."
        raise RefusedError(cause, "Propose one with", command("review", index, months[0], "--propose"))
