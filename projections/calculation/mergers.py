"""Mergers and takeovers of a member."""

from collections.abc import Sequence

from ledger.events.actions import Action
from projections.arithmetic import ONE, ZERO
from projections.calculation.night import Night
from projections.calculation.replacements import replace_if_short
from projections.companies.ancestry import is_new
from projections.companies.deals import combined, exchanged_line, into_held_line, into_line
from projections.companies.treatments import term, untreatable
from projections.facts import Cited
from projections.review.interim import successor


def apply(night: Night, cited: Cited[Action]) -> None:
    """Take a merger's target out of the index, or freeze it, as the rulebook says.

    An acquirer that is a member gains the target's whole value, or the shares that the terms give. An outside
    acquirer can take the target's place. The divisor takes up whatever value is not passed on.
    """
    members, treatments, cause = night.book.members, night.rules.actions, night.cause(cited)
    target, deal = cited.fact.security, into_held_line(night.companies, cited.fact, members, night.previous)
    acquirer = members.get(deal.other)
    rule = treatments.member_acquirer if acquirer else treatments.outside_acquirer
    if rule == "freeze":
        night.freeze(cause, deal)
        return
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
        return
    if acquirer and deal.held and weighted:
        grown = combined(night.companies, acquirer, members[target], deal, night.day)
        night.through_divisor(
            cause._replace(note=f"issues shares for {target}"), deal.other, grown, night.price(deal.other)
        )
    if not acquirer and (line := successor(night.facts, night.rules, deal, night.previous, night.day)):
        _bring_in(night, cited._replace(fact=into_line(night.companies, deal, line, night.previous)))
        return
    if not acquirer and deal.ex_date > night.day:
        night.book.deleted_early[target] = members[target], value
    replace_if_short(night, cause, value, by_float_value=acquirer is not None)
    night.through_divisor(cause, target, None, night.price(target))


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
