"""The marks under a chart of levels: corrections, reviews and divisor changes."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise

from ledger.events.composition import BasketRecorded
from ledger.events.governance import OutcomeChosen
from ledger.events.reviews import ReviewRecorded
from ledger.log import Log
from replay.levels import DayLevel
from replay.output.charts import Marker

_MOST_DIVISOR_MARKS = 120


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
