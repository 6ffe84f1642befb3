"""The exchange rates behind the levels: jumps, gaps and repeats."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import islice

from dateutil.easter import easter

from ledger.errors import CalculationError
from ledger.events.actions import Action
from ledger.events.base import Key
from ledger.events.market import Rate
from projections.checks.findings import Finding, correcting, figure, percent
from projections.checks.moves import apart
from projections.checks.scope import LOOK_BACK, WEEKDAYS, Scope
from projections.checks.staleness import came_to_rest
from projections.facts.calendars import DAY

_FIXED_HOLIDAYS = {(1, 1), (5, 1), (12, 25), (12, 26)}
_HABIT = 3
"""A pair that came on this many weekdays running is expected on the next."""


def check_rates(scope: Scope) -> Iterator[Finding]:
    facts, previous = scope.facts, date.min
    currencies = {
        m: sorted({facts.security(s).currency for s in m}) for m in {r.members for r in scope.by_day}
    }
    for at_close in scope.by_day:
        if at_close.day >= scope.first:
            used = _rates_used(scope, currencies[at_close.members], at_close.day)
            for rate in used:
                yield from _absent(scope, rate, at_close.day) if rate.day < at_close.day else ()
                yield from _moved(scope, rate, at_close.day) if rate.day > previous else ()
            if previous > date.min:
                yield from _behind_actions(scope, previous, at_close.day, {rate.key for rate in used})
        previous = at_close.day


def _behind_actions(scope: Scope, eve: date, day: date, checked: set[Key]) -> Iterator[Finding]:
    """Terms in another currency are converted at the previous close, by pairs that no member may need."""
    facts, rules = scope.facts, scope.facts.rules(scope.index, day)
    reinvests = any(series.returns != "price" for series in rules.series)
    for position, action in facts.between(Action, eve + DAY, day):
        if not action.currency or action.type == "merger" or action.security not in scope.members_before(day):
            continue
        try:
            legs = facts.conversion(action.currency, facts.security(action.security).currency, eve).legs
        except CalculationError:  # The calculation reports it, for the series that needs it.
            continue
        stops = reinvests or action.type != "cash_dividend"
        for rate in (leg.fact for leg in legs if leg.fact.key not in checked):
            if rate.day < eve and _is_overdue(scope, rate, eve):
                words = (
                    f"The {action.type} of {action.security} (event {position}) is converted at the "
                    f"{rate.base}/{rate.quote} rate of {rate.day}.",
                    f"The rate of {eve} was not loaded, or the action's currency is wrong.",
                    f"index-ledger import fx FILE, or: {correcting('actions')}",
                )
                pair = f"{rate.base}/{rate.quote}"
                yield scope.finding(day, "missing_rate", pair, words, [action, rate.day], stops)
            elif rate.day == eve:
                yield from _moved(scope, rate, day, stops)


def _rates_used(scope: Scope, currencies: list[str], day: date) -> list[Rate]:
    used: dict[Rate, None] = {}
    for target in sorted({series.currency for series in scope.facts.rules(scope.index, day).series}):
        for source in currencies:
            try:
                legs = scope.facts.conversion(source, target, day).legs if source != target else ()
            except CalculationError:  # The calculation reports it, for the series that needs it.
                continue
            used.update(dict.fromkeys(leg.fact for leg in legs))
    return list(used)


def _history(scope: Scope, rate: Rate) -> Iterator[tuple[date, Decimal]]:
    """Latest first, and all quoted the same way round."""
    key = rate.key
    for day in scope.facts.days_back(Rate, rate.day):
        if rate.day - day > LOOK_BACK:
            return
        if cited := scope.facts.on(Rate, day).get(key):
            yield day, cited.fact.rate if cited.fact.base == rate.base else 1 / cited.fact.rate


def _is_fixed_on(scope: Scope, day: date) -> bool:
    """The ECB sets no rates on the TARGET holidays, and other sources none on their own market's."""
    target = (day.month, day.day) in _FIXED_HOLIDAYS or (day - easter(day.year)).days in (-2, 1)
    return WEEKDAYS.is_open(day) and not target and scope.is_business_day(day)


def _is_overdue(scope: Scope, rate: Rate, day: date) -> bool:
    days = [earlier for earlier, _ in islice(_history(scope, rate), _HABIT)]
    daily = (
        len(days) == _HABIT and sum(_is_fixed_on(scope, days[-1] + DAY * n) for n in _span(days)) <= _HABIT
    )
    too_old = rate.day < WEEKDAYS.shift(day, -scope.limits(day).stale_days)
    return too_old or (daily and _is_fixed_on(scope, day))


def _absent(scope: Scope, rate: Rate, day: date) -> Iterator[Finding]:
    if _is_fixed_on(scope, day) and _is_overdue(scope, rate, day):
        pair = f"{rate.base}/{rate.quote}"
        words = (
            f"{pair} has no rate, so that of {rate.day} is carried.",
            "The day's rates were not loaded.",
            "index-ledger import fx FILE",
        )
        yield scope.finding(day, "missing_rate", pair, words, [rate.day], True)


def _span(latest_first: list[date]) -> range:
    return range((latest_first[0] - latest_first[-1]).days + 1)


def _moved(scope: Scope, rate: Rate, day: date, stops: bool = True) -> Iterator[Finding]:
    pair, limits = f"{rate.base}/{rate.quote}", scope.limits(day)
    for earlier, before in islice(_history(scope, rate), 1, 2):
        if abs(change := rate.rate / before - 1) > limits.fx_move:
            inverted = apart(rate.rate, 1 / before) < abs(change) / 3
            words = (
                f"{pair} {'rises' if change > 0 else 'falls'} {percent(change)} from {figure(before)} on "
                f"{earlier} to {figure(rate.rate)}.",
                "Base and quote are swapped on one of the days."
                if inverted
                else "A wrong rate, or a devaluation.",
                correcting("fx"),
            )
            yield scope.finding(day, "fx_jump", pair, words, [rate.day, before, rate.rate], stops)
        elif not change and came_to_rest((past for _, past in _history(scope, rate)), limits.stale_days):
            words = (
                f"{pair} has stood at {figure(rate.rate)} for more than {limits.stale_days} days in a row.",
                "The feed repeats an old rate.",
                correcting("fx"),
            )
            yield scope.finding(day, "stale_rate", pair, words, [rate.rate], stops)
