"""What happens to a basket's lines between its weight date and its implementation."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from attrs import evolve

from ledger.events.actions import DISTRIBUTIONS, PRICE_CHANGING, SHARE_CHANGING, Action
from ledger.events.composition import Basket
from projections.arithmetic import ONE
from projections.calculation.mergers import combined, exchanged_line, in_order
from projections.calculation.night import Night
from projections.calculation.spin_offs import handed_out
from projections.companies import carry
from projections.companies.departures import deleted, early_close, exits_by
from projections.companies.formulas import Line
from projections.companies.member import Count, Member
from projections.companies.new_companies import is_new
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
    """The mergers and spin-offs that lead from the basket's securities to the late entrants."""

    @property
    def late_entrants(self) -> list[str]:
        """The members that a merger or a spin-off brought in too late for the basket to list them."""
        return sorted({cited.fact.other for cited in self.entry_actions})

    @property
    def predecessors(self) -> set[str]:
        """The targets and parents whose lines pass shares on to another company, even if they have left."""
        return {cited.fact.security for cited in (*self.deals, *self.entry_actions)}


def pending_basket(night: Night, basket: Basket) -> PendingBasket:
    fixed_on = min(basket.weight_date or night.previous, night.previous)
    listed = [line.security for line in basket.held]
    left = exits_by(night.facts, night.rules, set(listed), fixed_on, night.previous)
    out = left.keys() | deleted(night.facts, basket.index, fixed_on, night.previous)
    staying, late = [name for name in listed if name not in out], _late_arrivals(night, basket, fixed_on)
    mergers = (cited for cited in left.values() if cited.fact.type == "merger")
    deals = [deal for deal in mergers if fixed_on < deal.fact.ex_date or deal.fact.other in late]
    if not late:
        return PendingBasket(fixed_on, staying, deals, [])
    since_left = (name for name, cited in left.items() if fixed_on < min(cited.fact.ex_date, night.previous))
    parents = {*staying, *since_left}
    since = night.facts.actions(min(late.values()) - DAY, night.previous)
    given = (c for c in since if c.fact.type in DISTRIBUTIONS and c.fact.security in parents)
    entry_actions = [cited for cited in given if late.get(cited.fact.other) == cited.fact.ex_date]
    entry_actions += [deal for deal in deals if deal.fact.other in late]
    return PendingBasket(fixed_on, staying, deals, entry_actions)


def _late_arrivals(night: Night, basket: Basket, fixed_on: date) -> dict[str, date]:
    """The members that arrived, or first traded, after the weight date, each with the ex-date of its arrival.

    A member that the basket names, even at zero, is not among them: the basket has settled its place.
    """
    arrivals = night.book.arrivals
    unnamed = arrivals.keys() - (line.security for line in basket.lines) if arrivals else ()
    return {
        security: arrivals[security]
        for security in filter(night.is_live, unnamed)
        if arrivals[security] > fixed_on or not night.facts.last_close(security, fixed_on)
    }


def carry_forward(night: Night, members: dict[str, Member], pending: PendingBasket) -> None:
    """Apply the actions since the weight date to the announced shares, changing `members` in place.

    Say a basket fixes 1,000 shares on 8 March, and a 2-for-1 split goes ex on 12 March. When the basket is
    implemented on 15 March, the index holds 2,000.
    """
    treatment, fixed_on, entry_actions = night.treatment, pending.fixed_on, pending.entry_actions
    change_shares = PRICE_CHANGING if night.rules.method == "shares" else SHARE_CHANGING
    lacking = _lacking_issued_shares(night, members, fixed_on)
    handouts = [cited for cited in entry_actions if cited.fact.type != "merger"]
    steps = [cited for cited in handouts if cited.fact.ex_date <= fixed_on]
    since = night.facts.actions(fixed_on, night.previous)
    steps += [cited for cited in since if cited.fact.type in change_shares or cited in handouts]
    for cited in sorted([*steps, *in_order(pending.deals)], key=lambda cited: cited.fact.ex_date):
        action = cited.fact
        if not (member := members.get(action.security)):
            continue
        before = {name: members.get(name) for name in (action.security, action.other)}
        if action.type == "merger":
            del members[action.security]
            if acquirer := members.get(action.other):
                members[action.other] = _merged(night, acquirer, member, action)
            elif cited in entry_actions:
                members[action.other] = _successor(night, member, action)
        elif cited in entry_actions:
            members[action.other] = _with_handout(night, member, members.get(action.other), action, fixed_on)
        if action.type in change_shares and action.ex_date > fixed_on:
            line = Line(carry.price_before(treatment, cited), member.shares)
            shares = treatment.held(line, carry.adjusted(treatment, line, cited, member), action).shares
            if shares != member.shares:
                members[action.security] = evolve(member, shares=treatment.stored(shares))
        for name in (name for name, old in before.items() if members.get(name, old) is not old):
            _note(night, name, cited.position)
    for security in lacking & members.keys():
        members[security] = _with_shares_issued(night, security, members[security], pending)


