"""Spin-offs and dividends in another company's shares."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from attrs import evolve

from ledger.errors import CalculationError
from ledger.events.actions import SHARE_CHANGING, Action
from ledger.wording import command
from projections.arithmetic import ONE, ZERO
from projections.calculation import actions
from projections.calculation.eligibility import qualifies
from projections.calculation.night import Night
from projections.calculation.replacements import replace_if_short
from projections.calculation.state import Cause, SpunOff
from projections.companies import formulas
from projections.companies.departures import kept_since
from projections.companies.formulas import Line
from projections.companies.member import Count, Member
from projections.companies.treatments import ratio, untreatable
from projections.facts import Cited
from projections.facts.calendars import DAY


def apply(night: Night, cited: Cited[Action]) -> None:
    action, rules, members = cited.fact, night.rules, night.book.members
    cause, line = Cause(action.type, cited.position), handed_out(night, members[action.security], action)
    if rules.actions.spin_off == "reduce_price" or rules.method == "price":
        actions.apply(night, cited)
        joins = rules.actions.spin_off_joins and action.type == "spin_off" and action.other not in members
        if joins and qualifies(night, action.other, "spin_off"):
            price = night.treatment.distributed_price(cited, night.previous, line.currency)
            night.through_divisor(cause._replace(note="qualifies, and joins"), action.other, line, price)
            night.book.arrivals[action.other] = action.ex_date
    elif other := members.get(action.other):
        if not other.notional and not other.count:  # the index holds more of them, but none are issued
            other = evolve(other, count=Count(action.ex_date - DAY, other.shares, other.free_float))
        _move_value(night, cited, other.with_more(line.index_shares), night.price(action.other))
    else:
        _open_line(night, cited, line)
        if rules.actions.spin_off_days:  # with no test to pass, it is only held until the next basket
            night.book.arrivals[action.other] = action.ex_date


def handed_out(night: Night, parent: Member, action: Action, growth: Decimal = ONE) -> Member:
    """The line that a parent's gives. `growth` is what one share of the terms has since become."""
    held, received = ratio(action)
    line = night.notional(action.other, parent.shares * received / held / growth, action.ex_date)
    return evolve(line, free_float=parent.free_float, cap_factor=parent.cap_factor)


def _open_line(night: Night, cited: Cited[Action], line: Member) -> None:
    """At a price of zero, unless the company is listed and has an action of its own to meet that price."""
    action = cited.fact
    listed = night.facts.last_close(action.other, night.previous) is not None
    own = (a for _, a in night.facts.actions(action.ex_date - DAY, night.day) if a.type in SHARE_CHANGING)
    indicative = ZERO
    if priced := listed and any(a.security == action.other for a in own):
        _move_value(night, cited, line, night.entry_price(action.other, action.ex_date - DAY))
    else:
        if listed or action.price is not None:
            indicative = night.treatment.distributed_price(cited, night.previous, line.currency)
        if action.price and night.worth(line, indicative) >= night.value_of(action.security):
            raise untreatable(cited, "hands out no less than the share is worth")
        cause = Cause(action.type, cited.position, f"new line, from {action.security}")
        night.in_place(cause, action.other, line, ZERO)
        night.state.carried[action.other] = date.min
    night.book.spun_off[action.other] = SpunOff(
        action.security, action.ex_date, cited.position, indicative, priced
    )


def _move_value(night: Night, cited: Cited[Action], other: Member, price: Decimal) -> None:
    """The shares that are handed out already have a price, so their value comes out of the parent's."""
    action, cause = cited.fact, Cause(cited.fact.type, cited.position)
    parent = night.book.members[action.security]
    worth = price * night.fx(other.currency) / night.fx(parent.currency)
    after = formulas.distribute(Line(night.price(action.security), parent.shares), ratio(action), worth)
    if after.price <= 0:
        raise untreatable(cited, "hands out no less than the share is worth")
    night.in_place(cause, action.other, other, price)
    night.in_place(cause, action.security, parent, after.price)


def price_new_lines(night: Night, *securities: str) -> None:
    """A line at zero leaves its value in the parent's price. That is put right before either one changes."""
    for child, line in sorted(night.book.spun_off.items()):
        members, cause = night.book.members, Cause("spin_off", line.event, "at its indicative price")
        if line.priced or line.ex_date <= night.previous or not {child, line.parent} & set(securities):
            continue
        new_line, parent = Line(line.indicative, members[child].index_shares), members[line.parent]
        worth = formulas.value_handed_out(
            new_line, night.worth(parent, ONE), night.fx(members[child].currency)
        )
        if not 0 < worth < night.price(line.parent):
            raise CalculationError(
                f"Event {line.event} hands out {child} on a night when the holding of {line.parent} or "
                f"{child} also changes, so it needs a price of {child} that leaves {line.parent} some value.",
                "Give one with",
                'index-ledger correct actions FILE --reason "…"',
            )
        night.in_place(cause, child, members[child], line.indicative)
        night.in_place(cause, line.parent, parent, night.price(line.parent) - worth)
        night.book.spun_off[child] = evolve(line, priced=True)


def remove_unqualified(night: Night) -> None:
    """A new line has some trading days in the index, after which it stays only if it qualifies."""
    days = night.rules.actions.spin_off_days
    for security, line in sorted(night.book.spun_off.items()):
        if line.days_traded >= (days or 1):
            del night.book.spun_off[security]
            kept = kept_since(night.facts, night.rules.id, security, night.day)
            if days and not kept and not qualifies(night, security, "spin_off"):
                cause = Cause("spin_off_exit", line.event, f"does not qualify after {days} trading days")
                replace_if_short(night, cause, night.value_of(security))
                night.through_divisor(cause, security, None, night.price(security))


def require_prices(night: Night, dropped: Collection[str]) -> None:
    """To sell a line at zero before it has traded would lose its value for good."""
    for security, line in sorted(night.book.spun_off.items()):
        if security in dropped and not line.priced and not night.price(security):
            terms = (night.rules.id, security, "--effective", night.day, "--price", "PRICE")
            raise CalculationError(
                f"The basket for {night.day} drops {security}, which {line.parent} handed out (event "
                f"{line.event}) and which has no price yet.",
                "Record its closes, or give the price at which it leaves with",
                command("decide", "delete", *terms, reason=True),
            )
