"""Checks that an approval is a second actor's, and records exactly what was proposed and shown."""

from collections.abc import Sequence

from ledger.entry import Entry
from ledger.events.governance import (
    Answer,
    Approved,
    Change,
    ContinuityRecorded,
    ImpactShown,
    OutcomeChosen,
    OutcomesRevisited,
    Proposed,
)
from ledger.events.intraday import IntradayPublished
from ledger.events.publication import DaysReopened, LevelsPublished
from ledger.log import Log
from projections.calculation.engine import from_the_base
from projections.calculation.replays import Replays
from projections.corrections.changes import fact_changes, outcome_of
from projections.corrections.impact import Impact, assess_each, reached
from projections.corrections.issued import Issued
from projections.corrections.staleness import overtaken
from projections.facts import Facts
from projections.proposals import Proposal, open_to, proposal
from replay.evidence.procedure.inputs import Problems
from replay.evidence.procedure.sight import Sight

_DERIVED = (
    OutcomeChosen,
    OutcomesRevisited,
    ContinuityRecorded,
    DaysReopened,
    LevelsPublished,
    IntradayPublished,
)
"""What an approval records after the proposal's changes. The check of each index derives them again."""


def of_answer(log: Log, entries: Sequence[Entry], answer: Answer, sight: Sight, is_current: bool) -> Problems:
    """An answer is to a pending proposal, by an actor who may give it. `log` ends with the answer's batch.

    Only the `is_current` revision refuses a proposal whose facts have changed, and has its impact to compare.
    """
    entry, number = entries[0], answer.proposal
    before = log.at(entry.position - 1)
    if entry.stamp.proposal is not None:
        yield entry.position, "claims to carry out a proposal, which no answer to one does."
    if isinstance(answer, ImpactShown):
        shown = proposal(before, number)
        if shown.verdict or shown.shown == answer.impact:
            yield (
                entry.position,
                f"shows the impact of proposal {number} again, though it was decided or unchanged.",
            )
        return
    if isinstance(answer, Approved) and number in before.positions(Proposed):
        yield from _of_approval(log, entries, proposal(before, number), sight, is_current)
    if not entry.stamp.reason.strip():
        yield entry.position, f"decides on proposal {number} with no reason."
    open_to(before, number, entry.stamp.actor, type(answer))


def _of_approval(
    log: Log, entries: Sequence[Entry], proposed: Proposal, sight: Sight, is_current: bool
) -> Problems:
    approval, number, changes = entries[0].position, proposed.number, proposed.proposed.changes
    before, problems = log.at(approval - 1), list[tuple[int, str]]()
    if log.stored < approval + len(changes):
        problems.append((approval, f"approves proposal {number}, but records only part of its changes."))
    for entry in entries[1:]:
        event, stamp, rank = entry.event, entry.stamp, entry.position - approval - 1
        if stamp.proposal != number or getattr(event, "restates", number) != number:
            problems.append(
                (entry.position, f"is recorded with the approval of proposal {number}, but is not its.")
            )
        elif rank < len(changes):
            if (Change(event, stamp.source), stamp.reason) != (changes[rank], proposed.stamp.reason):
                problems.append((entry.position, f"is not the change that proposal {number} proposed."))
        elif not isinstance(event, _DERIVED) or stamp.reason != entries[0].stamp.reason:
            problems.append((entry.position, f"is a change that proposal {number} did not propose."))
    yield from problems
    if problems or not is_current:
        return
    if stale := overtaken(before, proposed, sight.covers):
        yield approval, f"approves proposal {number}, which was drawn for other facts. {stale[0]}"
    elif can_assess(proposed, sight):
        recorded = Issued(log, proposed, approval).impact()
        if (
            not (recorded and recorded.digest == proposed.shown)
            and digest_at(before, proposed) != proposed.shown
        ):
            yield approval, f"approves proposal {number} with another impact than was last shown."


def can_assess(proposed: Proposal, sight: Sight) -> bool:
    """Whether everything that goes into a proposal's digest is at hand."""
    return not sight.other_indices and all(map(sight.covers, outcome_of(proposed.events)))


def digest_at(log: Log, proposed: Proposal) -> str:
    """The digest of a proposal's impact on a log, worked out from the base date."""
    events, proposed_on = proposed.events, proposed.stamp.recorded_at.date()
    assessed = assess_each(
        Replays(from_the_base), log, reached(log, events), events, proposed_on, published_only=True
    )
    return Impact(fact_changes(Facts(log), events), [impact for impact, _ in assessed], []).digest
