"""Goes through one index's history in the order of the log, and collects everything that fails."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from datetime import date
from itertools import accumulate
from operator import itemgetter
from typing import Any, NamedTuple

from ledger.chain import Failure
from ledger.entry import Entry
from ledger.errors import SENSELESS, LedgerError
from ledger.events.base import MARKET
from ledger.events.findings import FindingsAccepted
from ledger.events.governance import Approved, ContinuityRecorded, OutcomeChosen, Proposed
from ledger.events.intraday import IntradayPublished
from ledger.events.publication import DaysReopened, LevelsPublished, Recalculated
from ledger.events.revision import FIRST_REVISION, REVISION
from ledger.log import Log, Span
from ledger.wording import some
from projections.checks import Finding
from projections.checks.run import stopping_publication
from projections.corrections.restatement import FigureChange
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.proposals import proposal
from projections.publications import versions
from projections.reach import departs_from
from projections.verification import approvals, closing, findings
from projections.verification.checkpoints import Checkpoints
from projections.verification.intraday import intraday_problems
from projections.verification.reviews import check_reviews

CALCULATED: list[type[Any]] = [LevelsPublished, IntradayPublished, OutcomeChosen, Recalculated]
"""The events whose calculation revision never falls along the log."""


class Tally(NamedTuple):
    publications: int
    levels: int
    superseded: int
    reviews: int
    failures: list[Failure]
    earlier: dict[str, int]
    """Where figures differ or are superseded, the position at which each earlier release last published."""


def check_index(log: Log, index: str, reviews: bool = False, whole: bool = True) -> Tally:
    """Verify one index. `whole` says that no event of the log is withheld."""
    audit = _Audit(log, index, whole, runs_checks=True).run()
    count, failures = check_reviews(log, index, audit.revision_at) if reviews else (0, [])
    issued: list[tuple[int, LevelsPublished | IntradayPublished]] = [
        *log.events(LevelsPublished, index),
        *log.events(IntradayPublished, index),
    ]
    failed = {failure.event for failure in audit.failures}
    replayed = [
        event for position, event in issued if position not in failed and position not in audit.superseded
    ]
    superseded = sum(position in audit.superseded for position, _ in issued)
    earlier = {}
    if audit.superseded or audit.differences:
        last = {
            event.engine: at
            for at, event in sorted(issued, key=itemgetter(0))
            if event.calculated_by < REVISION
        }
        earlier = {version: log.entry(position).stamp.batch[1] for version, position in last.items()}
    levels = sum(event.level_count for event in replayed)
    return Tally(len(replayed), levels, superseded, count, [*audit.failures, *failures], earlier)


def differences(log: Log, index: str) -> list[Failure]:
    """What an earlier revision recorded for an index and this one does not give, unless it is superseded."""
    return _Audit(log, index, whole=True, runs_checks=False).run().differences


class _Audit:
    def __init__(self, log: Log, index: str, whole: bool, runs_checks: bool) -> None:
        self._log, self._index, self._whole, self._runs_checks = log, index, whole, runs_checks
        self._checkpoints = Checkpoints(index)
        self._published: date | None = None
        marks = sorted(
            (at, event.calculated_by) for kind in CALCULATED for at, event in log.events(kind, index)
        )
        self._marked = [position for position, _ in marks]
        self._revisions = list(accumulate((revision for _, revision in marks), max, initial=FIRST_REVISION))
        self.failures: list[Failure] = []
        self.superseded: set[int] = set()

    @property
    def differences(self) -> list[Failure]:
        return sorted((failure for failure in self.failures if failure.revision), key=lambda f: f.event or 0)

    def revision_at(self, position: int) -> int:
        """The revision whose rules hold at a position: the highest that the index has recorded by then."""
        return min(REVISION, self._revisions[bisect_right(self._marked, position)])

    def run(self) -> "_Audit":
        log, index, after = self._log, self._index, 0
        intraday = sorted(intraday_problems(log, index), reverse=True)
        kinds: list[type[Any]] = [LevelsPublished, FindingsAccepted, ContinuityRecorded]
        positions = [at for kind in kinds for at, _ in log.events(kind, index)] + log.positions(Approved)
        for first, last in [
            *sorted({log.entry(at).stamp.batch for at in positions}),
            (log.stored + 1, log.stored),
        ]:
            self._imports_in(after + 1, first - 1)
            while intraday and intraday[-1][0] < first:
                self._fail(*intraday.pop(), by_the_engine=True)
            if first <= last:
                self._attempt(first, self._batch, (first, last))
            after = last
        self._attempt(log.stored, self._replay_whole, log)
        return self

    def _attempt(self, position: int, step: Callable[..., None], *arguments: object) -> None:
        try:
            step(*arguments)
        except SENSELESS as error:
            self._fail(position, f"cannot be checked for {self._index}. {error}")

    def _fail(self, position: int, problem: str, by_the_engine: bool = False) -> None:
        """Note a problem, if there is one. What an earlier revision's engine worked out is a difference."""
        revision = (
            self.revision_at(self._log.as_known(position).stored) if problem and by_the_engine else REVISION
        )
        if problem:
            self.failures.append(
                Failure(position, f"Event {position} {problem}", revision if revision < REVISION else None)
            )

    def _entries(self, batch: Span) -> list[Entry]:
        return [row.entry() for row in self._log.rows(*batch) if row.about.index in (MARKET, self._index)]

    def _batch(self, batch: Span) -> None:
        log, index = self._log, self._index
        own = [log.entry(at) for at, _, _ in sorted(log.archive.filed_in(*batch, index))]
        opening = next(log.rows(batch[0], batch[0]), None)
        accepted = [entry.event for entry in own if isinstance(entry.event, FindingsAccepted)]
        found: Sequence[Finding] = ()
        if opening and isinstance(approval := opening.event(), Approved):
            self._attempt(batch[0], self._approval, batch, approval.proposal, own)
        elif any(isinstance(entry.event, ContinuityRecorded) for entry in own):
            self._import(batch)
        for entry in own:
            if isinstance(entry.event, DaysReopened):
                self._published = entry.event.through
            elif isinstance(entry.event, LevelsPublished):
                found = self._publication(entry, entry.event, accepted)
        for entry in own:
            if (
                isinstance(entry.event, FindingsAccepted)
                and self._runs_checks
                and self.revision_at(batch[1]) == REVISION
            ):
                known = Facts(log.at(batch[0] - 1))
                self._fail(
                    entry.position,
                    findings.unfounded(self._checkpoints.resume, known, entry.event, found, self._whole),
                )

    def _publication(
        self, entry: Entry, event: LevelsPublished, accepted: Sequence[FindingsAccepted]
    ) -> Sequence[Finding]:
        """Check one publication, and give the findings that stood in its way."""
        position, cited, published = entry.position, event.calculated_at, self._published
        if event.restates is None:
            self._published = max(event.about.day, published or date.min)
        if not (
            cited == entry.stamp.batch[0] - 1
            if event.restates is None
            else entry.stamp.batch[0] <= cited < position
        ):
            self._fail(
                position,
                f"cites position {cited}, which is not where the ledger stood when it was published.",
            )
            return ()
        known, revision = Facts(self._log.at(cited)), self.revision_at(position)
        first, checking = published + DAY if published else event.first_day, None
        if irregular := closing.irregularity(known, event, published, revision):
            self._fail(position, irregular)
        elif self._runs_checks and event.restates is None:
            checking = self._checkpoints.resume(
                known, self._index, first, known.rules(self._index).tickers[:1]
            )
        try:
            wrong = closing.wrong_figures(known, event, published, self._checkpoints)
            problem = wrong and f"publishes {closing.in_words(wrong, f'a replay at position {cited}')}"
        except LedgerError as error:
            problem = f"publishes levels of {self._index} that cannot be replayed. {error.cause.rstrip('.')}"
        if problem:
            self._fail(
                position, f"{problem} (published by version {event.engine}).", by_the_engine=not irregular
            )
        if problem or not checking:
            return ()
        found = stopping_publication(checking, first, event.about.day)
        self._fail(position, findings.unaccepted(found, accepted, revision))
        return found

    def _approval(self, batch: Span, number: int, own: Sequence[Entry]) -> None:
        before = self._log.at(batch[0] - 1)
        if number not in before.positions(Proposed):
            return  # The check of the procedure reports it.
        proposed = proposal(before, number)
        for entry in own:
            if isinstance(entry.event, Recalculated):
                self._recalculation(entry.position, entry.event, before)
        if not self._awaits_recalculation(batch):
            derived = [entry.event for entry in own if entry.position > batch[0] + len(proposed.events)]
            problem = approvals.misderived(
                self._checkpoints.resume, before, self._index, proposed, derived, self.revision_at(batch[1])
            )
            self._fail(batch[0], problem, by_the_engine=True)

    def _recalculation(self, position: int, event: Recalculated, before: Log) -> None:
        """Check what a recalculation supersedes, and take those differences off the list."""
        self._replay_whole(before)
        due = sorted({failure.event or 0 for failure in self.differences})
        if event.revision == REVISION and list(event.supersedes) != due:
            self._fail(
                position,
                f"supersedes event {some(event.supersedes) or 'none'}, but those that no longer replayed "
                f"were: {some(due) or 'none'}.",
            )
        settled = {at for at in event.supersedes if at < position and self.revision_at(at) < event.revision}
        self.failures = [
            failure for failure in self.failures if not (failure.revision and failure.event in settled)
        ]
        self.superseded |= settled

    def _awaits_recalculation(self, batch: Span) -> bool:
        """Whether an earlier revision's figures already differ. A later change must not take the blame."""
        return self.revision_at(batch[1]) < REVISION and bool(self.differences)

    def _imports_in(self, first: int, last: int) -> None:
        """Check the batches between two positions that can reach a published day, found by halving."""
        log, through = self._log, self._published
        if (
            through
            and first <= last
            and departs_from(log.at(last), first - 1, self._index, through) <= through
        ):
            filed = sorted(
                at for own in (MARKET, self._index) for at, _, _ in log.archive.filed_in(first, last, own)
            )
            opens, closes = batch = log.entry(filed[len(filed) // 2]).stamp.batch
            self._imports_in(first, opens - 1)
            self._attempt(opens, self._import, batch)
            self._imports_in(closes + 1, last)

    def _import(self, batch: Span) -> None:
        if self._awaits_recalculation(batch):
            return
        log, entries = self._log, self._entries(batch)
        before, events = log.at(batch[0] - 1), [entry.event for entry in entries]
        if problem := approvals.unapproved(
            self._checkpoints.resume, before, self._index, events, self.revision_at(batch[1])
        ):
            self._fail(entries[0].position, problem, by_the_engine=True)

    def _replay_whole(self, log: Log) -> None:
        """Hold the published figures against the facts as they stand, unless something has failed."""
        revision = self.revision_at(log.stored)
        if self.differences or (self.failures and revision == REVISION):
            return
        if not (changes := closing.unaccounted_for(log, self._index)):
            return
        issued, wrong = versions(log, self._index), dict[int, list[FigureChange]]()
        for change in changes:
            own = issued.get(change.series, {}).get(change.published.day)
            wrong.setdefault(own[-1].position if own else self._last_publication(log), []).append(change)
        for position, own_changes in sorted(wrong.items()):
            words = closing.in_words(own_changes, "a replay of the facts as they now stand")
            problem = f"Event {position} publishes {words}. No approved outcome accounts for that."
            self.failures.append(Failure(position, problem, revision if revision < REVISION else None))

    def _last_publication(self, log: Log) -> int:
        return max(position for position, _ in log.events(LevelsPublished, self._index))
