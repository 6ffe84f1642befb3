"""Closes that repeat when they should be moving."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import islice

from projections.checks.findings import MOST_NAMED, Finding, correcting, figure
from projections.checks.scope import Scope


def came_to_rest(latest_first: Iterable[Decimal], repeats: int) -> bool:
    """Whether a figure changed twice running, and has since repeated exactly `repeats` times.

    In date order, 5, 6, 7, 7, 7 has come to rest with 2 repeats. A pegged rate never has.
    """
    figures = list(islice(latest_first, repeats + 3))
    if len(figures) < repeats + 3:
        return False
    *run, before, earlier = figures
    return len(set(run)) == 1 and run[0] != before != earlier


class Repeats:
    """Counts, day by day, how often each close has been the same as the one before."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._counts: dict[str, int] = {}
        self._lively_days = -1  # The first day has nothing to be compared with.

    def take(self, day: date, prices: Mapping[str, Decimal], unchanged: Sequence[str]) -> list[Finding]:
        """Count one day's repeats, and report stale members or a whole file that repeats the day before.

        A file repeats if five or more members stand still and none moves, after two days on which most moved.
        """
        scope, counts = self._scope, self._counts
        self._counts = {security: count for security, count in counts.items() if security not in prices}
        self._counts.update((security, counts.get(security, 0) + 1) for security in unchanged)
        if not unchanged:
            self._lively_days += bool(prices)
            return []
        members = scope.members(day)
        still = [security for security in unchanged if security in members]
        moved = len(members.intersection(prices)) - len(still)
        lively, was_lively = moved > len(still), self._lively_days >= 2
        self._lively_days = self._lively_days + 1 if lively else 0
        if day < scope.first:
            return []
        if was_lively and not moved and len(still) >= MOST_NAMED:
            words = (
                f"All {len(still):,} members with a close repeat their previous one.",
                "The previous day's file was loaded under this date.",
                correcting("prices"),
            )
            return [scope.finding(day, "stale_price", "", words, [day, *(prices[s] for s in still)], True)]
        days = scope.limits(day).stale_days
        return [
            self._stale(day, security, prices[security], days)
            for security in still
            if self._counts[security] >= days and self._should_move(day, security, days, lively)
        ]

    def _should_move(self, day: date, security: str, days: int, others_move: bool) -> bool:
        """Whether a close that has repeated for `days` days or more is suspect.

        It is if most members move and its volume is not 0, or if it was itself moving until the repeats
        began.
        """
        if not others_move and self._counts[security] > days:
            return False
        if others_move and next(self._scope.closes_back(security, day)).volume != 0:
            return True
        return came_to_rest((close.close for close in self._scope.closes_back(security, day)), days)

    def _stale(self, day: date, security: str, price: Decimal, days: int) -> Finding:
        words = (
            f"{security} has closed at {figure(price)} for more than {days} days in a row.",
            "The feed repeats an old price, or trading is suspended.",
            correcting("prices"),
        )
        return self._scope.finding(day, "stale_price", security, words, [price], True)
