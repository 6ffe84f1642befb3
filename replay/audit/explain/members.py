"""The event behind each member's price, share count and factors."""

from collections.abc import Collection, Sequence
from datetime import date

from attrs import fields

from ledger.errors import RefusedError
from ledger.events.actions import DISTRIBUTIONS, DIVIDENDS, PRICE_CHANGING, SHARE_CHANGING
from ledger.events.composition import Basket
from ledger.wording import nearest
from projections.calculation import Adjustment, Calculation, Holding
from projections.descriptions import line_terms
from projections.facts import Cited, Facts
from projections.facts.calendars import DAY
from replay.audit.explain.history import History
from replay.audit.explain.parts import ExplainedMember, MemberHistory
from replay.levels import tidied

_AS_HELD = [field.name for field in fields(Holding) if field.name != "price_date"]
_WHOLE_LINE = ("shares", "free_float", "cap_factor")
_SETS_A_PRICE: dict[str, Collection[str]] = {
    "frozen": ("merger", "delisting", "nationalisation"),
    "committee": ("price",),
    "insolvent": ("insolvency",),
    "indicative": DISTRIBUTIONS,
}


def basket_in_force(facts: Facts, index: str, day: date) -> Cited[Basket]:
    if not (basket := facts.latest(Basket, (), day, index)):
        raise RefusedError(f"{index} has no basket on {day}. Give a later date.")
    return basket


def member_named(holdings: Sequence[Holding], security: str, ticker: str, day: date) -> Holding:
    exact = [held for held in holdings if held.security == security]
    found = exact or [held for held in holdings if held.security.casefold() == security.casefold()]
    if len(found) != 1:
        hint = nearest(security, [held.security for held in holdings])
        raise RefusedError(f"{security} is not a member of {ticker} on {day}. {hint}")
    return found[0]


def explained(
    calculation: Calculation, holdings: Sequence[Holding], basket: Cited[Basket], history: History
) -> list[ExplainedMember]:
    facts, (book,) = calculation.facts, calculation.state.books.values()
    origins: dict[tuple[str, str], int | None] = {}
    # A basket is implemented before anything else that touches a member on its night.
    for step in history.back(basket.fact.effective):
        whole_index = step.cause == "reweight" and not step.security
        for security in book.members if whole_index else book.members.keys() & {step.security}:
            for term in _sets(step, book.members[security].notional):
                origins.setdefault((security, term), step.event)
    members = []
    for held in holdings:
        close = facts.closes(held.price_date).get(held.security) if held.price_date else None
        close_event = close.position if close else None
        shares, free_float, cap = (
            origins.get((held.security, term), basket.position) for term in _WHOLE_LINE
        )
        set_by = None if held.security not in book.prices else _price_event(calculation, held, history)
        members.append(
            ExplainedMember(
                **{name: getattr(held, name) for name in _AS_HELD},
                name=facts.security(held.security).name,
                close=close.fact.close if close else None,
                close_date=held.price_date,
                close_event=close_event,
                price_event=set_by or close_event,
                shares_event=shares,
                free_float_event=free_float,
                cap_factor_event=cap,
            )
        )
    return members


def member_history(
    calculation: Calculation, security: str, basket: Cited[Basket], history: History
) -> MemberHistory:
    line = next((line for line in basket.fact.lines if line.security == security), None)
    facts, pending = calculation.facts, []
    rules = facts.rules(calculation.index, basket.fact.effective)
    if line and basket.fact.weight_date and rules.method != "price":
        implemented = basket.fact.effective
        if implemented > rules.base_date:
            implemented = max(rules.base_date, calculation.calendar.on_or_before(implemented - DAY))
        matter = PRICE_CHANGING if rules.method == "shares" else SHARE_CHANGING | {"merger"}
        pending = [
            position
            for position, action in facts.actions(basket.fact.weight_date, implemented)
            if action.type in matter and security in (action.security, action.other)
        ]
    steps = [
        tidied(step)
        for step in history.back(basket.fact.effective)
        if step.security == security or (not step.security and step.cause in ("reweight", "share_scale"))
    ]
    return MemberHistory(basket.position, line_terms(line) if line else "", pending, steps[::-1])


def _sets(step: Adjustment, notional: bool) -> Sequence[str]:
    """The terms of a member's line that a step gave their value."""
    if step.shares_before is None and step.shares_after is not None:
        return _WHOLE_LINE
    terms = ["shares"] if step.shares_before != step.shares_after else []
    if step.cause == "reweight":
        terms = ["shares" if notional else "cap_factor"]
    if step.cause == "float" or (step.cause == "share_change" and "free float" in step.note and not notional):
        terms.append("free_float")
    return terms


def _price_event(calculation: Calculation, held: Holding, history: History) -> int | None:
    """The last action or decision that put another price in place of the close."""
    if causes := _SETS_A_PRICE.get(held.price_status):
        return next(
            (step.event for step in history.back(security=held.security) if step.cause in causes), None
        )
    facts, quoted = calculation.facts, held.price_date or date.min
    steps = list(history.back(quoted + DAY, held.security))
    if moved := [step for step in steps if step.price_before not in (None, step.price_after)]:
        return moved[0].event
    # No step shows an action from before the member joined, or a spin-off from a parent that has not traded.
    ignored = (
        DIVIDENDS - {"special_dividend"} if facts.series(calculation.tickers[0])[1].returns == "price" else ()
    )
    actions = [
        position
        for position, action in facts.actions(quoted, calculation.state.day)
        if action.security == held.security and action.type in PRICE_CHANGING.difference(ignored)
    ]
    return actions[-1] if actions else next((step.event for step in steps if step.price_before is None), None)
