"""Who was in the index at each close, as far as the calculation goes."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple, Self

from ledger.errors import CalculationError
from ledger.events.actions import DISTRIBUTIONS, EXITS, Action
from ledger.events.composition import Basket, Decision
from projections.calculation import Adjustment, Calculation, Day, State
from projections.calculation.state import SpunOff
from projections.facts import Facts
from projections.facts.calendars import DAY

_LEAVING = EXITS | {"write_down"}


class DayMembers(NamedTuple):
    day: date
    members: frozenset[str]
    """The members at this close, including any that join at it, and without any whose price is frozen."""
    carried: dict[str, date]
    """The members that have no close of their own on this day, each with the date of its last close."""
    joining: frozenset[str] = frozenset()
    """Securities that come in at this close. Their price affects only the levels of later days."""
    exits: Sequence[Adjustment] = ()
    """The steps that exits and mergers caused the night before."""
    untraded: Sequence[tuple[str, SpunOff]] = ()
    """Spun-off lines that have had no close since they were handed out."""


class Membership:
    """Notes each day's members and vacancies as a calculation runs, and any stop."""

    def __init__(self, calculation: Calculation, first: date) -> None:
        self.calculation, self._first = calculation, first
        self.by_day = [_members_at(calculation.state, frozenset())] if calculation.started else []
        """The members on each calculation day, starting with the last close before the checked days."""
        self.vacancies: list[Adjustment] = []
        self.stop: tuple[date, CalculationError] | None = None
        """The first day that cannot be calculated and the reason, if the calculation stops."""

    def note(self, day: Day) -> Day:
        calculation, by_day = self.calculation, self.by_day
        at_close = _members_at(calculation.state, by_day[-1].members if by_day else frozenset())
        if day.date < self._first:
            self.by_day = [at_close]
            return day
        steps = [step for step in day.adjustments if step.series == calculation.tickers[0]]
        if by_day and at_close.members is not by_day[-1].members:
            by_day[-1] = _with_joiners(calculation.facts, by_day[-1], at_close.members, steps)
        by_day.append(at_close._replace(exits=[step for step in steps if step.cause in _LEAVING]))
        self.vacancies += [step for step in steps if step.cause == "vacancy"][:1]
        return day

    def through(self, last: date, carried_through: date) -> Self:
        """Run the calculation on through `last`, and then look at the coming night."""
        calculation = self.calculation
        try:
            for day in calculation.days(last, carried_through):
                self.note(day)
        except CalculationError as error:
            self.stop = _day_after(calculation, self.by_day), error
            return self
        if self.by_day and self.by_day[-1].day >= self._first:
            with suppress(CalculationError):  # The error is reported when its own day is checked.
                self.by_day[-1] = _with_next_open(calculation, self.by_day[-1])
        return self


def _with_next_open(calculation: Calculation, at_close: DayMembers) -> DayMembers:
    """The last day's members, with any that join overnight.

    The night is calculated only if a basket, a decision or an exit could bring a security in.
    """
    facts, day = calculation.facts, calculation.calendar.shift(at_close.day, 1)
    decided = any(facts.days(kind, at_close.day + DAY, day, calculation.index) for kind in (Basket, Decision))
    leaving = any(action.type in EXITS for _, action in facts.between(Action, at_close.day + DAY, day))
    if day >= calculation.ceases or not (decided or leaving):
        return at_close
    opened, night = calculation.next_open()
    members = _members_at(opened.state, at_close.members).members
    return _with_joiners(facts, at_close, members, night.adjustments)


def _with_joiners(
    facts: Facts, at_close: DayMembers, next_open: frozenset[str], night: Sequence[Adjustment]
) -> DayMembers:
    """A day's members, with the securities that join at its close.

    A spun-off line, or a company that a merger forms, does not come in at a close and is left out.
    """
    new = next_open - at_close.members - {step.security for step in night if step.cause in DISTRIBUTIONS}
    closed = {s: close.fact.day for s in new if (close := facts.last_close(s, at_close.day))}
    carried = at_close.carried | {security: day for security, day in closed.items() if day < at_close.day}
    return at_close._replace(
        members=at_close.members.union(closed),
        carried=dict(sorted(carried.items())),
        joining=frozenset(closed),
    )


def _members_at(state: State, before: frozenset[str]) -> DayMembers:
    """The members in a state. An unchanged set is `before` itself, so that `is` can tell a change."""
    book = next(iter(state.books.values()))
    live = book.members.keys() - filter(book.is_frozen, book.fixed) if book.fixed else book.members.keys()
    members = before if live == before else frozenset(live)
    if state.disrupted_days is not None or not state.carried:
        return DayMembers(state.day, members, {})
    untraded = {security: line for security, line in book.spun_off.items() if not line.days_traded}
    expected = members.difference(book.fixed, book.insolvent, untraded)
    carried = {security: day for security, day in sorted(state.carried.items()) if security in expected}
    return DayMembers(state.day, members, carried, untraded=sorted(untraded.items()))


def _day_after(calculation: Calculation, by_day: list[DayMembers]) -> date:
    if not by_day:
        return calculation.facts.rules(calculation.index).base_date
    try:
        return calculation.calendar.shift(by_day[-1].day, 1)
    except CalculationError:  # The calendar's end is what stopped the calculation.
        return by_day[-1].day + DAY
