"""Mergers and takeovers of a member."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from attrs import evolve

from ledger.events.actions import Action
from ledger.events.candidates import Profile
from ledger.events.market import ShareCount
from projections.arithmetic import ONE, ZERO
from projections.calculation.eligibility import qualifies
from projections.calculation.night import Night
from projections.calculation.replacements import replace_if_short
from projections.calculation.state import Cause
from projections.companies.carry import carried_shares, company_count, recorded_count
from projections.companies.departures import exits_by
from projections.companies.member import Count, Issue, Member
from projections.companies.new_companies import is_new
from projections.companies.treatments import Treatment, ratio, untreatable
from projections.facts import Cited
from projections.facts.calendars import DAY


def in_order(deals: Sequence[Cited[Action]]) -> Iterator[Cited[Action]]:
    """A night's mergers in order: if A buys B and B buys C, then C goes into B before B goes into A."""
    waiting = list(deals)
    while waiting:
        acquirers = {deal.fact.other for deal in waiting}
        if not (ready := next((deal for deal in waiting if deal.fact.security not in acquirers), None)):
            raise untreatable(waiting[0], "is one of a ring of mergers that leaves no survivor")
        waiting.remove(ready)
        yield ready


def apply(night: Night, cited: Cited[Action]) -> None:
    """Take a merger's target out of the index, or freeze it, as the rulebook says.

    An acquirer that is a member gains the target's whole value, or the shares that the terms give. An outside
    acquirer can take the target's place. The divisor takes up whatever value is not passed on.
    """
    action, treatments, cause = cited.fact, night.rules.actions, night.cause(cited)
    target, acquirer = action.security, night.book.members.get(action.other)
    rule = treatments.member_acquirer if acquirer else treatments.outside_acquirer
    if rule == "freeze":
        night.freeze(cause, action)
        return
    value, weighted = night.value_of(target), night.rules.method != "price"
    if acquirer and rule == "whole_value" and weighted:
        price = night.price(action.other)
        grown = acquirer.with_more(night.sized(action.other, value, price).shares)
        night.in_place(cause._replace(note=f"takes the value of {target}"), action.other, grown, price)
        night.in_place(cause, target, None, night.price(target))
        replace_if_short(night, cause, value, by_float_value=True, leaving=0)
        return
    if acquirer and action.held and weighted:
        grown = combined(night.treatment, acquirer, night.book.members[target], action, night.day)
        note = f"issues shares for {target}"
        night.through_divisor(cause._replace(note=note), action.other, grown, night.price(action.other))
    if not acquirer and _succeeds(night, action, rule):
        _bring_in_successor(night, action, cause)
    else:
        replace_if_short(night, cause, value, by_float_value=acquirer is not None)
    night.through_divisor(cause, target, None, night.price(target))


def combined(treatment: Treatment, acquirer: Member, target: Member, deal: Action, day: date) -> Member:
    """The acquirer with the shares that it issues for the target.

    Say the index holds 1,000 of the acquirer and 400 of the target, and 1 share is given for every 2. It then
    holds 1,200 of the acquirer. The issue is kept with the member, so that no later count adds it again.
    """
    each = _exchanged(treatment, deal, day)
    grown = acquirer.with_more(target.index_shares * each)
    notional = acquirer.notional or target.notional
    grown = evolve(grown, shares=treatment.stored(grown.shares), notional=notional)
    if any(member.notional and not member.count for member in (acquirer, target)):
        return evolve(grown, since=deal.ex_date - DAY, count=None)
    issued = company_count(treatment, deal.security, target, day) * each
    shares = company_count(treatment, deal.other, acquirer, day) + issued
    count = Count(day, shares, acquirer.company_float)
    issue = Issue(deal.security, deal.ex_date, day, issued)
    return evolve(grown, count=count, issued=(*acquirer.issued, issue))


