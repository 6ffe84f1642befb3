"""Works out again what an approval, or an import, derived for one index."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import zip_longest
from typing import Any

from attrs import asdict, evolve

from ledger.errors import CalculationError, LedgerError, RefusedError
from ledger.events.base import Event
from ledger.events.governance import ContinuityRecorded, Outcome, OutcomeChosen
from ledger.events.intraday import IntradayPublished
from ledger.events.publication import LevelsPublished, Recalculated
from ledger.events.revision import REVISION
from ledger.log import Log
from projections.calculation import Resume
from projections.corrections.approval import consequences, republished, resent
from projections.corrections.changes import outcome_of
from projections.corrections.impact import judged
from projections.corrections.intraday import restated_sessions
from projections.corrections.restatement import recalculated, restatement
from projections.corrections.unapproved import without_approval
from projections.proposals import Proposal


def misderived(
    resume: Resume, log: Log, index: str, proposed: Proposal, recorded: Sequence[Event], revision: int
) -> str:
    """How an approval's events for an index depart from its proposal, worded to follow "Event 212", or blank.

    `log` ends just before the approval. An approval with no outcome shows no revision, so it may follow the
    rules of any from `revision` on.
    """
    problems = []
    for rules_of in range(revision, REVISION + 1):
        try:
            problem = _difference(recorded, _derived(resume, log, index, proposed, recorded, rules_of))
        except LedgerError as error:
            problem = f"it would have been refused. {error}".rstrip(".")
        if not problem:
            return ""
        problems.append(problem)
    return f"approves proposal {proposed.number}, but for {index} {problems[0]}."


def unapproved(resume: Resume, log: Log, index: str, events: Sequence[Event], revision: int) -> str:
    """What a batch with no approval did to published days, worded to follow "Event 212", or blank."""
    factors = [event for event in events if isinstance(event, ContinuityRecorded)]
    others = [event for event in events if event not in factors]
    problems = []
    for rules_of in range(revision, REVISION + 1):
        try:
            derived = without_approval(resume, log, index, others, rules_of)
            problem = _difference([event for event in factors if event.about.index == index], derived)
            problem = problem and f"For {index} {problem}."
        except LedgerError as error:
            problem = str(error)
        if not problem:
            return ""
        problems.append(problem)
    return f"changes the past with no approved proposal. {problems[0]}"


def _derived(
    resume: Resume, log: Log, index: str, proposed: Proposal, recorded: Sequence[Event], revision: int
) -> list[Event]:
    """The events that `approve` gives for an index, with the outcome that was recorded for it."""
    events, number, derived = proposed.events, proposed.number, list[Event]()
    restated, policy = judged(resume, log, index, events, proposed.stamp.recorded_at.date(), revision)
    chosen: Outcome = next(
        (event.outcome for event in recorded if isinstance(event, OutcomeChosen) and policy), "restate"
    )
    if index in recalculated(events) and outcome_of(events) and revision == REVISION:
        with suppress(CalculationError):
            restatement(resume, log, index, [event for event in events if isinstance(event, Recalculated)])
            raise RefusedError(
                "A recalculation changes facts only if the index cannot be calculated without that."
            )
    if restated:
        derived += consequences(resume, log, proposed, restated, policy, chosen)
        derived += republished(restated, number, 0, "") if chosen == "restate" else ()
    own = [event for event in events if event.about.index == index]
    return [*derived, *resent(restated_sessions(resume, log, own), number, "")]


def _difference(recorded: Sequence[Event], derived: Sequence[Event]) -> str:
    for was, due in zip_longest(map(_comparable, recorded), map(_comparable, derived)):
        if was == due:
            continue
        if was is None or due is None or type(was) is not type(due):
            return f"it records {_named(was)}, where the rules give {_named(due)}"
        ours, theirs = (asdict(event, recurse=False) for event in (was, due))
        terms = " and ".join(name for name in ours if ours[name] != theirs[name])
        return f"it records {_named(was)} whose {terms} the rules do not give"
    return ""


def _comparable(event: Event) -> Any:
    """An event without the fields that say where and by which release it was calculated."""
    if isinstance(event, LevelsPublished):
        return evolve(event, calculated_at=0, engine="", revision=None)
    if isinstance(event, IntradayPublished):
        return evolve(event, engine="", revision=None)
    return evolve(event, revision=None) if isinstance(event, OutcomeChosen) else event


def _named(event: Event | None) -> str:
    return f"the {event.TOPIC.partition('.')[0]} ({event.describe()})" if event else "nothing more"
