"""Compares the move from one close to the next with the corporate actions between them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from itertools import pairwise

from attrs import evolve

from ledger.errors import CalculationError
from ledger.events.actions import CASH_DIVIDENDS, PRICE_CHANGING, SPLITS, Action
from ledger.events.market import Close
from ledger.rulebook.schema import Rounding, Series, Treatments
from projections.arithmetic import ONE
from projections.checks.findings import MOVING_AN_ACTION, Finding, correcting, figure, percent
from projections.checks.scope import Scope
from projections.companies.carry import adjusted
from projections.companies.formulas import Line
from projections.companies.treatments import Treatment
from projections.facts import Cited

_NEARBY = timedelta(days=10)
_ROUGHLY = Decimal("0.3")
_AS_THE_MARKET_SEES_IT = Treatments(self_tender="ignore")


def apart(one: Decimal, other: Decimal) -> Decimal:
    """The larger figure over the smaller, less 1. So 50 and 200 are each 1 apart from 100."""
    return max(one, other) / min(one, other) - 1


def differ_by(factor: int, one: Decimal, other: Decimal) -> bool:
    """Whether one figure is about `factor` times the other: for a factor of 100, from 77 to under 130 times.

    The margin is wide because the price may have moved as well.
    """
    return apart(apart(one, other) + 1, Decimal(factor)) < _ROUGHLY


def is_hundredfold(one: Decimal, other: Decimal) -> bool:
    return differ_by(100, one, other)


def implied_price(scope: Scope, price: Decimal, actions: Sequence[Cited[Action]]) -> Decimal | None:
    """The price that these actions leave, however the index treats them, or None if it cannot be told.

    A dividend of 2 and then a 2-for-1 split turn 100 into 49.
    """
    for cited in actions:
        rules = scope.facts.rules(scope.index, cited.fact.ex_date)
        if cited.fact.type in CASH_DIVIDENDS and not cited.fact.currency:
            price -= cited.fact.amount or 0
        else:
            actions_seen = evolve(
                _AS_THE_MARKET_SEES_IT,
                rights_disadvantage=rules.actions.rights_disadvantage,
                treasury_stock=rules.actions.treasury_stock,
            )
            rules = evolve(rules, actions=actions_seen, rounding=Rounding())
            treatment = Treatment(scope.facts, rules, Series(rules.id, "", "gross"))
            try:
                price = adjusted(treatment, Line(price, ONE), cited).price
            except CalculationError:
                return None
        if price <= 0:
            return None
    return price


def judge_move(scope: Scope, old: Close, new: Close) -> Iterator[Finding]:
    """Report a close that is too far from the previous close, after the actions between the two.

    With the default limits, a close of 100 may be followed by 70 to 130. If a 2-for-1 split implies 50, the
    close must be within `action_tolerance` of that: from 50 ÷ 1.15, about 43.5, to 50 × 1.15 = 57.5. A
    dividend that the price does not bear out is left to the check on dividends.
    """
    if not old.close or not new.close:
        yield from [_large(scope, old, new, old.close)] if old.close != new.close else []
        return
    if (was := scope.facts.currency(new.security, old.day)) != (
        now := scope.facts.currency(new.security, new.day)
    ):
        with suppress(CalculationError):  # The calculation reports a missing rate, if it needs one.
            old = evolve(old, close=old.close * scope.facts.conversion(was, now, old.day).rate)
    actions = [c for c in scope.actions_of(new.security, old.day, new.day) if c.fact.type in PRICE_CHANGING]
    if (implied := implied_price(scope, old.close, actions)) is None:
        return
    limits = scope.limits(new.day)
    capital = [cited for cited in actions if cited.fact.type not in CASH_DIVIDENDS]
    off_course = capital and apart(new.close, implied) > limits.action_tolerance
    if off_course and (found := _mismatch(scope, old, new, implied, capital)):
        yield found
        return
    if not capital and apart(new.close, old.close) < apart(new.close, implied):
        implied = old.close
    if abs(new.close / implied - 1) > limits.price_move:
        nearby = scope.actions_of(new.security, old.day - _NEARBY, new.day + _NEARBY)
        early_or_late = (c for c in nearby if c not in actions and _shows(scope, c, old, new))
        if cited := next(early_or_late, None):
            yield _misdated(scope, new, cited, old, new)
        else:
            yield (_flip if is_hundredfold(new.close, implied) else _large)(scope, old, new, implied)
    elif off_course:
        yield _large(scope, old, new, implied)


def _shows(scope: Scope, cited: Cited[Action], old: Close, new: Close) -> bool:
    """Whether the move between two closes is the one that an action implies.

    The later close must be within `action_tolerance` of the implied price, and within a third of the implied
    move, so that a flat price never seems to show a small action.
    """
    if cited.fact.type not in PRICE_CHANGING or not old.close or not new.close:
        return False
    implied = implied_price(scope, old.close, [cited])
    if implied is None or implied == old.close:
        return False
    near = min(scope.limits(new.day).action_tolerance, apart(old.close, implied) / 3)
    return apart(new.close, implied) <= near


def _mismatch(
    scope: Scope, old: Close, new: Close, implied: Decimal, actions: Sequence[Cited[Action]]
) -> Finding | None:
    """Say why a close is far from what its actions imply, if the cause is one of three familiar ones.

    After a close of 100, a 2-for-1 split implies 50. If the price halves on another day within ten days, the
    ex-date is wrong. Otherwise a close near 200 means an inverted ratio, and a close near 100 an action that
    the price ignores.
    """
    closes = scope.closes(new.security, old.day - _NEARBY, new.day + _NEARBY)
    for cited in actions:
        for before, after in pairwise(closes):
            if after.day != new.day and _shows(scope, cited, before, after):
                return _misdated(scope, new, cited, before, after)
    position, action = actions[-1]
    problem = (
        f"The {action.type} of {new.security} (event {position}) implies a close near {figure(implied)} "
        f"after {figure(old.close)}, but it is {figure(new.close)}."
    )
    figures, inverse = [old.close, new.close, action], old.close * old.close / implied
    unmoved = apart(new.close, old.close)
    if action.type in SPLITS and apart(new.close, inverse) < min(unmoved, scope.limits(new.day).price_move):
        words = (problem, "The ratio is upside down: held and received are swapped.", correcting("actions"))
        return scope.finding(new.day, "inverted_ratio", new.security, words, figures)
    if unmoved < min(apart(new.close, implied), apart(old.close, implied)):
        cause = "The closes are already adjusted for it, or it has the wrong date or did not happen."
        fix = f"{correcting('prices')}, or: {correcting('actions', retract=True)}"
        return scope.finding(new.day, "action_without_move", new.security, (problem, cause, fix), figures)
    return None


def _misdated(scope: Scope, judged: Close, cited: Cited[Action], old: Close, new: Close) -> Finding:
    """The finding for an action whose move comes on another day.

    It is raised both on the day of the move and on the ex-date, as either may be published first.
    """
    position, action = cited
    words = (
        f"The {action.type} of {new.security} (event {position}) is dated {action.ex_date}, but the close "
        f"goes from {figure(old.close)} to {figure(new.close)} on {new.day}.",
        "The ex-date is wrong, or the vendor adjusted the closes from the wrong day.",
        f"{MOVING_AN_ACTION}, or: {correcting('prices')}",
    )
    return scope.finding(judged.day, "misdated_action", new.security, words, [action, new.day, new.close])


def _flip(scope: Scope, old: Close, new: Close, implied: Decimal) -> Finding:
    currency = scope.facts.currency(new.security, new.day)
    words = (
        f"{new.security} goes from {figure(old.close)} to {figure(new.close)}, a factor of about 100.",
        f"The feed flips between pence and pounds, or the like. Every close must be in {currency}.",
        correcting("prices"),
    )
    return scope.finding(new.day, "hundredfold_flip", new.security, words, [new.day, implied, new.close])


def _large(scope: Scope, old: Close, new: Close, implied: Decimal) -> Finding:
    size = f" {percent(new.close / implied - 1)}" if implied else ""
    start = figure(old.close) + (f" ({figure(implied)} after its actions)" if implied != old.close else "")
    between = scope.actions_of(new.security, old.day, new.day)
    acted = [f"{a.type} (event {position})" for position, a in between if a.type in PRICE_CHANGING]
    why = f"which is not explained by its {' or '.join(acted)}" if acted else "with no action to explain it"
    problem = (
        f"{new.security} {'rises' if new.close > implied else 'falls'}{size} from {start} to "
        f"{figure(new.close)}, {why}."
    )
    words = (problem, *_likely_cause(scope, old, new, implied))
    return scope.finding(new.day, "large_move", new.security, words, [new.day, implied, new.close])


def _likely_cause(scope: Scope, old: Close, new: Close, implied: Decimal) -> tuple[str, str]:
    """The likeliest cause of a large move, and the command that would fix it.

    In 100, 150, 101 the middle close is wrong. A lasting fall from 90 to 30 suggests a missing 3-for-1 split.
    """
    if not implied or not new.close:
        return "A zero stands for a missing price.", correcting("prices", retract=True)
    gap = apart(new.close, implied)
    later = [close for close in scope.closes(new.security, new.day, new.day + _NEARBY)[1:2] if close.close]
    if later and apart(later[0].close, implied) < gap / 4:
        return "A wrong close, since the next one goes back.", correcting("prices")
    earlier = [one for one in scope.closes(new.security, old.day - _NEARBY, old.day)[-2:-1] if one.close]
    if earlier and apart(earlier[0].close, new.close) < gap / 4:
        return f"The close of {old.day} is wrong, since this one goes back.", correcting("prices")
    if implied != old.close:
        return "The action's terms are wrong, or the close is.", correcting("actions")
    times = (gap + 1).to_integral_value()
    if times > 1 and apart(gap + 1, times) < Decimal("0.05"):
        terms = f"held 1, received {times}" if new.close < implied else f"held {times}, received 1"
        return f"A split ({terms}) is not recorded.", "index-ledger import actions FILE"
    fix = f"{correcting('prices')}, or: index-ledger import actions FILE"
    return "Real news, a wrong close, or an action that is not recorded.", fix
