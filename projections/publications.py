"""The published levels in all their versions, and the corrections that left some of them standing."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import islice, takewhile
from typing import Any, Literal, NamedTuple, get_args

from ledger.errors import RefusedError
from ledger.events.base import UNDATED
from ledger.events.governance import OutcomeChosen, OutcomesRevisited
from ledger.events.intraday import IntradayPublished
from ledger.events.publication import DaysReopened, Figure, LevelsPublished, Recalculated
from ledger.log import Log

View = Literal["replayed", "published", "first-published"]
DayStatus = Literal["published", "restated", "withdrawn", "withheld", "stands", "unpublished"]


class Version(NamedTuple):
    """One publication of one series' figure for one day."""

    position: int
    figure: Figure
    restates: int | None
    """The proposal under which the figure was published again, if it is a restatement."""


class StandingOutcome(NamedTuple):
    """An approved correction that left the levels published through some day as they were."""

    position: int
    outcome: OutcomeChosen
    riders: tuple[int, ...] = ()
    """Later approvals that changed the same facts but no published figure. They are hidden with this one."""
    released: bool = False
    """Whether a later `forward` outcome on the same facts has dropped this outcome's continuity factor."""
    recalculated: bool = False
    """Whether the outcome is a recalculation's, so that an earlier revision gave the levels that stand."""
    revisited_by: tuple[int, ...] = ()
    """The later proposals that could not be separated from this outcome."""

    @property
    def hidden(self) -> tuple[int, ...]:
        """The positions of the approvals that a replay must leave out to give the levels that stand."""
        return self.riders if self.recalculated else (self.position, *self.riders)

    def covers(self, day: date) -> bool:
        """Whether a day is one of those that the outcome let stand, from the first wrong day on."""
        return self.outcome.first_wrong <= day <= self.outcome.through


def published_through(log: Log, index: str) -> date | None:
    """The last published day. Days that were withdrawn for want of prices count as unpublished."""
    if not (reopenings := log.on(DaysReopened, UNDATED, index)):
        return next(log.days_back(LevelsPublished, index), None)
    reopened_at, reopened = reopenings[-1]
    days = takewhile(lambda day: day > reopened.through, log.days_back(LevelsPublished, index))
    filed = ((day, *cited) for day in days for cited in log.on(LevelsPublished, day, index))
    return next(
        (day for day, at, event in filed if at > reopened_at and not event.restates), reopened.through
    )


def latest_revision(log: Log, index: str) -> int | None:
    """The calculation revision of an index's latest levels or recalculation, or None if it has neither."""
    kinds: list[type[Any]] = [LevelsPublished, IntradayPublished, Recalculated]
    last_days = ((kind, day) for kind in kinds for day in islice(log.days_back(kind, index), 1))
    return max((log.on(kind, day, index)[-1][1].calculated_by for kind, day in last_days), default=None)


def versions(
    log: Log, index: str, first: date = date.min, last: date = date.max
) -> dict[str, dict[date, list[Version]]]:
    """Every publication of the days from `first` through `last`, by ticker and day, oldest first.

    A publication is filed under its last day, so one that is filed after `last` can still cover these days.
    """
    found: dict[str, dict[date, list[Version]]] = {}
    for position, event in sorted(log.events(LevelsPublished, index, first), key=lambda cited: cited[0]):
        if event.first_day <= last:
            for figures in event.series:
                days = found.setdefault(figures.series, {})
                for figure in figures:
                    if first <= figure.day <= last:
                        days.setdefault(figure.day, []).append(Version(position, figure, event.restates))
    return {ticker: dict(sorted(days.items())) for ticker, days in found.items()}


def first_published(issued: Sequence[Version]) -> Version:
    """The first version of a day that gave a level, or its very first if the level was always withheld."""
    return next((one for one in issued if one.figure.level is not None), issued[0])


def in_view(issued: Sequence[Version], view: View) -> Version:
    """The version of a day that one of the two published views shows."""
    return issued[-1] if view == "published" else first_published(issued)


def require_view(view: View) -> None:
    if view not in get_args(View):
        raise RefusedError(f"There is no view {view!r}.", "Choose replayed, published or first-published.")


def status_of(issued: Sequence[Version], outcomes: Iterable[StandingOutcome]) -> tuple[DayStatus, list[int]]:
    """What has become of one day's level, and the proposals that restated it or let it stand."""
    if not issued:
        return "unpublished", []
    _, (day, level, _), restates = issued[-1]
    stands = [one.outcome.proposal for one in outcomes if one.covers(day)]
    corrections = sorted([*stands, *(one.restates for one in issued if one.restates)])
    if level is None:
        return "withdrawn" if restates else "withheld", corrections
    return "restated" if issued[1:] else "stands" if stands else "published", corrections


def standing(log: Log, index: str) -> list[StandingOutcome]:
    """The outcomes under which published levels of an index still stand.

    They come in the order of approval, which is also the order of the days through which they stand. An
    outcome no longer stands once a later correction of the same facts has restated its days.
    """
    outcomes = sorted(log.events(OutcomeChosen, index), key=lambda cited: cited[0])
    recalculations = {
        log.entry(at).stamp.proposal for at, _ in log.on(Recalculated, UNDATED, index) if at <= log.stored
    }
    found = {
        at: StandingOutcome(at, one, recalculated=one.proposal in recalculations)
        for at, one in outcomes
        if one.outcome != "restate"
    }
    chosen = {one.proposal: one.outcome for _, one in outcomes}
    for position, revisit in log.on(OutcomesRevisited, UNDATED, index) if found else ():
        for earlier in (found[at] for at in revisit.outcomes if at in found):
            found[earlier.position] = earlier = earlier._replace(
                revisited_by=(*earlier.revisited_by, revisit.proposal)
            )
            match chosen.get(revisit.proposal):
                case "restate":
                    del found[earlier.position]
                case "forward":
                    found[earlier.position] = earlier._replace(released=True)
                case None:
                    found[earlier.position] = earlier._replace(riders=(*earlier.riders, position))
    return list(found.values())


def hidden_by(outcomes: Iterable[StandingOutcome]) -> tuple[int, ...]:
    """The positions of all the approvals that these outcomes keep out of the published levels."""
    return tuple(sorted({position for one in outcomes for position in one.hidden}))


def left_out(log: Log, index: str, day: date) -> tuple[int, ...]:
    """The approvals that the published level of a day does not reflect.

    Say a correction is approved as `forward` when levels are published through 5 March. Its approval is left
    out for 5 March and every earlier day, and counts from 6 March.
    """
    return hidden_by(one for one in standing(log, index) if day <= one.outcome.through)
