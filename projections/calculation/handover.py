"""An index at a close, as the rules, baskets and opening state from which another ledger carries it on."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal, localcontext
from functools import partial
from typing import Any, NamedTuple

from attrs import evolve

from ledger.events.composition import Basket, BasketLine, Decision
from ledger.events.governance import Continuity
from ledger.events.opening import ItemType, OpeningItem
from ledger.events.sessions import LOOKAHEAD
from ledger.rulebook.schema import Rulebook
from projections.arithmetic import WORKING, rounded, trimmed
from projections.calculation.before_review import members_before
from projections.calculation.engine import Calculation
from projections.calculation.night import Night
from projections.calculation.state import Book, Cause, State
from projections.companies.history import Companies
from projections.companies.member import Member
from projections.companies.treatments import Treatment
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.review.dates import fixing_day
from projections.review.roster import fixed_list
from projections.review.schedule import scheduled


class Handover(NamedTuple):
    rules: dict[date, Rulebook]
    """The version in force and the later ones, each with the close as its base."""
    baskets: list[Basket]
    """The holdings as a starting basket, and then the baskets that have yet to take effect."""
    items: list[OpeningItem]
    decisions: list[Decision]


def hand_over(calculation: Calculation) -> Handover:
    """The handover at the close that a calculation of all the series has reached."""
    facts, index, state = calculation.facts, calculation.index, calculation.state.copy()
    day, rules = state.day, facts.rules(index, state.day)
    with localcontext(WORKING):
        _carry_on_from_what_stands(facts, rules, state)
    first = state.books[rules.tickers[0]]
    lines = {s: BasketLine(s, m.shares, m.free_float, m.cap_factor) for s, m in sorted(first.members.items())}
    basket = Basket(
        index, day, tuple(lines.values()), None, tuple(s for s in first.reserves if s not in lines)
    )
    by_series = {ticker: list(_of_book(rules, state, state.books[ticker], lines)) for ticker in rules.tickers}
    shared = set.intersection(*map(set, by_series.values()))
    items = {
        item if item in shared and item.type != "estimate" else evolve(item, series=ticker): None
        for ticker, own in by_series.items()
        for item in own
    }
    later = {v.effective: v.rulebook for _, v in facts.rulebooks(index) if v.effective > day}
    return Handover(
        {start: _rebased(version, state) for start, version in ({day: rules} | later).items()},
        [basket, *(one for _, one in facts.between(Basket, day + DAY, index=index))],
        [*items, *_of_index(facts, rules, state)],
        [decision for _, decision in facts.between(Decision, index=index)],
    )


def _carry_on_from_what_stands(facts: Facts, rules: Rulebook, state: State) -> None:
    """Apply now the factor by which a correction that let this close stand would scale the coming night."""
    series = {one.ticker: one for one in rules.series}
    for position, step in facts.between(Continuity, state.day, state.day, rules.id):
        night = Night(Treatment(facts, rules, series[step.series]), Companies(facts, rules), state, state.day)
        night.scale_level(Cause("continuity", position), step.factor)
        night.finish()


def _rebased(rules: Rulebook, state: State) -> Rulebook:
    series = (
        evolve(one, base_value=book.value, base_divisor=None)
        if rules.method == "shares"
        else evolve(one, base_value=None, base_divisor=book.divisor)
        for one in rules.series
        for book in [state.books[one.ticker]]
    )
    return evolve(rules, base_date=state.day, base_value=None, base_divisor=None, series=tuple(series))


def _of_book(
    rules: Rulebook, state: State, book: Book, lines: dict[str, BasketLine]
) -> Iterator[OpeningItem]:
    item = partial(OpeningItem, state.day, rules.id)
    # With no divisor a starting basket is scaled to the level, which only serves if all its lines fit.
    if rules.method == "shares" and any(
        member.shares != lines[s].shares for s, member in book.members.items() if s in lines
    ):
        lines = {}
    for security, member in sorted(book.members.items()):
        yield from _of_line(rules, state.day, security, member, lines.get(security))
        price = trimmed(state.price(book, security))
        if book.is_frozen(security):
            yield item("frozen", security, price=price)
        elif security in book.prices or security in state.carried:
            yield item("price", security, price=price, since=book.fixed.get(security))
    yield from (item("insolvent", security) for security in sorted(book.insolvent))
    for security, line in sorted(book.spun_off.items()):
        yield item(
            "spun_off",
            security,
            other=line.parent,
            ex_date=line.ex_date,
            price=line.indicative,
            days=Decimal(line.days_traded),
        )
    yield from (item("arrival", security, ex_date=day) for security, day in sorted(book.arrivals.items()))
    for security, (member, value) in sorted(book.deleted_early.items()):
        if security not in book.members:
            yield item("deleted_early", security, amount=value)
            yield from _of_line(rules, state.day, security, member, None)
    for one in book.estimates:
        yield item(
            "estimate",
            one.security,
            ex_date=one.ex_date,
            since=one.converted_on,
            amount=one.amount,
            currency=one.currency,
            points=one.points,
        )


def _of_line(
    rules: Rulebook, day: date, security: str, member: Member, line: BasketLine | None
) -> Iterator[OpeningItem]:
    """A line's items. It gives a figure only where the starting basket, as rounded, would give another."""
    item, rounding = partial(OpeningItem, day, rules.id), rules.rounding
    places = {"shares": None, "free_float": rounding.free_float, "cap_factor": rounding.cap_factor}
    own: dict[str, Any] = {
        name: getattr(member, name)
        for name in places
        if not line or getattr(member, name) != rounded(getattr(line, name), places[name])
    }
    kind: ItemType = "notional_line" if member.notional else "line"
    yield item(kind, security, since=member.since, **own)
    if count := member.count:
        yield item("count", security, counted_on=count.day, shares=count.shares, free_float=count.free_float)
    for issue in member.issued:
        count = issue.count
        yield item(
            "issue",
            security,
            other=issue.target,
            ex_date=issue.ex_date,
            since=issue.since,
            counted_on=count.day,
            shares=count.shares,
            free_float=count.free_float,
        )
    if member.float_decided:
        yield item("decided_float", security, since=member.float_decided)
    if member.basket_float is not None:
        yield item("basket_float", security, free_float=member.basket_float)


def _of_index(facts: Facts, rules: Rulebook, state: State) -> Iterator[OpeningItem]:
    """A disruption, and what a review needs to know of the days before this close."""
    day, item, listed_on = state.day, partial(OpeningItem, state.day, rules.id), state.day
    members = set(state.books[rules.tickers[0]].members)
    if state.disrupted_days is not None:
        yield item("disruption", days=Decimal(state.disrupted_days))
    for dates in scheduled(facts, rules.id, day, day + 3 * LOOKAHEAD)[:1]:
        if (fixed_on := fixing_day(facts.rules(rules.id, dates.effective), dates)) <= day:
            current, listed_on = members_before(facts, rules.id, dates)[0], max(fixed_on, rules.base_date)
            weights = current.weights if dates.weight < day else {}
            yield from (
                item("incumbent", name, since=fixed_on, weight=weights.get(name))
                for name in sorted(current.members)
            )
            members |= current.members
    if rules.review and rules.review.selection.rule == "fixed":
        listed = fixed_list(facts, rules.id, day) | fixed_list(facts, rules.id, listed_on)
        yield from (item("unlisted", security) for security in sorted(members - listed))
