"""One pass over the closes, which picks out the few that deserve a closer look."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Context, Decimal, localcontext
from itertools import compress, islice
from operator import eq, truediv

from ledger.events.market import Close
from ledger.events.reference import Security
from ledger.progress import reached
from projections.checks.findings import Finding
from projections.checks.moves import judge_move
from projections.checks.scope import LOOK_BACK, Scope
from projections.checks.staleness import Repeats
from projections.facts.calendars import DAY

# Six digits are quick to divide, and the margin ensures that no move beyond the limit is missed.
_ROUGH, _MARGIN = Context(prec=6, traps=[]), Decimal("0.001")
_RUN_UP = 10


def check_closes(scope: Scope) -> Iterator[Finding]:
    """Find stale closes, and judge each close that moves far or follows an action or a dated row.

    The pass starts some days early, to learn each security's last price and how long it has stood.
    """
    facts, securities = scope.facts, tuple(sorted(scope.securities))
    run_up = islice(facts.days_back(Close, scope.first - DAY), scope.limits(scope.first).stale_days + _RUN_UP)
    days = [*reversed(list(run_up)), *facts.days(Close, scope.first, scope.last)]
    last: dict[str, Decimal] = {}
    repeats, previous = Repeats(scope), days[0] if days else date.min
    acting: set[str] = set()
    for day in days:
        reached(f"Checking {scope.index}", day)
        prices = facts.closes(day).prices(securities)
        acting.update(action.security for _, action in facts.actions(previous, day))
        acting.update(row.security for _, row in facts.between(Security, previous + DAY, day))
        suspects = {security for security in acting if security in prices}
        acting -= suspects
        known = prices
        try:
            before = list(map(last.__getitem__, prices))
        except KeyError:
            known = {security: price for security, price in prices.items() if security in last}
            before = list(map(last.__getitem__, known))
            if day >= scope.first:
                suspects |= _returning(scope, prices.keys() - known.keys(), days[0])
        suspects |= _far(known, before, scope.limits(day).price_move - _MARGIN)
        stale = repeats.take(day, prices, list(compress(known, map(eq, known.values(), before))))
        if day >= scope.first:
            yield from stale
            for security in sorted(suspects):
                if old := next(scope.closes_back(security, day - DAY), None):
                    yield from judge_move(scope, old, Close(day, security, prices[security]))
        last.update(prices)
        previous = day


def _far(prices: Mapping[str, Decimal], before: list[Decimal], limit: Decimal) -> set[str]:
    """The securities whose price has risen or fallen by roughly `limit` or more."""
    low, high = 1 - limit, 1 + limit
    with localcontext(_ROUGH):
        ratios = list(map(truediv, prices.values(), before))
        if not ratios or (low < min(ratios) and max(ratios) < high):
            return set()
        return {security for security, ratio in zip(prices, ratios, strict=True) if not low < ratio < high}


def _returning(scope: Scope, unseen: set[str], start: date) -> set[str]:
    """The securities in `unseen` that have a close from before the pass began. The rest are new listings."""
    found: set[str] = set()
    for day in reversed(scope.facts.days(Close, start - LOOK_BACK, start - DAY)):
        if found == unseen:
            break
        found.update(filter(scope.facts.closes(day).__contains__, unseen))
    return found
