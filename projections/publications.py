"""What was published, in every version."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from ledger.events.base import UNDATED
from ledger.events.governance import OutcomeChosen, OutcomesRevisited
from ledger.events.publication import Figure, LevelsPublished
from ledger.log import Log


class Version(NamedTuple):
    """One publication of one series' figure for one day."""

    position: int
    figure: Figure
    restates: int | None


class StandingOutcome(NamedTuple):
    """An approved correction that left the levels published through some day as they were."""

    position: int
    outcome: OutcomeChosen
    riders: tuple[int, ...] = ()
    """Later approvals that changed the same facts and no published figure. They are left out with it."""
    released: bool = False
    """A later `forward` on the same facts has dropped its continuity factor."""

    @property
    def hidden(self) -> tuple[int, ...]:
        return (self.position, *self.riders)


def published_through(log: Log, index: str) -> date | None:
    return next(log.days_back(LevelsPublished, index), None)


def versions(
    log: Log, index: str, first: date = date.min, last: date = date.max
) -> dict[str, dict[date, list[Version]]]:
    """By ticker and day, oldest first. A publication is filed under its last day."""
    found: dict[str, dict[date, list[Version]]] = {}
    for position, event in sorted(log.events(LevelsPublished, index, first), key=lambda cited: cited[0]):
        if event.first_day <= last:
            for figures in event.series:
                days = found.setdefault(figures.series, {})
                for figure in figures:
                    if first <= figure.day <= last:
                        days.setdefault(figure.day, []).append(Version(position, figure, event.restates))
    return {ticker: dict(sorted(days.items())) for ticker, days in found.items()}


def standing(log: Log, index: str) -> list[StandingOutcome]:
    """In the order of approval, which is also the order of the days through which they stand."""
    outcomes = sorted(log.events(OutcomeChosen, index), key=lambda cited: cited[0])
    found = {
        position: StandingOutcome(position, one) for position, one in outcomes if one.outcome != "restate"
    }
    chosen = {one.proposal: one.outcome for _, one in outcomes}
    for position, revisit in log.on(OutcomesRevisited, UNDATED, index) if found else ():
        for earlier in (found[at] for at in revisit.outcomes if at in found):
            match chosen.get(revisit.proposal):
                case "restate":
                    del found[earlier.position]
                case "forward":
                    found[earlier.position] = earlier._replace(released=True)
                case None:
                    found[earlier.position] = earlier._replace(riders=(*earlier.riders, position))
    return list(found.values())


def hidden_by(outcomes: Iterable[StandingOutcome]) -> tuple[int, ...]:
    return tuple(sorted({position for one in outcomes for position in one.hidden}))


def left_out(log: Log, index: str, day: date) -> tuple[int, ...]:
    """The approvals that the published level of a day does not reflect."""
    return hidden_by(one for one in standing(log, index) if day <= one.outcome.through)
