"""Carries a basket's announced lines through what happens to their companies before it takes effect."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from attrs import evolve

from ledger.events.actions import PRICE_CHANGING, SHARE_CHANGING, Action
from ledger.events.composition import Decision
from projections.arithmetic import ONE
from projections.companies import carry, deals
from projections.companies.ancestry import is_new
from projections.companies.departures import last_day_in
from projections.companies.formulas import Line
from projections.companies.history import Companies
from projections.companies.member import Member
from projections.companies.stakes import with_decided_float
from projections.companies.treatments import Treatment, in_turn, term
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
    newcomers: frozenset[str]
    """The securities that the basket's review adds."""

    @property
    def late_entrants(self) -> list[str]:
        return sorted({*self.kept, *(cited.fact.other for cited in self.entry_actions)})

    @property
    def predecessors(self) -> set[str]:
        """The targets and parents whose lines pass shares on to another company, even if they have left."""
        return {cited.fact.security for cited in (*self.deals, *self.entry_actions)}


class AnnouncedLines:
    """A basket's `members`, which are changed in place into what one series holds at the close of `day`.

    `held` are the lines that they replace.
    """

    def __init__(
        self,
        treatment: Treatment,
        companies: Companies,
        pending: PendingBasket,
        members: dict[str, Member],
        held: Mapping[str, Member],
        day: date,
    ) -> None:
        self._treatment, self._facts, self._rules = treatment, treatment.facts, treatment.rules
        self._companies, self._pending, self._members, self._day = companies, pending, members, day
        self._announced, self._held = dict(members), held
        self._events: dict[str, tuple[int, ...]] = {}

    def carry_forward(self) -> dict[str, tuple[int, ...]]:
        """Apply the actions and decided floats since the weight date, and give each line's events.

        Say a basket fixes 1,000 shares on 8 March, and a 2-for-1 split goes ex on 12 March. When the basket
        is implemented on 15 March, the index holds 2,000.
        """
        pending, held, type_of = self._pending, self._held, self._treatment.type_of
        since = in_turn(self._rules, self._facts.actions(pending.fixed_on, self._day))
        handouts = [cited for cited in pending.entry_actions if cited.fact.type != "merger"]
        changing = PRICE_CHANGING if self._rules.method == "shares" else SHARE_CHANGING
        actions = [cited for cited in handouts if cited.fact.ex_date <= pending.fixed_on]
        actions += [cited for cited in since if type_of(cited.fact) in changing or cited in handouts]
        decided = self._facts.between(Decision, pending.fixed_on + DAY, self._day, self._rules.id)
        floats = [cited for cited in decided if cited.fact.type == "float"]
        waiting = list(floats)
        for cited in sorted([*actions, *deals.in_order(pending.deals)], key=lambda cited: cited.fact.ex_date):
            while waiting and waiting[0].fact.effective < cited.fact.ex_date:
                self._set_float(waiting[0], waiting.pop(0).fact.effective)
            self._apply(cited, type_of(cited.fact) in changing and cited.fact.ex_date > pending.fixed_on)
        for decision in waiting:
            self._set_float(decision, decision.fact.effective)
        acquirers = {*(action.other for _, action in since), *(name for name in held if held[name].issued)}
        for name in acquirers & self._members.keys():
            self._add_issues(name, self._day)
            for decision in floats:  # A float that is decided after a merger is that of the merged company.
                if self._companies[name].free_float(self._day).events == (decision.position,):
                    self._set_float(decision, self._day)
        return self._events

    def _set(self, security: str, member: Member, events: Sequence[int]) -> None:
        if member is not self._members.get(security):
            self._members[security] = member
            self._events[security] = tuple(dict.fromkeys((*self._events.get(security, ()), *events)))

    def _add_issues(self, security: str, day: date) -> None:
        """Give a line the shares that its company has issued by a day for companies outside the basket."""
        if (announced := self._announced.get(security)) and not announced.notional:
            lines = announced, self._members[security], self._held.get(security)
            self._set(security, *deals.with_issues_since(self._companies, security, *lines, day))

    def _set_float(self, cited: Cited[Decision], counted_on: date) -> None:
        position, decision = cited
        if (member := self._members.get(decision.security)) and (member.count or not member.notional):
            company, factor = self._companies[decision.security], term(decision.free_float)
            self._set(
                decision.security,
                with_decided_float(company, member, factor, decision.effective, counted_on),
                [position],
            )

    def _apply(self, cited: Cited[Action], changes_shares: bool) -> None:
        (position, action), members, treatment = cited, self._members, self._treatment
        if not (member := members.get(action.security)):
            return
        other, enters = members.get(action.other), cited in self._pending.entry_actions
        if action.type == "merger":
            self._add_issues(action.security, min(action.ex_date, self._day))
            member = members.pop(action.security)
            if other or enters:
                line = self._merged(other, member, action) if other else self._successor(member, action)
                self._set(action.other, line, [position])
        elif enters:
            self._set(action.other, self._with_handout(member, other, action), [position])
        if changes_shares:
            before = Line(carry.price_before(treatment, cited), member.shares)
            shares = treatment.held(before, carry.adjusted(treatment, before, cited, member), action).shares
            if shares != member.shares:
                self._set(action.security, evolve(member, shares=treatment.stored(shares)), [position])

    def _merged(self, acquirer: Member, target: Member, deal: Action) -> Member:
        """The acquirer's line, after it has taken in a target that the basket also lists.

        It gains nothing if its count already includes the deal, or if it pays cash and either is yet to join.
        """
        rule, day, fixed_on = (
            self._rules.actions.member_acquirer,
            min(deal.ex_date, self._day),
            self._pending.fixed_on,
        )
        is_announced = deal.ex_date <= fixed_on and not (acquirer.notional or acquirer.count)
        shares = self._companies[deal.other].shares(fixed_on) if is_announced else None
        if shares and not shares.lacks and acquirer.shares > shares.number - 1:
            return acquirer
        if not deal.held and not self._pending.newcomers.isdisjoint(deal.named_securities()):
            return acquirer
        if rule == "whole_value" and not (
            deal.held and is_new(self._facts, deal.other, deal.security, day - DAY)
        ):
            return deals.combined(
                self._companies, acquirer, target, deal, day, self._bought_for(target, deal)
            )
        if not deal.held or rule == "freeze":
            return acquirer
        return deals.combined(self._companies, acquirer, target, deal, day)

    def _successor(self, target: Member, deal: Action) -> Member:
        """The line of a late entrant that replaced one of the basket's securities, for stock or for cash."""
        if not deal.held:
            currency, since = self._facts.currency(deal.other, self._day), min(deal.ex_date, self._day)
            return Member(currency, self._bought_for(target, deal), since, notional=True)
        founders = [cited for cited in self._pending.deals if cited in self._companies[deal.other].origins]
        return deals.exchanged_line(
            self._companies, target, deal, self._first_day_out(deal), len(founders) > 1
        )

    def _first_day_out(self, deal: Action) -> date:
        """The first day without a merger's target, or else the close at which the basket is implemented."""
        eve = last_day_in(self._facts, self._rules, deal)
        return min(self._facts.calculation_days(self._rules.id).shift(eve, 1), deal.ex_date, self._day)

    def _bought_for(self, target: Member, deal: Action) -> Decimal:
        """The acquirer's shares that the target's line was worth as it left: 1,000 at 30 buy 500 at 60."""
        treatment, eve, day = (
            self._treatment,
            last_day_in(self._facts, self._rules, deal),
            self._first_day_out(deal),
        )

        def at_open(security: str) -> Decimal:
            price = carry.price_on(treatment, security, eve, day)
            rate = treatment.rate(self._facts.currency(security, day), treatment.series.currency, eve)
            return carry.common_price(treatment, security, price, eve, day) * rate

        bought = target.index_shares * at_open(deal.security) / at_open(deal.other)
        # Only those of the acquirer's actions that come after the ex-date are still to be applied.
        return carry.carried_shares(treatment, deal.other, bought, day, min(deal.ex_date, self._day))

    def _with_handout(self, parent: Member, held: Member | None, action: Action) -> Member:
        """The line that a parent has handed out, added to any line that the company already has.

        The terms count the parent's shares on the eve of the ex-date, which can be before the weight date.
        Say 1 share was given for every 4, and the parent then split 2 for 1. A basket that fixed 2,000 of the
        split shares gets 2,000 ÷ 2 ÷ 4 = 250.
        """
        eve, fixed_on = action.ex_date - DAY, self._pending.fixed_on
        growth = carry.carried_shares(self._treatment, action.security, ONE, eve, fixed_on)
        line = deals.handed_out(parent, action, self._facts.currency(action.other, self._day), growth)
        return held.with_more(line.index_shares) if held else line
