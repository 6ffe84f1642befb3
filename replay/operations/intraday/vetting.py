"""Checks a ticks file's days and order before its session starts, because a level cannot be unsent."""

from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import NamedTuple

from ledger.errors import RefusedError
from ledger.events.intraday import Tick
from projections.intraday.dating import Dating
from projections.intraday.hours import INSTANT, Hours
from projections.intraday.tick_order import TickOrder

_FAR_BEHIND = timedelta(minutes=1)
_A_BLOCK = 3
"""This many consecutive ticks that are far behind show a badly sorted file, and not a slow feed."""


class Outline(NamedTuple):
    day: date
    of_other_days: int
    is_sorted: bool


def outline(name: str, ticks: Iterable[Tick], dating: Dating, day: date | None) -> Outline:
    """A file's session day, its count of ticks of other days, and whether it is sorted by time.

    With no `day` given, the session day is the one that every tick can belong to.
    """
    counts, is_sorted = Counter[tuple[date, ...]](), True
    previous: datetime | None = None
    for tick in ticks:
        counts[dating.days(tick)] += 1
        is_sorted, previous = is_sorted and tick.time >= (previous or tick.time), tick.time
    if not counts or (day and not any(day in days for days in counts)):
        raise RefusedError(f"{name} has no ticks{f' on {day}' if day else ''}. Check the file.")
    day = day or next((one for one in next(iter(counts)) if all(one in days for days in counts)), None)
    if not day:
        likely = [days[0] for days in counts]
        raise RefusedError(
            f"{name} has ticks from {min(likely)} to {max(likely)}, and a session is one day. "
            "Choose it with --date."
        )
    return Outline(day, sum(count for days, count in counts.items() if day not in days), is_sorted)


def require_order(name: str, ticks: Iterable[Tick], hours: Hours, grace: timedelta) -> None:
    """Refuse a file that is too far out of order. A stray tick is only set aside, and recorded as such.

    Of 100 ticks, 20 may be out of order but not 21. Three consecutive late ticks that are each over a minute
    behind are refused in a file of any size.
    """
    total = lost = run = longest = 0
    clock = hours.opens
    for tick, turn in TickOrder(hours.opens).through(ticks, hours.closes):
        late = False
        if tick.time < clock and (due := hours.at_or_before(clock - grace - INSTANT)):
            late = tick.time <= due
        run = run + 1 if late and clock - tick.time > _FAR_BEHIND else 0
        total, lost, longest = total + 1, lost + (late or turn == "ahead"), max(longest, run)
        clock = max(clock, tick.time) if turn == "in_turn" else clock
    if longest >= _A_BLOCK or lost > max(1, total // 5):
        raise RefusedError(
            f"{name} has {lost:,} ticks out of order, which would be set aside. Sort it by time, or to take "
            "it as it arrived, give it on standard input."
        )
