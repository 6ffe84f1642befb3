"""Takes a day's closes into the books."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from attrs import evolve

from ledger.errors import CalculationError
from ledger.events.market import Close
from projections.arithmetic import ZERO
from projections.calculation.state import Book, Cause, SpunOff, State
from projections.companies.carry import carry
from projections.companies.formulas import Line, value_handed_out
from projections.companies.treatments import Treatment, setting_a_price
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.facts.closes import round_price


def take_closes(state: State, treatments: Sequence[Treatment], securities: Sequence[str], day: date) -> None:
    """Move the state to the close of `day`. A member with no close keeps its price, as adjusted."""
    facts, places = treatments[0].facts, treatments[0].rules.rounding.price
    previous, quoted = state.day, facts.closes(day).table(securities, places)
    closes: Mapping[str, Decimal] = quoted
    carried: dict[str, date] = {}
    between: dict[str, Close] = {}
    if len(closes) < len(securities):
        closes = quoted.as_dict()
        missing = [security for security in securities if security not in closes]
        between = closes_between(facts, missing, previous, day)
        for security in missing:
            late = between.get(security)
            closes[security] = round_price(late.close, places) if late else state.closes[security]
            carried[security] = late.day if late else state.carried.get(security, previous)
    state.day, state.closes, state.carried = day, closes, carried
    for treatment in treatments:
        book = state.books[treatment.series.ticker]
        if book.prices or book.price_causes or book.spun_off or book.insolvent or between:
            _reprice(state, book, treatment, between)


def closes_between(facts: Facts, securities: Sequence[str], previous: date, day: date) -> dict[str, Close]:
    """Each security's last close between two calculation days, when its market was open but the index not."""
    days = map(facts.closes, facts.days(Close, previous + DAY, day - DAY))
    return {c.fact.security: c.fact for closes in days for c in map(closes.get, securities) if c}


def take_closes_between(book: Book, treatment: Treatment, between: Mapping[str, Close], day: date) -> None:
    """Price members at such closes, as adjusted through the calculation day that follows them."""
    for security, close in between.items():
        if security in book.members and book.fixed.get(security, date.min) < day:
            book.prices[security], action = carry(treatment, close, day)
            book.price_causes.pop(security, None)
            if action:
                book.price_causes[security] = Cause(action.fact.type, action.position)


def _reprice(state: State, book: Book, treatment: Treatment, between: Mapping[str, Close]) -> None:
    """Drop the stand-in prices that a close has overtaken, and set those that this close calls for.

    A price stands in for a member that has not traded since an adjustment, or is frozen, priced by the
    committee, insolvent or newly spun off.
    """
    book.fixed = {security: through for security, through in book.fixed.items() if through >= state.day}
    book.prices = {s: price for s, price in book.prices.items() if s in state.carried or s in book.fixed}
    book.price_causes = {s: cause for s, cause in book.price_causes.items() if s in book.prices}
    book.prices, book.last_prices = book.prices | book.last_prices, {}
    take_closes_between(book, treatment, between, state.day)
    for security, event in book.insolvent.items():
        if security in state.carried and security not in book.fixed:
            book.set_price(security, ZERO, Cause("insolvency", event, "zero on a day with no close"))
    for security, line in sorted(book.spun_off.items()):
        traded = security not in state.carried or state.carried[security] >= line.ex_date
        if not (line.priced or traded or security in book.fixed):
            cause = Cause(line.type, line.event, "indicative, until the new line trades")
            book.set_price(security, line.indicative, cause)
        priced = line.priced or bool(state.price(book, security))
        if priced and not line.priced and line.parent not in between:
            _take_out_of_halted_parent(state, book, treatment, security, line)
        fresh = traded and (security not in state.carried or security in between)
        book.spun_off[security] = evolve(line, priced=priced, days_traded=line.days_traded + fresh)


def _take_out_of_halted_parent(
    state: State, book: Book, treatment: Treatment, security: str, line: SpunOff
) -> None:
    """Take a spun-off line's value out of a parent that has not traded since the ex-date.

    The parent's carried price still includes that value, which would otherwise count twice. Say the parent
    last closed at 100, and handed out 1 share for every 4. When that share is priced at 8, the parent's is
    98.
    """
    parent, child = book.members.get(line.parent), book.members[security]
    fixed = book.fixed.get(line.parent)
    if not parent or fixed == state.day or state.carried.get(line.parent, state.day) >= line.ex_date:
        return
    rates = (treatment.rate(one.currency, treatment.series.currency, state.day) for one in (child, parent))
    new_line = Line(state.price(book, security), child.index_shares)
    worth = value_handed_out(new_line, parent.index_shares, *rates)
    cause = Cause(line.type, line.event, f"its last close, less the value of {security}")
    book.set_price(line.parent, state.price(book, line.parent) - worth, cause)
    if book.prices[line.parent] < 0:
        raise CalculationError(
            f"{line.parent} has not traded since it handed out {security} (event {line.event}), which on "
            f"{state.day} is worth more than its last close.",
            "Correct the terms of the spin-off, or set a price with",
            setting_a_price(treatment.rules.id, line.parent, state.day),
        )
