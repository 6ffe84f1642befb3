"""What happens to a basket's lines between its weight date and its implementation."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from attrs import evolve

from ledger.events.actions import DISTRIBUTIONS, PRICE_CHANGING, SHARE_CHANGING, Action
from ledger.events.composition import Basket, Decision
from projections.arithmetic import ONE
from projections.calculation.night import Night
from projections.calculation.spin_offs import handed_out
from projections.companies import carry
from projections.companies.ancestry import is_new
from projections.companies.deals import (
    combined,
    exchanged_line,
    in_order,
    into_held_line,
    with_issues_since,
)
from projections.companies.departures import deleted, exits_by, first_day_out
from projections.companies.formulas import Line
from projections.companies.member import Member
from projections.companies.stakes import with_decided_float
from projections.companies.treatments import term
from projections.facts import Cited
from projections.facts.calendars import DAY


class PendingBasket(NamedTuple):
    """What has become of a basket's securities by the close at which it is implemented."""

    fixed_on: date
    """The day on which the basket's shares or weights were true: its weight date, or the previous close."""
    staying: list[str]
    """The basket's securities that have neither left the market nor been removed by the committee."""
    deals: list[Cited[Action]]
    """The mergers whose targets the basket still lists as companies of their own."""
    entry_actions: list[Cited[Action]]
    """The mergers and spin-offs that lead from the basket's securities to members that it does not name."""
    kept: dict[str, str]
    """The other members that came too late for the basket, each with any security that it stands in for."""

    @property
    def late_entrants(self) -> list[str]:
        return sorted({*self.kept, *(cited.fact.other for cited in self.entry_actions)})

    @property
    def predecessors(self) -> set[str]:
        """The targets and parents whose lines pass shares on to another company, even if they have left."""
        return {cited.fact.security for cited in (*self.deals, *self.entry_actions)}


def pending_basket(night: Night, basket: Basket) -> PendingBasket:
    facts, previous = night.facts, night.previous
    fixed_on, chosen_on = (min(day or previous, previous) for day in (basket.weight_date, basket.fixed_on))
    listed = [line.security for line in basket.held]
    left = exits_by(facts, night.rules, set(listed), fixed_on, previous)
    out = left.keys() | deleted(facts, basket.index, chosen_on, previous)
    staying, late = [name for name in listed if name not in out], _late_arrivals(night, basket, fixed_on)
    deals = [
        cited._replace(fact=deal)
        for cited in left.values()
        if cited.fact.type == "merger"
        for deal in [
            into_held_line(night.companies, cited.fact, {*listed, *late}, _last_day_in(night, cited.fact))
        ]
        if fixed_on < deal.ex_date or deal.other in late
    ]
    parents = {
        *staying,
        *(name for name, cited in left.items() if fixed_on < min(cited.fact.ex_date, previous)),
    }
    since = facts.actions(min(late.values(), default=date.max) - DAY, previous)
    given = (c for c in since if c.fact.type in DISTRIBUTIONS and c.fact.security in parents)
    entry_actions = [cited for cited in given if late.get(cited.fact.other) == cited.fact.ex_date]
    entry_actions += [deal for deal in deals if deal.fact.other in late]
    kept = _decided_since(night, basket, chosen_on)
    if basket.review and night.rules.review and night.rules.review.selection.rule in ("all", "coverage"):
        # Where the number of members is open, a company that has passed the screens needs no predecessor.
        tested = (name for name in late if len(night.companies[name].origins) < 2)
        kept |= {name: "" for name in tested if all(c.fact.other != name for c in entry_actions)}
    return PendingBasket(fixed_on, staying, deals, entry_actions, kept)