def _first_day_out(night: Night, deal: Action) -> date:
    """The first day without a merger's target: the ex-date, or the day after an early deletion.

    The answer is never later than the close at which the basket is implemented.
    """
    close = early_close(night.facts, night.rules, deal)
    day = night.facts.calculation_days(night.rules.id).shift(close, 1) if close else deal.ex_date
    return min(day, deal.ex_date, night.previous)


def _merged(night: Night, acquirer: Member, target: Member, deal: Action) -> Member:
    """The acquirer's line in the basket, after it has taken in a target that the basket also lists."""
    rule, day = night.rules.actions.member_acquirer, min(deal.ex_date, night.previous)
    new = is_new(night.facts, deal.other, deal.security, day - DAY)
    if rule == "whole_value" and not (new and deal.held):
        return acquirer.with_more(_at_its_value(night, target, deal).shares)
    by_terms = deal.held and rule != "freeze"
    return combined(night.treatment, acquirer, target, deal, day) if by_terms else acquirer


def _successor(night: Night, target: Member, deal: Action) -> Member:
    """The line of a late entrant that replaced one of the basket's securities, for stock or for cash."""
    if not deal.held:
        return _at_its_value(night, target, deal)
    day = _first_day_out(night, deal)
    new = is_new(night.facts, deal.other, deal.security, day - DAY)
    return exchanged_line(night.treatment, target, deal, day, new)


def _at_its_value(night: Night, target: Member, deal: Action) -> Member:
    """The acquirer's shares that the target's line was worth as it left: 1,000 at 30 buy 500 at 60."""
    treatment, day = night.treatment, _first_day_out(night, deal)
    eve = night.facts.calculation_days(night.rules.id).on_or_before(day - DAY)

    def at_open(security: str) -> Decimal:
        price = carry.carried_price(treatment, carry.required_close(night.facts, security, eve), day)
        currency = night.facts.security(security).currency
        return price * treatment.rate(currency, treatment.series.currency, eve)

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


def _lacking_issued_shares(night: Night, members: dict[str, Member], fixed_on: date) -> set[str]:
    """The acquirers whose announced shares do not yet include the shares issued for a deal.

    Say a company has 1,000,000 shares on the weight date, and then issues 200,000. A basket that lists
    1,000,000 or fewer lacks the issue. A basket that lists more is taken to allow for it.
    """
    treatment, found = night.treatment, set()
    for name, held in night.book.members.items():
        if held.issued and name in members and not members[name].notional:
            earlier = (issue for issue in held.issued if issue.ex_date <= fixed_on)
            issued = carry.carried_issues(treatment, name, earlier, fixed_on)
            if members[name].shares <= (carry.outstanding(treatment, name, fixed_on) or 0) + issued:
                found.add(name)
    return found


def _with_shares_issued(night: Night, security: str, member: Member, pending: PendingBasket) -> Member:
    """An acquirer's line, plus the shares issued since the weight date for members that the basket omits."""
    treatment, day = night.treatment, night.previous
    in_basket = {deal.fact.security for deal in pending.deals}
    for issue in night.book.members[security].issued:
        if issue.ex_date <= pending.fixed_on or issue.target in in_basket:
            continue
        if is_new(night.facts, security, issue.target, pending.fixed_on):
            continue  # any count of a new company is already that of the merged company
        more = carry.carried_shares(treatment, security, issue.shares, issue.counted_on, day)
        count = Count(day, carry.company_count(treatment, security, member, day) + more, member.company_float)
        shares = treatment.stored(member.shares + more)
        member = evolve(member, shares=shares, count=count, issued=(*member.issued, issue))
        _note(night, security, night.facts.on(Action, issue.ex_date)[issue.target, "merger"].position)
    return member


def _note(night: Night, security: str, event: int) -> None:
    """Note an action that changed a member's line while the basket was pending, for `explain` to cite."""
    night.book.pending_actions[security] = (*night.book.pending_actions.get(security, ()), event)
