"""Dividends that are implausibly large, or entered twice."""

from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal

from ledger.events.actions import CASH_DIVIDENDS, PRICE_CHANGING, Action
from projections.checks.findings import MOVING_AN_ACTION, Finding, correcting, figure, percent
from projections.checks.moves import apart, implied_price
from projections.checks.scope import Scope
from projections.companies.treatments import term
from projections.facts import Cited
from projections.facts.calendars import DAY

_NEXT_CLOSE_WITHIN = timedelta(days=10)
_SAME_AMOUNT = Decimal("0.01")


def check_dividends(scope: Scope) -> Iterator[Finding]:
    """Check the dividends in order of ex-date, so that each day's closes are read only once."""
    due = (cited for cited in scope.actions_due() if cited.fact.type in CASH_DIVIDENDS and cited.fact.amount)
    for cited in sorted(due, key=lambda cited: cited.fact.ex_date):
        yield from _twice(scope, cited)
        yield from _large(scope, cited)


def _twice(scope: Scope, cited: Cited[Action]) -> Iterator[Finding]:
    """Report a dividend that equals an earlier one of the same security within `duplicate_days`."""
    position, action = cited
    window = DAY * (scope.limits(action.ex_date).duplicate_days + 1)
    recent = scope.actions_of(action.security, action.ex_date - window, action.ex_date)
    for other_position, other in recent[: recent.index(cited)]:
        if other.type in CASH_DIVIDENDS and _are_equal(scope, other, action):
            words = (
                f"{action.security} pays {figure(term(action.amount))} on {other.ex_date} (event "
                f"{other_position}) and again on {action.ex_date} (event {position}).",
                "One dividend is entered twice, as by its ex-date and its record date, or under two types.",
                correcting("actions", retract=True),
            )
            day, security = action.ex_date, action.security
            held = scope.holds(security, day)
            yield scope.finding(day, "duplicate_dividend", security, words, [other, action], held)
            return


def _large(scope: Scope, cited: Cited[Action]) -> Iterator[Finding]:
    """Report a dividend above `dividend_yield`, unless the price falls by at least half of it.

    With the default limits and a close of 100, a dividend of 20 passes if the next close is 90 or less, or
    if none is recorded within ten days. No fall excuses a regular dividend that reaches `price_move`, or a
    special one of the whole price.
    """
    position, action = cited
    security, day, limits = action.security, action.ex_date, scope.limits(action.ex_date)
    before = next(scope.closes_back(security, day - DAY), None)
    if not before or not before.close or (amount := _local_amount(scope, action)) is None:
        return
    share = amount / before.close
    if share <= limits.dividend_yield:
        return
    most = 1 if action.type == "special_dividend" else limits.price_move
    if share < most:
        if not (later := scope.closes(security, day, day + _NEXT_CLOSE_WITHIN)):
            return
        actions = scope.actions_of(security, before.day, later[0].day)
        others = [other for other in actions if other != cited and other.fact.type in PRICE_CHANGING]
        unpaid = implied_price(scope, before.close, others)
        if unpaid is None or later[0].close <= unpaid * (1 - share / 2):
            return
    no_fall = ", and the price does not fall by it" if share < most else ""
    words = (
        f"The {action.type} of {security} (event {position}) is {figure(amount)}, or {percent(share)} of the "
        f"previous close of {figure(before.close)}{no_fall}.",
        "The amount is in the wrong unit or currency, or the type or the ex-date is wrong.",
        f"{correcting('actions')}, or: {MOVING_AN_ACTION}",
    )
    held = scope.holds(security, day)
    yield scope.finding(day, "large_dividend", security, words, [action, before.close], held)


def _are_equal(scope: Scope, one: Action, other: Action) -> bool:
    """Whether two dividends have the same amount, or in two currencies convert to within 1%.

    The margin is there because a company seldom converts at the very rate that is recorded.
    """
    if one.amount == other.amount or one.currency == other.currency:
        return one.amount == other.amount
    first, second = _local_amount(scope, one), _local_amount(scope, other)
    return bool(first and second and apart(first, second) < _SAME_AMOUNT)


def _local_amount(scope: Scope, action: Action) -> Decimal | None:
    return scope.in_listing_currency(term(action.amount), action.currency, action)
