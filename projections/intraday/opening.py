"""An index at the open: the night's adjustments made, and every member at its adjusted close."""

from collections.abc import Container, Mapping, Sequence
from datetime import date
from decimal import Decimal, localcontext
from typing import NamedTuple

from attrs import frozen

from ledger.errors import RefusedError
from ledger.rulebook.schema import Rulebook, Series
from projections.arithmetic import WORKING, ZERO
from projections.calculation import Calculation, State
from projections.calculation.closing import closes_between, take_closes_between
from projections.calculation.dividends import Payment
from projections.calculation.state import Book
from projections.companies.formulas import Line, value_handed_out
from projections.companies.treatments import Treatment
from projections.facts import Facts
from projections.intraday.hours import Hours


class Position(NamedTuple):
    currency: str
    index_shares: Decimal
    price: Decimal


@frozen
class OpeningBook:
    series: Series
    divisor: Decimal
    positions: Mapping[str, Position]
    dividends: Sequence[Payment] = ()
    """The day's dividends, if the series reinvests them at the close. They count from the open."""


@frozen
class Opening:
    facts: Facts
    rules: Rulebook
    day: date
    previous: date
    hours: Hours
    books: list[OpeningBook]
    prices: Mapping[str, Decimal]
    """The opening prices of the members that ticks can move: all but the frozen and the committee-priced."""
    insolvent: frozenset[str] = frozenset()
    """The members that close at zero if they do not trade."""


def previous_day(facts: Facts, index: str, day: date) -> date:
    """The calculation day from whose close a day's intraday levels start."""
    calendar, base = facts.calculation_days(index), facts.rules(index).base_date
    if day <= base:
        raise RefusedError(f"{index} starts at the close of {base}, so it has no session on {day}.")
    if not calendar.is_open(day):
        raise RefusedError(f"{day} is not a calculation day of {index}. Check the ticks' date and time zone.")
    return max(base, calendar.shift(day, -1))


def open_session(calculation: Calculation, day: date) -> Opening:
    """The index as it opens on `day`. The calculation is moved on to the previous close, and stays there."""
    facts, index = calculation.facts, calculation.index
    previous, rules = previous_day(facts, index, day), facts.rules(index, day)
    if day >= calculation.ceases:
        raise RefusedError(f"{index} has ceased, and has no level from {calculation.ceases}.")
    opened, night = calculation.run_to(previous).next_open()
    if any(figure.level is None for figure in night.figures.values()):
        raise RefusedError(f"{index} has no level on {day}, during a declared disruption.")
    state = opened.state
    between, books = closes_between(facts, list(state.closes), previous, day), []
    with localcontext(WORKING):
        for series in rules.series:
            book = state.books[series.ticker]
            take_closes_between(book, Treatment(facts, rules, series), between, day)
            books.append(
                OpeningBook(
                    series,
                    book.divisor,
                    _positions(facts, state, book, between),
                    opened.payments.get(series.ticker, ()),
                )
            )
    first, before = state.books[rules.tickers[0]], calculation.state.books[rules.tickers[0]]
    # A member that is frozen tonight stands at this day's close if it has one, so it still trades.
    trading = {
        s for s in first.fixed if not before.is_frozen(s) and first.price_causes[s].clause != "decision"
    }
    fixed = {security for security, through in first.fixed.items() if through >= day} - trading
    prices = {
        security: min(book.positions[security].price for book in books if security in book.positions)
        for security in {security for book in books for security in book.positions} - fixed
    }
    hours = Hours.of(facts, rules.intraday, day)
    return Opening(
        facts, rules, day, previous, hours, books, prices, frozenset(first.insolvent.keys() - fixed)
    )


def _positions(facts: Facts, state: State, book: Book, repriced: Container[str]) -> dict[str, Position]:
    """Each member's currency, index shares and opening price: its latest close, as adjusted.

    A spun-off line's indicative value is moved out of its parent, so that either of them can trade first. A
    parent at 100 that hands out one share worth 20 for each of its own opens at 80, and the line at 20.
    """
    held = {s: Position(m.currency, m.index_shares, state.price(book, s)) for s, m in book.members.items()}
    for security, line in sorted(book.spun_off.items()):
        child, parent = held[security], held.get(line.parent)
        if parent and parent.index_shares and not line.priced and not child.price:
            rate = facts.conversion(child.currency, parent.currency, state.day).rate
            worth = value_handed_out(Line(line.indicative, child.index_shares), parent.index_shares, rate)
            if line.parent in repriced:  # Its later close is already adjusted for what it hands out.
                held[security] = child._replace(price=line.indicative)
            elif ZERO < worth < parent.price:
                held[security] = child._replace(price=line.indicative)
                held[line.parent] = parent._replace(price=parent.price - worth)
    return held
