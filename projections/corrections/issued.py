"""An approved proposal's impact on published levels, read from what the approval recorded.

No level is calculated here, so neither a later event nor a later revision can change the answer.
"""

from ledger.events.base import Event
from ledger.events.governance import OutcomeChosen, OutcomesRevisited
from ledger.events.intraday import IntradayPublished
from ledger.events.publication import LevelsPublished
from ledger.events.revision import REVISION
from ledger.log import Log
from projections.corrections.changes import fact_changes
from projections.corrections.impact import Impact, IndexImpact, by_series
from projections.corrections.intraday import LevelChange, RestatedSession, level_changes
from projections.corrections.policy import policy_for
from projections.corrections.restatement import Restatement, changes_between, published_figures
from projections.facts import Facts
from projections.intraday.record import IntradayLevel
from projections.proposals import Proposal
from projections.publications import standing


class Issued:
    """What one approval recorded besides the proposal's own changes."""

    def __init__(self, log: Log, proposed: Proposal, approval: int) -> None:
        self.proposed, self.before = proposed, Facts(log.at(approval - 1))
        first, self.last = approval + 1 + len(proposed.events), log.entry(approval).stamp.batch[1]
        self._events: list[Event] = [log.event(row.position) for row in log.rows(first, self.last)]
        self.outcomes = [event for event in self._events if isinstance(event, OutcomeChosen)]

    @property
    def revision(self) -> int:
        """The calculation revision that the outcomes record, or the latest if there is no outcome."""
        return min((outcome.calculated_by for outcome in self.outcomes), default=REVISION)

    def impact(self) -> Impact | None:
        """The facts and published figures that changed, and each policy.

        The answer is None after a `forward` or `stand` of revision 1, which did not record the corrected
        figures.
        """
        if any(one.outcome != "restate" and not one.corrected for one in self.outcomes):
            return None
        return Impact(
            fact_changes(self.before, self.proposed.events), list(map(self._of_index, self.outcomes)), []
        )

    def intraday(self) -> list[LevelChange]:
        sessions = []
        for event in (event for event in self._events if isinstance(event, IntradayPublished)):
            levels = (
                IntradayLevel(time, one.series, level) for one in event.series for time, level in one.unpack()
            )
            sessions.append(RestatedSession(event.index, event.day, sorted(levels)))
        return level_changes(self.before.log, sessions)

    def _of_index(self, outcome: OutcomeChosen) -> IndexImpact:
        log, index = self.before.log, outcome.index
        own = [event for event in self._events if event.about.index == index]
        restated = [series for event in own if isinstance(event, LevelsPublished) for series in event.series]
        corrected = {
            (one.series, figure.day): figure for one in outcome.corrected or restated for figure in one
        }
        published = published_figures(log, index, outcome.first_wrong)
        changes = list(changes_between({k: f for k, f in published.items() if k in corrected}, corrected, ()))
        revisited = {at for event in own if isinstance(event, OutcomesRevisited) for at in event.outcomes}
        revisits = [one for one in standing(log, index) if one.position in revisited]
        restatement = Restatement(
            index, outcome.through, changes, (), revisits, revision=outcome.calculated_by
        )
        proposed_on = self.proposed.stamp.recorded_at.date()
        policy = policy_for(log, self.proposed.events, proposed_on, restatement, outcome.age)
        return IndexImpact(index, by_series(self.before.rules(index).tickers, changes, []), policy, [])
