"""The events that an approval derives for an index. `approve` records them, and `verify` checks them."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from ledger.errors import RefusedError
from ledger.events.base import Event, deliver
from ledger.events.governance import Continuity, Outcome, OutcomeChosen, OutcomesRevisited
from ledger.events.intraday import IntradayPublished
from ledger.events.publication import DaysReopened, Figure, LevelsPublished, SeriesFigures
from ledger.events.revision import FIRST_REVISION, REVISION
from ledger.log import Log
from ledger.wording import some
from projections.arithmetic import ONE
from projections.calculation import Resume
from projections.corrections.continuity import joining, joining_published
from projections.corrections.intraday import RestatedSession
from projections.corrections.policy import Policy, redefined
from projections.corrections.restatement import FigureChange, Restatement, recalculated
from projections.intraday.record import packed
from projections.proposals import Proposal
from projections.publications import left_out


def consequences(
    resume: Resume,
    log: Log,
    proposed: Proposal,
    restated: Restatement,
    policy: Policy | None,
    outcome: Outcome,
) -> list[Event]:
    """The outcome, the revisit and the continuity factors that follow a proposal's own changes."""
    index, number, events = restated.index, proposed.number, list[Event]()
    if outcome != "restate" and (tickers := redefined(log, index, proposed.events)):
        cause = f"The proposal changes the series {some(tickers)}, so its published levels cannot stand."
        raise RefusedError(cause, f"Give --outcome {index}=restate.")
    if policy:
        terms = (policy.required, policy.first_wrong, restated.through, policy.age, policy.allowed)
        corrected = (
            () if outcome == "restate" or restated.revision == FIRST_REVISION else _columns(restated.changes)
        )
        events.append(OutcomeChosen(index, number, outcome, *terms, corrected, REVISION))
    if restated.revisits:
        events.append(OutcomesRevisited(index, number, tuple(one.position for one in restated.revisits)))
    events += _factors(resume, log, proposed, restated, outcome)
    if restated.priced_through and outcome == "restate":
        events.append(DaysReopened(index, restated.priced_through))
    return events


def _factors(
    resume: Resume, log: Log, proposed: Proposal, restated: Restatement, outcome: Outcome
) -> Sequence[Event]:
    """The continuity factors to record with an outcome.

    Say 1,100 was published and stands, where the corrected facts give 1,000. The factor is 1.1, so that the
    index carries on from 1,100. A restatement or a recalculation also updates the factors of earlier `stand`
    outcomes, and `forward` only drops those that it revisits.
    """
    index, day, changed = restated.index, restated.through, log.plus(proposed.events)
    recalculates = index in recalculated(proposed.events)
    if outcome != "stand":
        return restated.continuity if outcome == "restate" or recalculates else restated.released
    if recalculates:
        earlier = [event for event in restated.continuity if event not in restated.released]
        basis = changed.plus(earlier).without(() if restated.revisits else left_out(log, index, day))
        factors = joining_published(resume, log, basis, index, day)
    else:
        earlier, factors = [], joining(resume, log, changed, index, day, restated.revision)
    own = (Continuity(index, day, ticker, proposed.number, f) for ticker, f in factors.items() if f != ONE)
    return [*earlier, *deliver(own)]


def republished(
    restated: Restatement, number: int, calculated_at: int, version: str
) -> list[LevelsPublished]:
    """The restated levels, as one publication for each run of days that leaves out the same approvals."""
    return [
        LevelsPublished(
            restated.index, _columns(list(own)), calculated_at, version, without, number, REVISION
        )
        for without, own in groupby(restated.changes, lambda change: change.without)
    ]


def resent(sessions: Iterable[RestatedSession], number: int, version: str) -> list[IntradayPublished]:
    """The restated intraday levels of each session whose ticks a proposal changes."""
    return [
        IntradayPublished(index, day, own[0].time, own[-1].time, version, packed(own), number, REVISION)
        for index, day, own in sessions
    ]


def _columns(changes: Sequence[FigureChange]) -> tuple[SeriesFigures, ...]:
    by_series: dict[str, list[Figure]] = {}
    for change in changes:
        by_series.setdefault(change.series, []).append(change.corrected)
    return tuple(SeriesFigures.of(ticker, own) for ticker, own in by_series.items())
