"""Records a proposal with the impact that was shown, and shows it again."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from functools import partial
from typing import cast

from attrs import evolve, field, frozen

from ledger.chain import Failure
from ledger.errors import CalculationError, RefusedError
from ledger.events.base import Event, Source
from ledger.events.governance import Change, ImpactShown, ProposalKind, Proposed
from ledger.events.publication import Recalculated
from ledger.events.revision import REVISION
from ledger.log import Log
from ledger.store import Draft, Store
from ledger.wording import command, listing, some
from projections.calculation.replays import Replays
from projections.corrections.changes import fact_changes
from projections.corrections.impact import DayImpact, Impact, IndexImpact, assess_each, reached
from projections.corrections.intraday import LevelChange, level_changes, restated_sessions
from projections.corrections.issued import Issued
from projections.corrections.restatement import Restatement, recalculated, restatement
from projections.corrections.staleness import overtaken
from projections.facts import Facts
from projections.proposals import Proposal, proposal
from projections.verification.index import differences
from replay.operations.guard import require_settled, unsettled
from replay.operations.imports.aliases import unreached
from replay.operations.rulebooks import version_faults
from replay.output.formats import Sheet, columns_of, fields_of
from replay.readmodel.snapshots import resuming
from replay.workers import over_indices

RECALCULATION = Source("recalculate")
_CHANGED = (
    "The impact has changed since it was last shown. Before approval, it must be shown again with: "
    "index-ledger impact {}"
)


@frozen
class Assessment:
    proposal: int
    """The proposal's number, or 0 for a dry run."""
    kind: str
    summary: str
    impact: Impact
    intraday: Sequence[LevelChange] = ()
    warnings: Sequence[str] = ()
    is_stale: bool = field(default=False, metadata={"reported": False})
    """Whether the proposal is pending and cannot be approved as things stand. A warning says why."""


def propose(
    store: Store,
    draft: Draft,
    kind: ProposalKind,
    summary: str,
    changes: Sequence[Change],
    reason: str,
    dry_run: bool = False,
) -> Assessment:
    """Assess the impact of some changes and, unless this is a dry run, record them as a proposal."""
    log, source = draft.log, changes[-1].source
    if problems := list(version_faults(Facts(log), [change.event for change in changes])):
        raise RefusedError(f"{listing(problems)}\nNothing was proposed.")
    if stopped := _stopped_by_the_engine(store, log, [change.event for change in changes]):
        changes = [*changes, *(Change(event, RECALCULATION) for event in stopped)]
        summary += f", and recalculates {some(event.index for event in stopped)}"
    events = [change.event for change in changes]
    impact = draft.once(
        "impact", lambda: assess(store, log, events, draft.now.date(), replays=replays_of(store, draft))
    )
    number = (
        0
        if dry_run
        else draft.record([Proposed(kind, summary, tuple(changes), impact.digest)], source, reason)
    )
    intraday = level_changes(log, restated_sessions(resuming(store), log, events))
    return Assessment(number, kind, summary, impact, intraday, unreached(Facts(log), events))


def replays_of(store: Store, draft: Draft) -> Replays:
    """The replays that a batch keeps, so that an import which overtakes it costs only the new days."""
    return cast(Replays, draft.kept.setdefault(Replays, Replays(resuming(store))))


def _stopped_by_the_engine(store: Store, log: Log, events: Sequence[Event]) -> list[Recalculated]:
    """The recalculations that must go with a change, for the indices that cannot be recalculated without one.

    Any other index that awaits a recalculation refuses the change, which would take the blame for it.
    """
    needed = []
    for index in (index for index in reached(log, events) if index not in recalculated(events)):
        if found := unsettled(log, index):
            needed.append(recalculation(index, found))
            with suppress(CalculationError):
                restatement(resuming(store), log, index, needed[-1:])
                require_settled(log, index)
    return needed


def recalculation(index: str, found: Sequence[Failure]) -> Recalculated:
    return Recalculated(index, REVISION, tuple(sorted({failure.event or 0 for failure in found})))


def require_fresh(log: Log, proposed: Proposal) -> None:
    """Refuse a pending proposal that was drawn for other facts, or by another engine, than there are now."""
    number, events = proposed.number, proposed.events
    problems = overtaken(log, proposed) or list(version_faults(Facts(log), events))
    for event in events:
        if (
            isinstance(event, Recalculated)
            and not problems
            and event != recalculation(event.index, differences(log, event.index))
        ):
            problems.append(
                f"The publications of {event.index} that do not replay are no longer those that it names."
            )
    if problems:
        raise RefusedError(
            f"{listing(problems)}\nProposal {number} was drawn for the ledger as it was, so it "
            "cannot be approved.",
            f"Reject it, or as {proposed.stamp.actor} take it back, and then propose it again",
            command("withdraw", number, reason=True),
        )
    for index in (index for index in reached(log, events) if index not in recalculated(events)):
        require_settled(log, index)


