"""Compares what an exit or a merger pays for a share with the share's last close."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from ledger.events.actions import EXITS, PRICE_CHANGING, Action
from ledger.events.market import Close
from projections.arithmetic import ZERO
from projections.calculation import Adjustment
from projections.checks.findings import Finding, correcting, figure
from projections.checks.moves import apart, implied_price, is_hundredfold
from projections.checks.scope import Scope
from projections.companies.treatments import term
from projections.facts import Cited
from projections.facts.calendars import DAY

_HIGHEST_PREMIUM = Decimal(1)
_A_CLOSE_FIT = Decimal("0.05")


def check_terms(scope: Scope) -> Iterator[Finding]:
    """Check each exit's terms on the day when the index takes it, which can be before the ex-date."""
    taken: dict[int | None, list[Adjustment]] = {}
    for step in (step for at_close in scope.by_day for step in at_close.exits):
        taken.setdefault(step.event, []).append(step)
    for cited in (cited for own in scope.actions.values() for cited in own if cited.fact.type in EXITS):
        steps = taken.get(cited.position, [])
        day = steps[0].date if steps else cited.fact.ex_date
        if scope.first <= day <= scope.last:
            yield from _judge(scope, cited, day, _moves_a_level(scope, cited.fact, steps))


def _moves_a_level(scope: Scope, action: Action, steps: Sequence[Adjustment]) -> bool:
    """Whether an exit's terms enter a level.

    A member leaves at its last close, so they do only if it is written down or exchanged for shares.
    """
    if any(step.cause == "write_down" for step in steps):
        return True
    for step in steps:
        if action.held and step.security == action.other:
            rules = scope.facts.rules(scope.index, step.date)
            by_value = rules.actions.member_acquirer == "whole_value" and step.shares_before is not None
            return rules.method != "price" and not by_value
    return False


def _judge(scope: Scope, cited: Cited[Action], day: date, stops: bool) -> Iterator[Finding]:
    """Report terms that are implausible beside the last close.

    After a close of 100, any exit is reported if it pays over 200, or about 1, as with pounds for pence. A
    merger is also reported if it pays under 50, or if its terms miss the close by more than `price_move` but
    would be within 5% of it with `held` and `received` swapped.
    """
    position, action = cited
    last = scope.facts.last_close(action.security, day - DAY)
    close = _adjusted(scope, last.fact, action) if last else None
    cash = scope.in_listing_currency(action.price or action.amount or ZERO, action.currency, action)
    acquirer = _acquirer(scope, action, day) if action.held else ZERO
    if not close or cash is None or acquirer is None:
        return
    each = term(action.received) / action.held if action.held else ZERO
    if not (paid := cash + acquirer * each):
        return
    swapped = bool(each) and apart(cash + acquirer / each, close) < _A_CLOSE_FIT
    if swapped and apart(paid, close) > scope.limits(day).price_move:
        cause = "The ratio is upside down: held and received are swapped."
    elif is_hundredfold(paid, close):
        cause = "The terms are in pence for pounds, or the like."
    elif apart(paid, close) > _HIGHEST_PREMIUM and (paid > close or action.type == "merger"):
        cause = "The terms are wrong, incomplete or in another currency, or the last close is wrong."
    else:
        return
    problem = (
        f"The {action.type} of {action.security} (event {position}) values a share at {figure(paid)} "
        f"{scope.facts.currency(action.security, action.ex_date)}, against a last close of {figure(close)}."
    )
    words = (problem, cause, correcting("actions"))
    yield scope.finding(day, "exit_terms", action.security, words, [action, close, paid], stops)


def _acquirer(scope: Scope, deal: Action, day: date) -> Decimal | None:
    """The price of one of the acquirer's shares, in the acquired company's currency."""
    last = next(scope.closes_back(deal.other, day - DAY), None)
    if not last or not (price := _adjusted(scope, last, deal)):
        return None
    return scope.in_listing_currency(price, scope.facts.currency(deal.other, deal.ex_date), deal)


def _adjusted(scope: Scope, close: Close, leaving: Action) -> Decimal | None:
    """A close adjusted for actions through the exit's ex-date, as the terms count the shares of that day."""
    since = scope.facts.actions(close.day, leaving.ex_date)
    own = [c for c in since if c.fact.security == close.security and c.fact.type in PRICE_CHANGING]
    return implied_price(scope, close.close, own)
