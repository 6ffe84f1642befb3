"""Published levels, which a replay of the log must be able to reproduce."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from attrs import frozen

from ledger.events.base import MOST_NAMED, About, Event, topic
from ledger.events.columns import BAR, pack_days, pack_numbers, unpack_numbers
from ledger.events.revision import Calculated
from ledger.wording import some


class Figure(NamedTuple):
    """A series' level on one day. There is no level where a restatement withdraws the day."""

    day: date
    level: Decimal | None
    divisor: Decimal | None


@frozen
class SeriesFigures:
    """One series' published days, levels and divisors, each stored as a column."""

    series: str
    days: str
    levels: str
    divisors: str = ""

    @staticmethod
    def of(series: str, figures: Sequence[Figure]) -> "SeriesFigures":
        days, levels, divisors = zip(*figures, strict=True)
        return SeriesFigures(series, pack_days(days), pack_numbers(levels), pack_numbers(divisors))

    def __iter__(self) -> Iterator[Figure]:
        days = [date.fromisoformat(day) for day in self.days.split(BAR)]
        levels, divisors = unpack_numbers(self.levels, len(days)), unpack_numbers(self.divisors, len(days))
        return map(Figure, days, levels, divisors)


def issued_in_words(tickers: Iterable[str], restates: int | None) -> str:
    """The series that a publication covers, and the proposal under which it restates them, if it does."""
    named = some(tickers, MOST_NAMED) or "no change"
    return f"restates (proposal {restates}) {named}" if restates else named


@topic("publication.v1")
@frozen
class LevelsPublished(Event, Calculated):
    """Closing levels of one index were published. The event is filed under the last day that it covers."""

    SECURITY_FIELDS = ()
    index: str
    series: tuple[SeriesFigures, ...]
    calculated_at: int
    """The position in the log from which these levels were calculated."""
    engine: str
    without: tuple[int, ...] = ()
    """Approvals left out of the calculation, because their outcome let these days stand."""
    restates: int | None = None
    """The number of the proposal under which these levels are restated, if they are."""
    revision: int | None = None

    @property
    def about(self) -> About:
        return About(max(date.fromisoformat(figures.days[-10:]) for figures in self.series), self.index)

    @property
    def first_day(self) -> date:
        return min(date.fromisoformat(figures.days[:10]) for figures in self.series)

    def describe(self) -> str:
        issued = issued_in_words((one.series for one in self.series), self.restates)
        return f"{issued}, {self.first_day} to {self.about.day}"

    @property
    def level_count(self) -> int:
        return sum(figure.level is not None for figures in self.series for figure in figures)


@topic("reopening.v1")
@frozen
class DaysReopened(Event):
    """A restatement withdrew the days after `through` for want of prices. They can be published afresh."""

    SECURITY_FIELDS = ()
    index: str
    through: date

    def describe(self) -> str:
        return f"the days after {self.through} are withdrawn, and can be published again"


@topic("recalculation.v1")
@frozen
class Recalculated(Event, Calculated):
    """An approved proposal settles what an earlier revision published and this revision does not give."""

    SECURITY_FIELDS = ()
    index: str
    revision: int
    supersedes: tuple[int, ...]
    """The positions of the publications, and of any other events, that no longer replay."""

    def describe(self) -> str:
        return f"calculation revision {self.revision} supersedes event {some(self.supersedes, MOST_NAMED)}"
