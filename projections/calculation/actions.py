"""Applies a dividend or a change of capital to a member."""

from datetime import timedelta

from attrs import evolve

from ledger.events.actions import DIVIDENDS, SPLITS, Action
from projections.calculation.night import Night
from projections.calculation.state import Cause, Estimate
from projections.companies.carry import tendered_from
from projections.companies.formulas import Line
from projections.companies.treatments import Withholding, shown, term
from projections.facts import Cited

_CONFIRMED_WITHIN = timedelta(days=366)


def apply(night: Night, cited: Cited[Action]) -> None:
    """Adjust a member's price and shares for an action, or note why the action changes nothing.

    A dividend goes through the divisor, if the index has one. A split, or a payment that is reinvested in the
    same share, leaves the member's value and the divisor alone, unless the index is price-weighted.
    """
    action, method = cited.fact, night.rules.method
    member = night.book.members[action.security]
    before = Line(night.price(action.security), member.shares)
    if action.type in DIVIDENDS:
        after = night.treatment.pay_dividend(before, cited, night.previous, night.taxes)
    else:
        after = night.treatment.adjust(
            before, cited, night.previous, tendered_from(night.treatment, cited, member)
        )
    if after is before:
        if action.type not in DIVIDENDS or night.treatment.comes_too_late(action):
            why = "left out by the rulebook" if action.type == "self_tender" else "the offer lapses"
            why = "announced after its ex-date" if action.is_late else why
            night.record(Cause(action.type, cited.position, f"no adjustment: {why}"), action.security)
        return
    if method == "divisor" and action.type in DIVIDENDS:
        price = night.treatment.stored(after.price)
        night.through_divisor(Cause(action.type, cited.position), action.security, member, price)
        return
    after = night.treatment.held(before, after, action)
    splits = action.type in SPLITS or night.treatment.is_stock_dividend(before, action, night.previous)
    neutral = method == "shares" or (method == "divisor" and (splits or night.treatment.reinvests(action)))
    settle(night, Cause(action.type, cited.position), action.security, after, neutral)


def settle(night: Night, cause: Cause, security: str, exact: Line, neutral: bool) -> None:
    """Round what a formula gave as the rulebook asks, and book it.

    A `neutral` action leaves the divisor alone, so the level bears whatever the rounding gains or loses.
    """
    old = night.book.members[security]
    price = night.treatment.stored(exact.price)
    member = old if exact.shares == old.shares else evolve(old, shares=night.treatment.stored(exact.shares))
    if neutral:
        rounding = night.worth(member, price) - night.worth(evolve(old, shares=exact.shares), exact.price)
        night.in_place(cause, security, member, price, rounding)
    else:
        night.through_divisor(cause, security, member, price)


def note_estimates(night: Night, actions: list[Cited[Action]]) -> None:
    """Once the night is over, remember what each estimated dividend was worth in index points."""
    book, treatment = night.book, night.treatment
    book.estimates = [kept for kept in book.estimates if night.day - kept.ex_date <= _CONFIRMED_WITHIN]
    for cited in actions:
        action = cited.fact
        if not _is_estimate(action, actions) or not (member := book.members.get(action.security)):
            continue
        steps = [
            s for s in night.adjustments if s.event == cited.position and s.price_after != s.price_before
        ]
        borne: list[Withholding] = []
        if steps and _trued_up(night, action) and (taken := treatment.after_tax(cited, borne)):
            # The amount is per share held at the previous close, before any split of the same night.
            held = evolve(member, shares=term(steps[0].shares_before))
            amount = treatment.local(action.amount, action, night.previous)
            points = night.worth(held, taken) / book.divisor
            estimate = Estimate(
                action.security, action.ex_date, night.previous, amount, member.currency, points, tuple(borne)
            )
            book.estimates.append(estimate)


def _is_estimate(action: Action, tonight: list[Cited[Action]]) -> bool:
    """Whether a later true-up could confirm this dividend.

    A true-up names only an ex-date. So it confirms a special dividend only if no cash dividend shares that
    date.
    """
    if action.type != "special_dividend":
        return action.type == "cash_dividend"
    regular = (action.security, action.ex_date, "cash_dividend")
    return all((other.security, other.ex_date, other.type) != regular for _, other in tonight)


def true_up(night: Night, cited: Cited[Action]) -> None:
    """Add the points by which a confirmed dividend differs from its estimate. No past level changes.

    Say the estimate was 50 yen, and each yen was worth 0.02 index points on the ex-date. A confirmation at 60
    yen adds (60 − 50) × 0.02 = 0.2 points.
    """
    action, estimates = cited.fact, night.book.estimates
    for slot, estimate in enumerate(estimates):
        if (estimate.security, estimate.ex_date) == (action.security, action.dividend_date):
            rate = night.treatment.rate(
                action.currency or estimate.currency, estimate.currency, estimate.converted_on
            )
            confirmed = term(action.amount) * rate
            points = (confirmed - estimate.amount) * estimate.points
            level = night.value / night.divisor
            cause = Cause(action.type, cited.position, f"{shown(points)} index points")
            night.scale_level(cause, (level + points) / level, action.security)
            night.taxes += estimate.taxes
            estimates[slot] = evolve(estimate, amount=confirmed)
            return
    if action.security in night.book.members and night.treatment.series.returns != "price":
        why = "the index took no estimate" if _trued_up(night, action) else "left out by the rulebook"
        night.record(Cause(action.type, cited.position, f"no adjustment: {why}"), action.security)


def _trued_up(night: Night, action: Action) -> bool:
    """Whether the rulebook trues up the dividends of this security's country."""
    return (
        night.facts.security(action.security, action.ex_date).country in night.rules.taxes.true_up_countries
    )
