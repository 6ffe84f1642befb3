"""The event behind each member's price, share count and factors."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from decimal import localcontext

from attrs import fields

from ledger.errors import CalculationError, RefusedError
from ledger.events.composition import Basket
from ledger.wording import nearest
from projections.arithmetic import WORKING, trimmed
from projections.calculation import Calculation, Holding
from projections.companies.history import Companies
from projections.descriptions import line_terms
from projections.facts import Cited, Facts
from replay.audit.explain.history import History
from replay.audit.explain.parts import ExplainedMember, MemberHistory

_AS_HELD = [field.name for field in fields(Holding) if field.name != "price_date"]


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
    calculation: Calculation, holdings: Sequence[Holding], basket: Cited[Basket]
) -> list[ExplainedMember]:
    """Each holding, with the events that set its price, shares and factors.

    A term for which the engine noted no event comes from the basket.
    """
    facts, (book,), members = calculation.facts, calculation.state.books.values(), []
    listed = {line.security for line in basket.fact.lines}
    for held in holdings:
        close = facts.closes(held.price_date).get(held.security) if held.price_date else None
        close_event, set_by = close.position if close else None, book.price_causes.get(held.security)
        terms, origin = book.term_events.get(held.security, {}), basket.position
        if held.security not in listed:  # A merger or a spin-off carried it into the basket.
            origin = book.pending_actions.get(held.security, [origin])[-1]
        members.append(
            ExplainedMember(
                **{name: getattr(held, name) for name in _AS_HELD},
                name=facts.security(held.security, calculation.state.day).name,
                close=close.fact.close if close else None,
                close_date=held.price_date,
                close_event=close_event,
                price_event=set_by.event if set_by else close_event,
                shares_event=terms.get("shares", origin),
                free_float_event=terms.get("free_float", origin),
                cap_factor_event=terms.get("cap_factor", origin),
                price_note=set_by.in_words if set_by else "",
            )
        )
    return members


def member_history(
    calculation: Calculation, security: str, basket: Cited[Basket], history: History
) -> MemberHistory:
    line = next((line for line in basket.fact.lines if line.security == security), None)
    (book,) = calculation.state.books.values()
    pending = list(book.pending_actions.get(security, ()))
    steps = [
        step.tidied()
        for step in history.back(basket.fact.effective)
        if step.security == security or (not step.security and step.cause in ("reweight", "share_scale"))
    ]
    facts, day = calculation.facts, calculation.state.day
    company, shares = Companies(facts, facts.rules(calculation.index, day))[security], None
    with localcontext(WORKING):
        free_float = company.free_float(day)
        with suppress(CalculationError):  # A count that cannot be carried forward is not known.
            shares = company.shares(day)
    return MemberHistory(
        basket.position,
        line_terms(line) if line else "",
        pending,
        steps[::-1],
        trimmed(shares.number) if shares else None,
        sorted(set(shares.events)) if shares else [],
        trimmed(free_float.factor) if free_float.events else None,
        sorted(set(free_float.events)),
    )