def _decided_since(night: Night, basket: Basket, day: date) -> dict[str, str]:
    """The members that the committee has brought in after a day, unless in place of one that is to leave."""
    named, found = {line.security: line for line in basket.lines}, dict[str, str]()
    for _, decision in night.facts.between(Decision, day + DAY, night.previous, basket.index):
        if decision.type == "add":
            found[decision.security] = ""
        elif decision.type == "substitute" and (
            decision.security in found or named.get(decision.security) in basket.held
        ):
            found[decision.other] = found.get(decision.security, decision.security)
    return {name: place for name, place in found.items() if name not in named and night.is_live(name)}


def _late_arrivals(night: Night, basket: Basket, fixed_on: date) -> dict[str, date]:
    """The members that a merger or a spin-off brought in too late for the basket, each with its ex-date.

    The basket has settled the place of a member that it names, even at zero, or that its review deleted. One
    that no review drew up has also settled those that had arrived and traded by its weight date.
    """
    arrivals, review = night.book.arrivals, basket.review
    unnamed = arrivals.keys() - (line.security for line in basket.lines) if arrivals else ()
    return {
        name: arrivals[name]
        for name in sorted(filter(night.is_live, unnamed))
        if (
            name not in review.deletions
            if review
            else arrivals[name] > fixed_on or not night.facts.last_close(name, fixed_on)
        )
    }


def carry_forward(night: Night, members: dict[str, Member], pending: PendingBasket) -> None:
    """Apply the actions since the weight date to the announced shares, changing `members` in place.

    Say a basket fixes 1,000 shares on 8 March, and a 2-for-1 split goes ex on 12 March. When the basket is
    implemented on 15 March, the index holds 2,000.
    """
    treatment, fixed_on, entry_actions = night.treatment, pending.fixed_on, pending.entry_actions
    change_shares = PRICE_CHANGING if night.rules.method == "shares" else SHARE_CHANGING
    announced, decided = (
        dict(members),
        night.facts.between(Decision, fixed_on + DAY, night.previous, night.rules.id),
    )
    floats = [cited for cited in decided if cited.fact.type == "float"]
    handouts = [cited for cited in entry_actions if cited.fact.type != "merger"]
    steps = [cited for cited in handouts if cited.fact.ex_date <= fixed_on]
    since = night.facts.actions(fixed_on, night.previous)
    steps += [cited for cited in since if cited.fact.type in change_shares or cited in handouts]
    for cited in sorted([*steps, *in_order(pending.deals)], key=lambda cited: cited.fact.ex_date):
        action = cited.fact
        while floats and floats[0].fact.effective <= action.ex_date:
            _set_float(night, members, floats.pop(0))
        if not (member := members.get(action.security)):
            continue
        before = {name: members.get(name) for name in (action.security, action.other)}
        if action.type == "merger":
            del members[action.security]
            if acquirer := members.get(action.other):
                members[action.other] = _merged(night, acquirer, member, action)
            elif cited in entry_actions:
                members[action.other] = _successor(night, member, action, pending)
        elif cited in entry_actions:
            members[action.other] = _with_handout(night, member, members.get(action.other), action, fixed_on)
        if action.type in change_shares and action.ex_date > fixed_on:
            line = Line(carry.price_before(treatment, cited), member.shares)
            shares = treatment.held(line, carry.adjusted(treatment, line, cited, member), action).shares
            if shares != member.shares:
                members[action.security] = evolve(member, shares=treatment.stored(shares))
        for name in (name for name, old in before.items() if members.get(name, old) is not old):
            _note(night, name, cited.position)
    for decision in floats:
        _set_float(night, members, decision)
    acquirers = {action.other for _, action in since} | {
        name for name, m in night.book.members.items() if m.issued
    }
    for security in acquirers & announced.keys() & members.keys():
        if not announced[security].notional:
            lines = announced[security], members[security], night.book.members.get(security)
            members[security], events = with_issues_since(night.companies, security, *lines, night.previous)
            _note(night, security, *events)
    for decision in decided:  # A float that is decided after a merger is that of the merged company.
        if (name := decision.fact.security) in acquirers and night.companies[name].free_float(
            night.previous
        ).events == (decision.position,):
            _set_float(night, members, decision, night.previous)


