"""Applies a dividend or a change of capital to a member."""

from attrs import evolve

from ledger.events.actions import CASH_DIVIDENDS, COMBINATIONS, DIVIDENDS, SPLITS, Action
from ledger.wording import some
from projections.calculation.night import Night
from projections.calculation.state import Cause
from projections.companies.carry import tendered_from
from projections.companies.formulas import Line
from projections.facts import Cited


def apply(night: Night, cited: Cited[Action]) -> None:
    """Adjust a member's price and shares for an action, or note why the action changes nothing.

    A dividend goes through the divisor, if the index has one. A split, or a payment that is reinvested in the
    same share, leaves the member's value and the divisor alone, unless the index is price-weighted.
    """
    action, method, treatment = cited.fact, night.rules.method, night.treatment
    member, kind = night.book.members[action.security], treatment.type_of(action)
    if kind in DIVIDENDS and action.security in night.paying_early:
        treatment = treatment.at_the_open
    before, cause = Line(night.price(action.security), member.shares), Cause(action.type, cited.position)
    if kind in CASH_DIVIDENDS:
        night.paid.append((cited, member.shares))
    elif others := [one.position for one in treatment.together_with(cited) if one != cited]:
        cause = cause._replace(note=f"treated together with event {some(others)}")
    after = treatment.adjust(
        before, cited, night.previous, tendered_from(treatment, cited, member), night.taxes
    )
    if after is before:
        if kind not in DIVIDENDS or treatment.comes_too_late(action):
            why = "left out by the rulebook" if kind == "self_tender" else "the offer lapses"
            why = "announced after its ex-date" if action.is_late else why
            is_first = treatment.together_with(cited)[0] == cited
            night.record(cause._replace(note=f"no adjustment: {why}") if is_first else cause, action.security)
        return
    if method == "divisor" and kind in DIVIDENDS:
        night.through_divisor(cause, action.security, member, treatment.stored(after.price))
        return
    after = treatment.held(before, after, action)
    splits = kind in SPLITS or treatment.is_stock_dividend(before, action, night.previous)
    neutral = method == "shares" or (method == "divisor" and (splits or treatment.reinvests(action)))
    settle(night, cause, action.security, after, neutral)
    if splits and kind in COMBINATIONS:
        night.note_unused(cited, ["rights", "price"], "the offer lapses")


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
