"""Sorts a log's batches by the command that would have recorded each, and holds them to its rules."""

from collections.abc import Sequence
from itertools import groupby

from ledger.chain import Failure
from ledger.entry import FORMAT, Entry, actor_name
from ledger.errors import SENSELESS, require_reason
from ledger.events.article8 import Note
from ledger.events.base import MARKET, UNDATED, Event
from ledger.events.findings import FindingsAccepted
from ledger.events.governance import (
    Answer,
    Approved,
    ContinuityRecorded,
    FactsRetracted,
    ImpactShown,
    LedgerCreated,
    Proposed,
    RulebookAdopted,
)
from ledger.events.intraday import SessionEvent
from ledger.events.publication import LevelsPublished
from ledger.events.revision import FIRST_REVISION, REVISION, Calculated
from ledger.events.sessions import CalendarRecorded
from ledger.log import Log
from projections.checks.run import UNACCEPTABLE
from projections.facts import Facts
from projections.proposals import Proposal, proposals
from projections.verification.revisions import CALCULATED, revision_at
from replay.evidence.article8.record import require_as_kept
from replay.evidence.procedure import inputs
from replay.evidence.procedure.answers import can_assess, digest_at, of_answer
from replay.evidence.procedure.inputs import Inputs, Problems
from replay.evidence.procedure.proposals import of_proposal
from replay.evidence.procedure.sight import Sight


def check_procedure(log: Log, sight: Sight) -> list[Failure]:
    """A failure for everything in a log that a command would have refused, as far as that needs no replay."""
    procedure, problems = _Procedure(log, sight), list[tuple[int, str]]()
    for _, grouped in groupby(
        (log.entry(row.position) for row in log.rows()), lambda entry: entry.stamp.batch
    ):
        entries = list(grouped)
        problems += _or_refusal(entries[0].position, procedure.of_batch(entries))
    problems += procedure.of_pending()
    return [Failure(position, f"Event {position} {problem}") for position, problem in problems]


def _or_refusal(position: int, problems: Problems) -> Problems:
    """The problems, and then the refusal that ends the search for more, if there is one."""
    try:
        yield from problems
    except SENSELESS as error:
        yield position, f"is one that no command would have recorded. {getattr(error, 'cause', repr(error))}"


class _Procedure:
    def __init__(self, log: Log, sight: Sight) -> None:
        self._log, self._sight, self._inputs = log, sight, Inputs(sight)
        self._revision = FIRST_REVISION

    def of_batch(self, entries: Sequence[Entry]) -> Problems:
        entry, events = entries[0], [entry.event for entry in entries]
        (first, last), event = entry.stamp.batch, entry.event
        before = Facts(self._log.at(first - 1))
        self._inputs.note(events)
        yield from self._of_revisions(entries)
        if actor_name(entry.stamp.actor) != entry.stamp.actor:
            yield entry.position, "names its actor with stray spaces."
        if (
            isinstance(event, Answer)
            and entry.position == first
            and (first == last or isinstance(event, Approved))
        ):
            yield from of_answer(
                self._log.at(last), entries, event, self._sight, revision_at(self._log, last) == REVISION
            )
        elif claiming := [
            one for one in entries if one.stamp.proposal or getattr(one.event, "restates", None) is not None
        ]:
            yield (
                claiming[0].position,
                "claims to carry out a proposal, but is not recorded with its approval.",
            )
        else:
            yield from inputs.of_calendars(before, [(one.position, one.event) for one in entries])
            yield from self._unapproved(before, entries)

    def _unapproved(self, before: Facts, entries: Sequence[Entry]) -> Problems:
        entry, events = entries[0], [entry.event for entry in entries]
        alone = entry.event if entry.stamp.batch[0] == entry.stamp.batch[1] else None
        if any(isinstance(event, RulebookAdopted) for event in events) and all(map(_is_adopted, events)):
            yield from inputs.of_adoption(before, entries)
            return
        for index in {event.about.index for event in events} - {MARKET}:
            if before.index(index) != index:
                yield entry.position, f"is filed under {index}, which is not an adopted index."
        if isinstance(alone, LedgerCreated) and entry.position == 1 and alone.format == FORMAT:
            return
        if isinstance(alone, Proposed):
            yield from of_proposal(
                before, entry, alone, self._inputs, self._sight, revision_at(self._log, entry.position)
            )
        elif isinstance(alone, Note):
            require_as_kept(before.log, alone, entry.stamp.reason, entry.stamp.recorded_at.date())
        elif all(isinstance(event, LevelsPublished | FindingsAccepted) for event in events):
            yield from (
                problem
                for one in entries
                if isinstance(one.event, FindingsAccepted)
                for problem in _of_acceptance(one, one.event)
            )
        elif all(isinstance(event, SessionEvent) for event in events):
            yield from self._inputs.of_session(entries)
        elif all(map(inputs.is_imported, events)):
            yield from self._inputs.of_import(before, entries)
        else:
            odd = next((one for one in entries if not inputs.is_imported(one.event)), entry)
            how = "on its own" if alone else "in such a batch"
            yield (
                odd.position,
                f"is a {odd.event.TOPIC}, which no command records {how} with no approved proposal.",
            )

    def _of_revisions(self, entries: Sequence[Entry]) -> Problems:
        """The calculation revision never falls along the log, and is none that this release does not know."""
        for entry in entries:
            if not isinstance(event := entry.event, Calculated):
                continue
            revision = event.calculated_by
            if not FIRST_REVISION <= revision <= REVISION:
                yield (
                    entry.position,
                    f"claims calculation revision {revision}, and this release has {REVISION}. If a later "
                    "one wrote it, upgrade.",
                )
            elif type(event) in CALCULATED and revision < self._revision:
                yield (
                    entry.position,
                    f"claims calculation revision {revision}, after an event of revision {self._revision}.",
                )
            elif type(event) in CALCULATED:
                self._revision = revision

    def of_pending(self) -> Problems:
        """The impact that a pending proposal last showed is its true one. An approval has its own check."""
        shown_again = {event.proposal: position for position, event in self._log.on(ImpactShown, UNDATED)}
        for pending in proposals(self._log, pending_only=True):
            if (
                revision_at(self._log, position := shown_again.get(pending.number, pending.number))
                == REVISION
            ):
                yield from _or_refusal(position, self._of_digest(position, pending))

    def _of_digest(self, position: int, pending: Proposal) -> Problems:
        if (
            can_assess(pending, self._sight)
            and digest_at(self._log.at(position - 1), pending) != pending.shown
        ):
            yield position, f"shows another impact than proposal {pending.number} had."


def _is_adopted(event: Event) -> bool:
    """Whether `adopt` can record an event of this kind."""
    return isinstance(event, RulebookAdopted | FactsRetracted | CalendarRecorded | ContinuityRecorded)


def _of_acceptance(entry: Entry, event: FindingsAccepted) -> Problems:
    require_reason(entry.stamp.reason, "The judgement to accept findings")
    if barred := [one.check for one in event.findings if one.check in UNACCEPTABLE]:
        yield entry.position, f"accepts {barred[0]}, which cannot be accepted."
    elif event.day != max((one.through for one in event.findings), default=None):
        yield entry.position, "is not filed under the last day of the findings that it accepts."
