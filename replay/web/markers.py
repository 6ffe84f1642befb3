"""The markers under a chart of levels: corrections, reviews and divisor changes."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise

from ledger.events.composition import BasketRecorded
from ledger.events.governance import OutcomeChosen
from ledger.events.reviews import ReviewRecorded
from ledger.log import Log
from replay.levels import DayLevel
from replay.output.charts import Marker

_MOST_DIVISOR_MARKERS = 120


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
            link = url("events", topic="basket", index=index, from_=day, to=day)
            yield Marker(day, "review", "new basket", link)
    yield from _divisor_markers(series, days, url)


def _divisor_markers(series: str, days: Sequence[DayLevel], url: Callable[..., str]) -> Iterator[Marker]:
    """Give one marker for divisor changes that would overlap: a total return divisor changes most days."""
    changed = (n for n, (before, now) in enumerate(pairwise(days), 1) if now.divisor != before.divisor)
    for _, close_by in groupby(changed, lambda n: n * _MOST_DIVISOR_MARKERS // len(days)):
        dates = [days[n].date for n in close_by]
        label = f"{len(dates)} divisor changes through {dates[-1]}" if dates[1:] else "divisor change"
        link = url("series", series, "divisors", from_=dates[0], to=dates[-1])
        yield Marker(dates[0], "divisor", label, link)
