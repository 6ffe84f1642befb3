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
from projections.calculation.night import Night
from projections.calculation.replacements import remove
from projections.calculation.state import Cause, SpunOff
from projections.companies import formulas
from projections.companies.deals import handed_out
from projections.companies.departures import kept_since
from projections.companies.formulas import Line
from projections.companies.member import Count, Member
from projections.companies.treatments import ratio, untreatable
from projections.facts import Cited
from projections.facts.calendars import DAY
from projections.review.interim import spin_off_qualifies


def apply(night: Night, cited: Cited[Action]) -> None:
    """Treat a member's distribution of another company's shares as the rulebook says.

    Either the parent's price falls by their value, and the company joins only if the rulebook admits it. Or
    the index keeps the shares, in a line of their own or in the line that it already has.
    """
    action, rules, members = cited.fact, night.rules, night.book.members
    cause, line = (
        Cause(action.type, cited.position),
        handed_out(members[action.security], action, night.currency(action.other)),
    )
    if rules.actions.spin_off == "reduce_price" or rules.method == "price":
        actions.apply(night, cited)
        if not rules.actions.spin_off_joins or action.type != "spin_off":
            return
        if night.book.arrivals.get(action.other) == action.ex_date:  # Another member hands it out as well.
            grown = members[action.other].with_more(line.index_shares * (rules.method != "price"))
            night.through_divisor(cause, action.other, grown, night.price(action.other))
        elif action.other not in members and qualifies(night, action.other):
            price = night.treatment.distributed_price(cited, night.previous, line.currency)
            line = night.notional(action.other, ONE) if rules.method == "price" else line
            night.through_divisor(cause._replace(note="qualifies, and joins"), action.other, line, price)
            night.book.arrivals[action.other] = action.ex_date
    elif other := members.get(action.other):
        if not other.notional and not other.count:  # the index gains shares, but the company issues none
            other = evolve(other, count=Count(action.ex_date - DAY, other.shares, other.free_float))
        _move_value(night, cited, other.with_more(line.index_shares), night.price(action.other))
        night.note_unused(cited, ["price"], f"{action.other} is a member, and has its own")
    else:
        _open_line(night, cited, line)
        if rules.actions.spin_off_days:  # a line with no test to pass leaves at the next basket
            night.book.arrivals[action.other] = action.ex_date


def _open_line(night: Night, cited: Cited[Action], line: Member) -> None:
    """Add the handed-out company at a price of zero, which leaves the divisor alone.

    A listed company that has a change of capital of its own tonight needs a real price for that action. It
    comes in at its last close, and that value is taken out of the parent's price.
    """
    action = cited.fact
    listed = night.facts.last_close(action.other, night.previous) is not None
    own, indicative = night.facts.actions_of(action.other, action.ex_date - DAY, night.day), ZERO
    if priced := listed and any(night.treatment.type_of(a) in SHARE_CHANGING for _, a in own):
        _move_value(night, cited, line, night.entry_price(action.other, action.ex_date - DAY))
        night.note_unused(cited, ["price"], f"{action.other} comes in at its last close")
    else:
        if listed or action.price is not None:
            indicative = night.treatment.distributed_price(cited, night.previous, line.currency)
        if action.price and night.worth(line, indicative) >= night.value_of(action.security):
            raise untreatable(cited, "hands out no less than the share is worth")
        cause = Cause(action.type, cited.position, f"new line, from {action.security}")
        night.in_place(cause, action.other, line, ZERO)
        night.state.carried[action.other] = date.min
    night.book.spun_off[action.other] = SpunOff(
        action.security, action.ex_date, cited.position, indicative, priced, type=action.type
    )


def _move_value(night: Night, cited: Cited[Action], other: Member, price: Decimal) -> None:
    """Book handed-out shares that already have a price, and take their value out of the parent's price."""
    action, cause = cited.fact, Cause(cited.fact.type, cited.position)
    parent = night.book.members[action.security]
    worth = price * night.fx(other.currency) / night.fx(parent.currency)
    after = formulas.distribute(Line(night.price(action.security), parent.shares), ratio(action), worth)
    if after.price <= 0:
        raise untreatable(cited, "hands out no less than the share is worth")
    night.in_place(cause, action.other, other, price)
    night.in_place(cause, action.security, parent, after.price)


def price_new_lines(night: Night, *securities: str) -> None:
    """Give tonight's spun-off lines their indicative prices before a step changes them or their parents.

    A line at zero leaves its value in the parent's price, so a change to either holding would misstate it.
    Say a parent at 100 hands out 1 share for every 4, indicated at 8. The line goes to 8 and the parent to
    98.
    """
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


def resize(night: Night, cause: Cause, security: str, member: Member) -> None:
    """Change a member's holding through the divisor.

    A line that it hands out tonight with no price is still part of its price, and is scaled with it.
    """
    members, new = night.book.members, night.book.spun_off.items()
    unpriced = [
        s
        for s, line in new
        if line.parent == security and line.ex_date > night.previous and not (line.priced or line.indicative)
    ]
    for child in sorted(unpriced):
        shares = members[child].shares * member.index_shares / members[security].index_shares
        night.in_place(
            cause._replace(note=f"with {security}"),
            child,
            evolve(members[child], shares=shares),
            night.price(child),
        )
    if not unpriced:
        price_new_lines(night, security)
    night.through_divisor(cause, security, member, night.price(security))


def qualifies(night: Night, security: str) -> bool:
    """Whether a spun-off company may be a member, as judged at the previous close."""
    facts, rules, book = night.facts, night.rules, night.book
    lines = facts.lines_of(security, night.day) if rules.review and rules.review.one_line else ()
    held = (book.members.keys() & lines) - {security}
    return held <= book.spun_off.keys() and spin_off_qualifies(
        facts, rules, security, night.previous, night.through, held
    )


def remove_unqualified(night: Night) -> None:
    """Remove each spun-off line that has had its trading days, unless it qualifies or the committee keeps it.

    With two days, a line that first trades on Monday is tested at Tuesday's close. Where the rulebook sets no
    days there is no test.
    """
    days = night.rules.actions.spin_off_days
    for security, line in sorted(night.book.spun_off.items()):
        if line.days_traded >= (days or 1):
            del night.book.spun_off[security]
            kept = kept_since(night.facts, night.rules.id, security, night.day)
            if days and not kept and not qualifies(night, security):
                cause = Cause("spin_off_exit", line.event, f"does not qualify after {days} trading days")
                remove(night, cause, security)


def require_prices(night: Night, dropped: Collection[str]) -> None:
    """Stop if a basket drops a spun-off line with no price: a sale at zero would lose its value for good."""
    for security, line in sorted(night.book.spun_off.items()):
        if security in dropped and not line.priced and not night.price(security):
            terms = (night.rules.id, security, "--effective", night.day, "--price", "PRICE")
            raise CalculationError(
                f"The basket for {night.day} drops {security}, which {line.parent} handed out (event "
                f"{line.event}) and which has no price yet.",
                "Record its closes, or give the price at which it leaves with",
                command("decide", "delete", *terms, reason=True),
            )