def impact_of(
    store: Store | None, log: Log, proposed: Proposal, replays: Replays | None = None, in_full: bool = True
) -> Assessment:
    """A proposal's impact: on the latest facts if it is pending, and as at its approval if it is approved.

    For one that was rejected or withdrawn, it is the impact as at the time of proposing. So it is for a
    pending one that can no longer be approved, and a warning says why. An approved one has its unpublished
    days and its reviews only `in_full`.
    """
    number, events, warnings, issued = proposed.number, proposed.events, [], None
    if proposed.verdict and proposed.status == "approved":
        issued = Issued(log, proposed, proposed.verdict.position)
        log = issued.before.log
    elif proposed.verdict:
        log = log.at(number - 1)
    else:
        try:
            require_fresh(log, proposed)
        except RefusedError as error:
            log, warnings = log.at(number - 1), [str(error)]
    if issued:
        impact, intraday = as_approved(store, issued, in_full), issued.intraday()
    else:
        impact = assess(store, log, events, proposed.stamp.recorded_at.date(), replays=replays)
        intraday = level_changes(log, restated_sessions(resuming(store), log, events))
    is_stale = bool(warnings)
    if not (proposed.verdict or is_stale) and impact.digest != proposed.shown:
        warnings = [_CHANGED.format(number)]
    warnings += unreached(Facts(log), events)
    return Assessment(
        number, proposed.proposed.kind, proposed.proposed.summary, impact, intraday, warnings, is_stale
    )


def as_approved(store: Store | None, issued: Issued, in_full: bool = False) -> Impact:
    """The impact that an approver was shown, never one that a later revision would show in its place.

    It is read from the log where that holds it. `in_full` adds unpublished days and reviews, if it can.
    """
    proposed, log, recorded = issued.proposed, issued.before.log, issued.impact()
    if recorded and not in_full:
        return recorded
    with suppress(RefusedError, CalculationError):
        impact = assess(
            store, log, proposed.events, proposed.stamp.recorded_at.date(), not in_full, issued.revision
        )
        if impact.digest == proposed.shown:
            return impact
    if recorded:
        return recorded
    copying = command("copy", "earlier.db", "--through", issued.last)
    raise RefusedError(
        f"Proposal {proposed.number} was approved under calculation revision {issued.revision}, and revision "
        f"{REVISION} does not give the corrected figures that were issued then.",
        f"Run: {copying}, and then with the release that approved it",
        command("notice", proposed.number, "--db", "earlier.db"),
    )


def show_impact(store: Store, number: int, actor: str) -> Assessment:
    """Give a proposal's impact. If a pending proposal's impact has changed, record that it was shown.

    Until the changed impact has been shown, the proposal cannot be approved.
    """

    def draw_up(draft: Draft) -> Assessment:
        found = draft.once(
            "impact",
            lambda: impact_of(store, draft.log, proposal(draft.log, number), replays_of(store, draft)),
        )
        if _CHANGED.format(number) in found.warnings:
            draft.record([ImpactShown(number, found.impact.digest)], Source("impact"))
        return found

    assessment = store.drafted(actor, draw_up)
    return evolve(assessment, warnings=[one for one in assessment.warnings if one != _CHANGED.format(number)])


def assess(
    store: Store | None,
    log: Log,
    events: Sequence[Event],
    proposed_on: date,
    published_only: bool = False,
    revision: int = REVISION,
    replays: Replays | None = None,
    looks_ahead: bool = True,
) -> Impact:
    """The impact that `events` would have on each index.

    `published_only` is for an approval: it reports no unpublished figures and reruns no review, and it lists
    every index that the events may reach, even if the index's figures do not move. Unless it
    `looks_ahead`, it does not ask whether the unpublished days can still be calculated.
    """
    share = partial(_assess_share, events, proposed_on, published_only, revision, replays, looks_ahead)
    assessed = over_indices(store, log, share, reached(log, events))
    indices = [found for found, _ in assessed if published_only or found.series or found.warnings]
    return Impact(
        fact_changes(Facts(log), events), indices, [restated for _, restated in assessed if restated]
    )


def _assess_share(
    events: Sequence[Event],
    proposed_on: date,
    published_only: bool,
    revision: int,
    replays: Replays | None,
    looks_ahead: bool,
    store: Store | None,
    log: Log,
    indices: Sequence[str],
) -> list[tuple[IndexImpact, Restatement | None]]:
    """One worker's share of the indices, resumed from that worker's own connection to the ledger."""
    resume = replays or Replays(resuming(store))
    return assess_each(resume, log, indices, events, proposed_on, published_only, revision, looks_ahead)


def impact_sheet(found: Assessment) -> Sheet:
    """A row for each published day that changes, or, where ticks are corrected, for each intraday level."""
    if found.intraday:
        levels = [{"proposal": found.proposal} | fields_of(level) for level in found.intraday]
        return Sheet(levels, list(levels[0]))
    rows = [
        {"proposal": found.proposal, "index": index.index, "series": series.series} | fields_of(day)
        for index in found.impact.indices
        for series in index.series
        for day in series.days
    ]
    return Sheet(rows, ["proposal", "index", "series", *columns_of(DayImpact)])
