"""Mergers and takeovers of a member."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import partial

from attrs import evolve

from ledger.events.actions import Action
from projections.arithmetic import ONE, ZERO
from projections.calculation.night import Night
from projections.calculation.replacements import replace_if_short
from projections.companies.ancestry import is_new
from projections.companies.carry import price_on
from projections.companies.deals import combined, exchanged, exchanged_line, into_held_line, into_line
from projections.companies.treatments import term, untreatable
from projections.facts import Cited
from projections.facts.calendars import DAY, Calendar
from projections.review.interim import successor

_CASH = ("amount",)
_ALL_TERMS = ("held", "received", *_CASH)


def apply(night: Night, cited: Cited[Action]) -> None:
    """Carry out a merger, and say which of its terms played no part."""
    is_valued = price_by_terms(night, cited.fact) is not None
    unused = _carry_out(night, cited)
    if not is_valued:
        night.note_unused(cited, [*unused, "last_traded"], "the target is valued at its last close")


def price_by_terms(night: Night, deal: Action) -> Decimal | None:
    """What a deal pays for a share that was known to stop trading first, where the rulebook values it so.

    That was known if the terms give its last day, or if its closes end by the announcement. Say a target last
    traded at 90, and gets 40 in cash and 1 share at 120 for every 2. It leaves at 100.
    """
    facts, rules = night.facts, night.rules
    if deal.security in night.book.fixed:  # The committee's price stands.
        return None
    if rules.actions.halted_target != "deal_terms" or not (
        close := facts.last_close(deal.security, deal.ex_date)
    ):
        return None
    last, exchange = (
        max(close.fact.day, deal.last_traded or date.min),
        facts.security(deal.security, night.day).exchange,
    )
    is_known = deal.last_traded or (deal.announced and last <= deal.announced)
    sessions = Calendar(partial(facts.trades_on, exchange, rules))
    if not is_known or not any(sessions.days(last + DAY, min(deal.ex_date, night.day) - DAY)):
        return None
    price = night.treatment.local(deal.amount or ZERO, deal, night.previous)
    if deal.held:
        if not facts.last_close(deal.other, night.previous):
            return None
        # The new shares miss tonight's dividend. A member's go at the price at which the series books them.
        series, is_booked = night.treatment.series, deal.other in night.book.members
        if not is_booked or series.reinvest == "close":
            series = evolve(series, returns="gross", reinvest=None)
        stock = price_on(evolve(night.treatment, series=series), deal.other, night.previous, night.day)
        rate = night.fx(night.currency(deal.other)) / night.fx(night.currency(deal.security))
        price += stock * exchanged(night.companies, deal, night.day) * rate
    return price or None


def _carry_out(night: Night, cited: Cited[Action]) -> tuple[str, ...]:
    """Take a merger's target out of the index, or freeze it, as the rulebook says.

    An acquirer that is a member gains the target's whole value, or the shares that the terms give. An outside
    acquirer can take the target's place. The divisor takes up whatever value is not passed on. The result
    names the terms that played no part.
    """
    members, treatments, cause = night.book.members, night.rules.actions, night.cause(cited)
    target, deal = cited.fact.security, into_held_line(night.companies, cited.fact, members, night.previous)
    acquirer = members.get(deal.other)
    rule = treatments.member_acquirer if acquirer else treatments.outside_acquirer
    if rule == "freeze":
        night.freeze(cause, deal)
        return _ALL_TERMS
    value, weighted = night.common_value(target), night.rules.method != "price"
    if acquirer and rule == "whole_value" and weighted:
        price = night.price(deal.other)
        gain = night.sized(deal.other, value, price).shares
        grown = combined(night.companies, acquirer, members[target], deal, night.day, gain)
        # Where a dividend parts this series' prices from the common ones, its divisor takes the difference.
        is_even = value == night.value_of(target) and night.common_price(deal.other, price) == price
        change = night.in_place if is_even else night.through_divisor
        change(cause._replace(note=f"takes the value of {target}"), deal.other, grown, price)
        change(cause, target, None, night.price(target))
        replace_if_short(night, cause, value, by_float_value=True, leaving=0)
        return _ALL_TERMS
    if acquirer and deal.held and weighted:
        grown = combined(night.companies, acquirer, members[target], deal, night.day)
        night.through_divisor(
            cause._replace(note=f"issues shares for {target}"), deal.other, grown, night.price(deal.other)
        )
    if not acquirer and (line := successor(night.facts, night.rules, deal, night.previous, night.day)):
        by_terms = not night.facts.last_close(line, night.previous)
        _bring_in(night, cited._replace(fact=into_line(night.companies, deal, line, night.previous)))
        return () if by_terms else _CASH if weighted else _ALL_TERMS
    if not acquirer and deal.ex_date > night.day:
        night.book.deleted_early[target] = members[target], value
    replace_if_short(night, cause, value, by_float_value=acquirer is not None)
    night.through_divisor(cause, target, None, night.price(target))
    return _CASH if acquirer and weighted else _ALL_TERMS


def succeed_late(night: Night, cited: Cited[Action]) -> None:
    """Bring in an acquirer that qualifies on the ex-date, though it did not when its target was deleted."""
    (target, value), deal = night.book.deleted_early.pop(cited.fact.security), cited.fact
    qualifying = successor(night.facts, night.rules, deal, night.previous, night.day)
    if qualifying and qualifying == deal.other and qualifying not in night.book.members:
        price = term(night.companies[deal.other].price(night.previous, night.day))
        price = night.entry_price(deal.other) if night.facts.last_close(deal.other, night.previous) else price
        by_terms = deal.held and night.rules.method != "price"
        line = (
            exchanged_line(night.companies, target, deal, night.day)
            if by_terms
            else night.sized(deal.other, value, price)
        )
        night.through_divisor(
            night.cause(cited)._replace(note=f"replaces {deal.security}"), deal.other, line, price
        )
        night.book.arrivals[deal.other] = deal.ex_date


def _bring_in(night: Night, cited: Cited[Action], joins: bool = False) -> None:
    """Put an acquirer in its target's place, with the shares that the terms give, or for cash at its value.

    A company that has yet to trade, or that `joins`, is priced by the terms: a target at 30, paid 6 in cash
    and 2 shares, gives (30 − 6) ÷ 2 = 12.
    """
    deal, cause = cited.fact, night.cause(cited)
    target, survivor = night.book.members[deal.security], deal.other
    line = exchanged_line(night.companies, target, deal, night.day, joins) if deal.held else None
    if line and (joins or not night.facts.last_close(survivor, night.previous)):
        cash = night.treatment.local(deal.amount or ZERO, deal, night.previous)
        if (in_stock := night.worth(target, night.price(deal.security) - cash)) <= 0:
            raise untreatable(cited, f"pays all of the last close in cash, so {survivor} has no price")
        price = in_stock / night.worth(line, ONE)
    else:
        price = night.entry_price(survivor)
    if not line or night.rules.method == "price":
        line = night.sized(survivor, night.common_value(deal.security), price)
    night.through_divisor(cause._replace(note=f"replaces {deal.security}"), survivor, line, price)
    night.through_divisor(cause, deal.security, None, night.price(deal.security))
    night.book.arrivals[survivor] = deal.ex_date


def bring_in_new_companies(night: Night, deals: Sequence[Cited[Action]]) -> None:
    """Add each newly formed company into which several members merge for stock, with no test.

    The company takes the first target's place here, and takes in the others as any member would.
    """
    for_stock = [cited for cited in deals if cited.fact.held and night.is_live(cited.fact.security)]
    for survivor in sorted({cited.fact.other for cited in for_stock} - night.book.members.keys()):
        first, *others = (cited for cited in for_stock if cited.fact.other == survivor)
        if others and is_new(night.facts, survivor, first.fact.security, night.previous):
            _bring_in(night, first, joins=True)