def _exchanged(treatment: Treatment, deal: Action, day: date) -> Decimal:
    """The number of the acquirer's shares that one share of the target has become by `day`.

    The terms count the acquirer's shares as on the ex-date, so only its later actions change the ratio.
    """
    held, received = ratio(deal)
    return carried_shares(treatment, deal.other, received / held, deal.ex_date, day)


def _succeeds(night: Night, action: Action, rule: str) -> bool:
    """Whether an outside acquirer takes the target's place: the rule allows it, it is listed and eligible."""
    if not action.other or not (rule == "replace" or (rule == "replace_for_stock" and action.held)):
        return False
    listed = not exits_by(night.facts, night.rules, [action.other], night.previous, night.day)
    return listed and qualifies(night, action.other, "merger")


def _bring_in_successor(night: Night, action: Action, cause: Cause) -> None:
    """Add an outside acquirer with the shares that the terms give, or for cash at the target's value."""
    price = night.entry_price(action.other, night.day)
    successor = night.sized(action.other, night.value_of(action.security), price)
    if action.held and night.rules.method != "price":
        successor = exchanged_line(night.treatment, night.book.members[action.security], action, night.day)
    night.through_divisor(cause._replace(note=f"replaces {action.security}"), action.other, successor, price)
    night.book.arrivals[action.other] = action.ex_date


def exchanged_line(
    treatment: Treatment, target: Member, deal: Action, day: date, new: bool = False
) -> Member:
    """The target's line as shares of an acquirer outside the index. A `new` acquirer had no shares before."""
    facts, each, since = treatment.facts, _exchanged(treatment, deal, day), deal.ex_date - DAY
    currency, factors = facts.security(deal.other).currency, (target.free_float, target.cap_factor)
    line = Member(currency, target.shares * each, since, *factors, notional=True)
    if deal.ex_date <= day and (deal.other,) in facts.on(ShareCount, deal.ex_date):
        return evolve(line, since=deal.ex_date, count=recorded_count(treatment, deal.other, deal.ex_date))
    own = Count(day, ZERO, target.company_float) if new else recorded_count(treatment, deal.other, since)
    if not own or (target.notional and not target.count):
        return line
    issued = company_count(treatment, deal.security, target, day) * each
    shares = carried_shares(treatment, deal.other, own.shares, own.day, day) + issued
    issue = Issue(deal.security, deal.ex_date, day, issued)
    return evolve(line, count=Count(day, shares, own.free_float), issued=(issue,))


def bring_in_new_companies(night: Night, deals: Sequence[Cited[Action]]) -> None:
    """Add each newly formed company that has a profile, and into which several members merge for stock.

    The company takes the first target's place here, and takes in the others as any member would. Its price
    follows from the first deal: a target at 30, paid 6 in cash and 2 shares, gives (30 − 6) ÷ 2 = 12.
    """
    facts = night.facts
    for_stock = [cited for cited in deals if cited.fact.held and night.is_live(cited.fact.security)]
    for survivor in sorted({cited.fact.other for cited in for_stock} - night.book.members.keys()):
        first, *others = (cited for cited in for_stock if cited.fact.other == survivor)
        deal = first.fact
        profiled = facts.latest(Profile, (survivor,), night.day, night.rules.id)
        if not others or not profiled or not is_new(facts, survivor, deal.security, night.previous):
            continue
        target = night.book.members[deal.security]
        member = exchanged_line(night.treatment, target, deal, night.day, new=True)
        cash = night.treatment.local(deal.amount or ZERO, deal, night.previous)
        in_stock = night.worth(target, night.price(deal.security) - cash)
        if in_stock <= 0:
            raise untreatable(first, f"pays all of the last close in cash, so {survivor} has no price")
        cause, price = night.cause(first), in_stock / night.worth(member, ONE)
        member = night.notional(survivor, ONE) if night.rules.method == "price" else member
        night.through_divisor(cause._replace(note=f"replaces {deal.security}"), survivor, member, price)
        night.through_divisor(cause, deal.security, None, night.price(deal.security))
        night.book.arrivals[survivor] = deal.ex_date