def _set_float(
    night: Night, members: dict[str, Member], cited: Cited[Decision], counted_on: date | None = None
) -> None:
    position, decision = cited
    if (member := members.get(security := decision.security)) and (member.count or not member.notional):
        factor, day = term(decision.free_float), decision.effective
        members[security] = with_decided_float(
            night.companies[security], member, factor, day, counted_on or day - DAY
        )
        _note(night, security, position)


def _last_day_in(night: Night, deal: Action) -> date:
    """The last close at which the index held a merger's target."""
    return night.facts.calculation_days(night.rules.id).on_or_before(
        first_day_out(night.facts, night.rules, deal) - DAY
    )


def _first_day_out(night: Night, deal: Action) -> date:
    """The first day without a merger's target, or else the close at which the basket is implemented."""
    return min(
        night.facts.calculation_days(night.rules.id).shift(_last_day_in(night, deal), 1),
        deal.ex_date,
        night.previous,
    )


def _merged(night: Night, acquirer: Member, target: Member, deal: Action) -> Member:
    """The acquirer's line in the basket, after it has taken in a target that the basket also lists."""
    rule, day = night.rules.actions.member_acquirer, min(deal.ex_date, night.previous)
    new = is_new(night.facts, deal.other, deal.security, day - DAY)
    if rule == "whole_value" and not (new and deal.held):
        return combined(
            night.companies, acquirer, target, deal, day, _at_its_value(night, target, deal).shares
        )
    return (
        combined(night.companies, acquirer, target, deal, day) if deal.held and rule != "freeze" else acquirer
    )


def _successor(night: Night, target: Member, deal: Action, pending: PendingBasket) -> Member:
    """The line of a late entrant that replaced one of the basket's securities, for stock or for cash."""
    if not deal.held:
        return _at_its_value(night, target, deal)
    founders = [cited for cited in pending.deals if cited in night.companies[deal.other].origins]
    return exchanged_line(night.companies, target, deal, _first_day_out(night, deal), joins=len(founders) > 1)


def _at_its_value(night: Night, target: Member, deal: Action) -> Member:
    """The acquirer's shares that the target's line was worth as it left: 1,000 at 30 buy 500 at 60."""
    treatment, eve, day = night.treatment, _last_day_in(night, deal), _first_day_out(night, deal)

    def at_open(security: str) -> Decimal:
        price = carry.common_price(
            treatment, security, carry.price_on(treatment, security, eve, day), eve, day
        )
        return price * treatment.rate(night.facts.currency(security, day), treatment.series.currency, eve)

    bought = target.index_shares * at_open(deal.security) / at_open(deal.other)
    # The caller applies only those of the acquirer's actions that come after the ex-date.
    shares = carry.carried_shares(treatment, deal.other, bought, day, min(deal.ex_date, night.previous))
    return night.notional(deal.other, shares, min(deal.ex_date, night.previous))


def _with_handout(
    night: Night, parent: Member, held: Member | None, action: Action, fixed_on: date
) -> Member:
    """The line that a parent in the basket has handed out, added to any line that the company already has.

    The terms count the parent's shares on the eve of the ex-date, which can be before the weight date. Say 1
    share was given for every 4, and the parent then split 2 for 1. A basket that fixed 2,000 of the split
    shares gets 2,000 ÷ 2 ÷ 4 = 250.
    """
    growth = carry.carried_shares(night.treatment, action.security, ONE, action.ex_date - DAY, fixed_on)
    line = handed_out(night, parent, action, growth)
    return held.with_more(line.index_shares) if held else line


def _note(night: Night, security: str, *events: int) -> None:
    """Note the actions that changed a member's line while the basket was pending, for `explain` to cite."""
    if events:
        night.book.pending_actions[security] = tuple(
            dict.fromkeys((*night.book.pending_actions.get(security, ()), *events))
        )
