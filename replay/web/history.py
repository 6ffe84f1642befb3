"""A series day by day: what was first published, what stands now, and what is still to be published."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

from ledger.errors import CalculationError
from ledger.events.composition import BasketRecorded
from ledger.events.governance import OutcomeChosen
from ledger.events.market import Close
from ledger.events.reviews import ReviewRecorded
from ledger.log import Log
from ledger.store import Store
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.publications import Version, published_through, standing, versions
from replay.levels import View
from replay.output.charts import Marker
from replay.readmodel import resume

Status = Literal["published", "restated", "withdrawn", "withheld", "stands", "unpublished"]
_MOST_DIVISOR_MARKS = 120


class DayLevel(NamedTuple):
    date: date
    level: Decimal | None
    """As last published, or as calculated if it never was."""
    first_published: Decimal | None
    divisor: Decimal | None
    status: Status
    event: int | None = None
    proposals: Sequence[int] = ()
    """The corrections that restated the day, or that let it stand."""

    @property
    def view(self) -> View | None:
        """The one whose trace explains this row. A withdrawn day has none but its first publication."""
        if self.event is None:
            return None
        return "first-published" if self.status == "withdrawn" else "published"


class History(NamedTuple):
    days: Sequence[DayLevel]
    stopped: str
    """What keeps the days after these from being calculated."""


def latest(store: Store | None, log: Log, series: str) -> History:
    """The last few weeks that were published, and whatever follows them."""
    through = published_through(log, Facts(log).series(series)[0])
    return history(store, log, series, through - 31 * DAY if through else date.min)


def history(store: Store | None, log: Log, series: str, first: date = date.min) -> History:
    facts = Facts(log)
    index, _ = facts.series(series)
    stood = [one.outcome for one in standing(log, index)]
    days = [_published(issued, stood) for issued in versions(log, index, first).get(series, {}).values()]
    through = published_through(log, index)
    since = through + DAY if through else date.min
    if through and not facts.days(Close, since):
        return History(days, "")  # Behind an old correction, it would take years of replay to find no day.
    try:
        for close in resume(store, facts, index, since, [series]).days():
            day, level, divisor = close.figures[series]
            if day >= since and level is not None:
                days.append(DayLevel(day, level, None, divisor, "unpublished"))
    except CalculationError as error:
        return History(days, str(error))
    return History(days, "")


def _published(issued: Sequence[Version], stood: Sequence[OutcomeChosen]) -> DayLevel:
    position, (day, level, divisor), restates = issued[-1]
    first = next((one.figure.level for one in issued if one.figure.level is not None), None)
    stands = [outcome.proposal for outcome in stood if outcome.first_wrong <= day <= outcome.through]
    status: Status
    if level is None:
        status = "withdrawn" if restates else "withheld"
    else:
        status = "restated" if restates else "stands" if stands else "published"
    corrections = sorted([*stands, *(one.restates for one in issued if one.restates)])
    return DayLevel(day, level, first, divisor, status, position, corrections)


def markers(
    log: Log, index: str, series: str, days: Sequence[DayLevel], url: Callable[..., str]
) -> Iterator[Marker]:
    for _, outcome in log.events(OutcomeChosen, index):
        label = f"proposal {outcome.proposal}, {outcome.outcome}"
        yield Marker(outcome.first_wrong, "correction", label, url("proposals", outcome.proposal))
    reviewed = log.days(ReviewRecorded, index)
    for day in reviewed:
        yield Marker(day, "review", "review takes effect", url("indices", index, "reviews") + f"#on-{day}")
    for day in log.days(BasketRecorded, index):
        if day not in reviewed:
            yield Marker(
                day, "review", "new basket", url("events", topic="basket", index=index, from_=day, to=day)
            )
    yield from _divisor_markers(series, days, url)


def _divisor_markers(series: str, days: Sequence[DayLevel], url: Callable[..., str]) -> Iterator[Marker]:
    """A total return divisor changes on most days, so changes that would overlap share a mark."""
    changed = (n for n, (before, now) in enumerate(pairwise(days), 1) if now.divisor != before.divisor)
    for _, close_by in groupby(changed, lambda n: n * _MOST_DIVISOR_MARKS // len(days)):
        dates = [days[n].date for n in close_by]
        label = f"{len(dates)} divisor changes through {dates[-1]}" if dates[1:] else "divisor change"
        yield Marker(
            dates[0], "divisor", label, url("series", series, "divisors", from_=dates[0], to=dates[-1])
        )
