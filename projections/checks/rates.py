"""The exchange rates behind the levels: jumps, gaps and repeats."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cache, partial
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
from projections.facts.calendars import DAY, Calendar

_FIXED_HOLIDAYS = {(1, 1), (5, 1), (12, 25), (12, 26)}
_HABIT = 3
"""A pair that has a rate on this many fixing days in a row is expected to have one on the next."""


def check_rates(scope: Scope) -> Iterator[Finding]:
    facts, previous = scope.facts, date.min
    dated = facts.dated_securities.keys()
    fixed = cache(
        lambda members: {facts.security(security).currency for security in members.difference(dated)}
    )
    for at_close in scope.by_day:
        if at_close.day >= scope.first:
            changing = {facts.currency(security, at_close.day) for security in dated & at_close.members}
            used = _rates_used(scope, sorted(fixed(at_close.members) | changing), at_close.day)
            for rate in used:
                yield from _absent(scope, rate, at_close.day) if rate.day < at_close.day else ()
                yield from _moved(scope, rate, at_close.day) if rate.day > previous else ()
            if previous > date.min:
                yield from _behind_actions(scope, previous, at_close.day, {rate.key for rate in used})
        previous = at_close.day


def _behind_actions(scope: Scope, eve: date, day: date, checked: set[Key]) -> Iterator[Finding]:
    """Check the rates that convert an action's terms from another currency, at the previous close.

    No member may need those pairs, so the check of the day's own rates can miss them.
    """
    facts, rules = scope.facts, scope.facts.rules(scope.index, day)
    reinvests = any(series.returns != "price" for series in rules.series)
    for position, action in facts.between(Action, eve + DAY, day):
        if not action.currency or action.type == "merger" or action.security not in scope.members_before(day):
            continue
        legs = _legs(scope, action.currency, facts.currency(action.security, action.ex_date), eve)
        stops = reinvests or action.type != "cash_dividend"
        for rate in (leg for leg in legs if leg.key not in checked):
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
    """The recorded rates that convert the members' currencies into those of the series on a day."""
    targets = sorted({series.currency for series in scope.facts.rules(scope.index, day).series})
    pairs = ((source, target) for target in targets for source in currencies if source != target)
    return list(dict.fromkeys(rate for pair in pairs for rate in _legs(scope, *pair, day)))


def _legs(scope: Scope, source: str, target: str, day: date) -> list[Rate]:
    try:
        return [leg.fact for leg in scope.facts.conversion(source, target, day).legs]
    except CalculationError:  # The calculation reports a missing rate, for the series that needs it.
        return []


def _history(scope: Scope, rate: Rate) -> Iterator[tuple[date, Decimal]]:
    """A pair's rates, from this one backwards, all quoted the same way round as this one."""
    key = rate.key
    for day in scope.facts.days_back(Rate, rate.day):
        if rate.day - day > LOOK_BACK:
            return
        if cited := scope.facts.on(Rate, day).get(key):
            yield day, cited.fact.rate if cited.fact.base == rate.base else 1 / cited.fact.rate


def _is_fixed_on(scope: Scope, day: date) -> bool:
    """Whether rates are expected on a day: a weekday that is neither a TARGET nor an index holiday.

    The ECB sets no rates on the TARGET holidays, and other sources none on their own market's.
    """
    target = (day.month, day.day) in _FIXED_HOLIDAYS or (day - easter(day.year)).days in (-2, 1)
    return WEEKDAYS.is_open(day) and not target and scope.is_business_day(day)


def _is_overdue(scope: Scope, rate: Rate, day: date) -> bool:
    """Whether a rate is too old to carry to `day`.

    A pair that came on Monday, Tuesday and Wednesday is overdue on Thursday. A pair that comes less often is
    overdue once its rate is more than `stale_days` weekdays old.
    """
    days = [earlier for earlier, _ in islice(_history(scope, rate), _HABIT)]
    fixings = Calendar(partial(_is_fixed_on, scope))
    daily = len(days) == _HABIT and fixings.count(days[-1] - DAY, days[0]) <= _HABIT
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


def _moved(scope: Scope, rate: Rate, day: date, stops: bool = True) -> Iterator[Finding]:
    """Report a rate that moves by more than `fx_move`, or that was moving and has stopped.

    A fall from 1.25 to 0.80 is put down to a swap of base and quote, since 0.80 is 1 / 1.25.
    """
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
