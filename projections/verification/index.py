"""Goes through one index's history in the order of the log, and collects everything that fails."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from datetime import date
from itertools import accumulate
from typing import Any, NamedTuple, Self

from ledger.chain import Failure
from ledger.entry import Entry
from ledger.errors import SENSELESS
from ledger.events.base import MARKET
from ledger.events.findings import FindingsAccepted
from ledger.events.governance import Approved, ContinuityRecorded, Proposed
from ledger.events.intraday import IntradayPublished
from ledger.events.publication import DaysReopened, LevelsPublished, Recalculated
from ledger.events.revision import FIRST_REVISION, REVISION
from ledger.log import Log, Span
from ledger.wording import some
from projections.calculation import Calculation, Day
from projections.checks import Finding
from projections.checks.membership import Membership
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
from projections.verification.revisions import CALCULATED, revision_at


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
    count, failures = check_reviews(log, index) if reviews else (0, [])
    issued: dict[int, LevelsPublished | IntradayPublished] = dict(log.events(LevelsPublished, index))
    issued.update(log.events(IntradayPublished, index))
    replayed = issued.keys() - audit.superseded - {failure.event for failure in audit.failures}
    levels = sum(issued[position].level_count for position in replayed)
    earlier = {}
    if audit.superseded or audit.differences:
        last = {issued[at].engine: at for at in sorted(issued) if issued[at].calculated_by < REVISION}
        earlier = {version: log.entry(position).stamp.batch[1] for version, position in last.items()}
    superseded = len(issued.keys() & audit.superseded)
    return Tally(len(replayed), levels, superseded, count, [*audit.failures, *failures], earlier)


def differences(log: Log, index: str) -> list[Failure]:
    """What an earlier revision recorded for an index and this one does not give, unless it is superseded."""
    return _Audit(log, index, whole=True, runs_checks=False).run().differences


class _Audit:
    """What an earlier revision's engine worked out, and this one does not, is a difference and no forgery."""

    def __init__(self, log: Log, index: str, whole: bool, runs_checks: bool) -> None:
        self._log, self._index, self._whole, self._runs_checks = log, index, whole, runs_checks
        self._checkpoints = Checkpoints(index)
        self._published: date | None = None
        marks = sorted(
            (at, event.calculated_by) for kind in CALCULATED for at, event in log.events(kind, index)
        )
        self._marked = [position for position, _ in marks]
        self._revisions = list(accumulate((revision for _, revision in marks), max, initial=FIRST_REVISION))
        self._about_figures: list[Failure] = []
        self._about_findings: list[Failure] = []
        self.superseded: set[int] = set()

    @property
    def failures(self) -> list[Failure]:
        return [*self._about_figures, *self._about_findings]

    @property
    def differences(self) -> list[Failure]:
        return sorted((one for one in self._about_figures if one.revision), key=lambda one: one.event or 0)

    def run(self) -> Self:
        log, index, after = self._log, self._index, 0
        intraday = sorted(intraday_problems(log, index), reverse=True)
        kinds: list[type[Any]] = [LevelsPublished, FindingsAccepted, ContinuityRecorded]
        positions = [at for kind in kinds for at, _ in log.events(kind, index)] + log.positions(Approved)
        batches = sorted({log.entry(position).stamp.batch for position in positions})
        for first, last in [*batches, (log.stored + 1, log.stored)]:
            self._imports_in(after + 1, first - 1)
            while intraday and intraday[-1][0] < first:
                position, problem = intraday.pop()
                self._fail(position, problem, self._engine_at(position))
            if first <= last:
                self._attempt(first, self._batch, (first, last))
            after = last
        if not self._is_replayed_whole():
            self._attempt(log.stored, self._replay_whole, log)
        return self

    def _is_replayed_whole(self) -> bool:
        """Whether the index's one publication has just been replayed from the base date, on all the facts."""
        log, publications = self._log, self._log.events(LevelsPublished, self._index)
        if len(publications) != 1:
            return False
        if any(figure.level is None for series in publications[0][1].series for figure in list(series)[-1:]):
            return False  # Its replay need not have reached a last day that has no level.
        since = log.archive.filings(publications[0][1].calculated_at, log.stored)
        return all(topic in (LevelsPublished.TOPIC, FindingsAccepted.TOPIC) for _, topic, _ in since)

    def _engine_at(self, position: int) -> int:
        """The revision that the index's figures had reached at a position."""
        return min(REVISION, self._revisions[bisect_right(self._marked, position)])

    def _rules_of(self, batch: Span) -> int:
        """The revision whose rules a batch is held to."""
        return max(self._engine_at(batch[1]), revision_at(self._log, batch[1]))

    def _attempt(self, position: int, step: Callable[..., None], *arguments: object) -> None:
        try:
            step(*arguments)
        except SENSELESS as error:
            self._fail(position, f"cannot be checked for {self._index}. {error}")

    def _fail(self, position: int, problem: str, revision: int = REVISION) -> None:
        """Note a problem, if there is one. With an earlier `revision`, it is a difference."""
        if problem:
            earlier = revision if revision < REVISION else None
            self._about_figures.append(Failure(position, f"Event {position} {problem}", earlier))

    def _fail_on_findings(self, position: int, problem: str) -> None:
        if problem:
            self._about_findings.append(Failure(position, f"Event {position} {problem}"))

    def _batch(self, batch: Span) -> None:
        log = self._log
        own = [log.entry(position) for position, _, _ in sorted(log.archive.filed_in(*batch, self._index))]
        opening = next(log.rows(batch[0], batch[0]), None)
        if opening and isinstance(approval := opening.event(), Approved):
            self._attempt(batch[0], self._approval, batch, approval.proposal, own)
        elif any(isinstance(entry.event, ContinuityRecorded) for entry in own):
            self._import(batch)
        accepted = {entry.position: entry.event for entry in own if isinstance(entry.event, FindingsAccepted)}
        found: Sequence[Finding] = ()
        for entry in own:
            if isinstance(entry.event, DaysReopened):
                self._published = entry.event.through
            elif isinstance(entry.event, LevelsPublished):
                found = self._publication(entry, entry.event)
                problem = findings.unaccepted(found, list(accepted.values()), self._engine_at(entry.position))
                self._fail_on_findings(entry.position, problem)
        if self._runs_checks and self._rules_of(batch) == REVISION:
            known = Facts(log.at(batch[0] - 1))
            for position, event in accepted.items():
                problem = findings.unfounded(self._checkpoints.resume, known, event, found, self._whole)
                self._fail_on_findings(position, problem)

    def _publication(self, entry: Entry, event: LevelsPublished) -> Sequence[Finding]:
        """Check one publication, and give the open findings that stood in its way."""
        position, cited, published = entry.position, event.calculated_at, self._published
        is_new, opens, revision = event.restates is None, entry.stamp.batch[0], self._engine_at(position)
        if is_new:
            self._published = max(event.about.day, published or date.min)
        if cited not in ([opens - 1] if is_new else range(opens, position)):
            self._fail(
                position,
                f"cites position {cited}, which is not where the ledger stood when it was published.",
            )
            return ()
        if revision > self._engine_at(opens - 1) and self._is_unsettled(opens - 1):
            self._fail(
                position,
                f"publishes {self._index} while an earlier revision's figures await a recalculation.",
            )
        known, first = Facts(self._log.at(cited)), published + DAY if published else event.first_day
        if irregular := closing.irregularity(known, event, published, revision):
            self._fail(position, irregular)
        members: list[Membership] = []

        def noting(calculation: Calculation) -> Callable[[Day], object]:
            members.append(Membership(calculation, first))
            return members[0].note

        is_checked = self._runs_checks and is_new and not irregular
        watch = noting if is_checked and not event.without else None
        if problem := closing.misstated(known, event, published, self._checkpoints, watch):
            self._fail(position, problem, REVISION if irregular else revision)
        if problem or not is_checked:
            return ()
        noted = (
            members[0] if members else Membership(self._checkpoints.resume(known, self._index, first), first)
        )
        return stopping_publication(noted, first, event.about.day)

    def _is_unsettled(self, position: int) -> bool:
        """Whether an earlier revision's figures differ at a position that the audit has just passed."""
        if not self.superseded:
            self._replay_whole(self._log.at(position))
        return bool(self.differences)

    def _approval(self, batch: Span, number: int, own: Sequence[Entry]) -> None:
        before, revision = self._log.at(batch[0] - 1), self._rules_of(batch)
        if number not in before.positions(Proposed):
            return  # The check of the procedure reports it.
        proposed, resume = proposal(before, number), self._checkpoints.resume
        for entry in own:
            if isinstance(entry.event, Recalculated):
                self._recalculation(entry.position, entry.event, before)
        # Once an earlier revision's figures differ, its later changes must not take the blame.
        if revision == REVISION or not self.differences:
            derived = [entry.event for entry in own if entry.position > batch[0] + len(proposed.events)]
            self._fail(
                batch[0],
                approvals.misderived(resume, before, self._index, proposed, derived, revision),
                revision,
            )

    def _recalculation(self, position: int, event: Recalculated, before: Log) -> None:
        """Check what a recalculation supersedes, and take those differences off the list."""
        self._replay_whole(before)
        due = sorted({failure.event or 0 for failure in self.differences})
        if event.revision == REVISION and (not due or list(event.supersedes) != due):
            named, differing = (some(positions) or "none" for positions in (event.supersedes, due))
            self._fail(
                position, f"supersedes event {named}, but those that no longer replayed were: {differing}."
            )
        settled = {at for at in event.supersedes if at < position and self._engine_at(at) < event.revision}
        self._about_figures = [
            one for one in self._about_figures if not (one.revision and one.event in settled)
        ]
        self.superseded |= settled

    def _imports_in(self, first: int, last: int) -> None:
        """Check the batches between two positions that can reach a published day, found by halving."""
        log, index, through = self._log, self._index, self._published
        if through and first <= last and departs_from(log.at(last), first - 1, index, through) <= through:
            filed = sorted(
                at for own in (MARKET, index) for at, _, _ in log.archive.filed_in(first, last, own)
            )
            opens, closes = batch = log.entry(filed[len(filed) // 2]).stamp.batch
            self._imports_in(first, opens - 1)
            self._attempt(opens, self._import, batch)
            self._imports_in(closes + 1, last)

    def _import(self, batch: Span) -> None:
        log, index, revision = self._log, self._index, self._rules_of(batch)
        if revision == REVISION or not self.differences:
            rows = [row for row in log.rows(*batch) if row.about.index in (MARKET, index)]
            before, events = log.at(batch[0] - 1), [log.event(row.position) for row in rows]
            problem = approvals.unapproved(self._checkpoints.resume, before, index, events, revision)
            self._fail(rows[0].position, problem, revision)

    def _replay_whole(self, log: Log) -> None:
        """Hold the published figures against the facts as they stand, unless something has failed."""
        if self._about_figures or not (changes := closing.unaccounted_for(log, self._index)):
            return
        issued, wrong = versions(log, self._index), dict[int, list[FigureChange]]()
        latest = max(position for position, _ in log.events(LevelsPublished, self._index))
        for change in changes:
            own = issued.get(change.series, {}).get(change.published.day)
            wrong.setdefault(own[-1].position if own else latest, []).append(change)
        for position, own_changes in sorted(wrong.items()):
            words = closing.in_words(own_changes, "a replay of the facts as they now stand")
            self._fail(
                position,
                f"publishes {words}. No approved outcome accounts for that.",
                self._engine_at(log.stored),
            )
