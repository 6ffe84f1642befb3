"""Who was in the index at each close, as far as the calculation goes."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from ledger.errors import CalculationError
from ledger.events.actions import DISTRIBUTIONS, EXITS, Action
from ledger.events.composition import Basket, Decision
from projections.calculation import Adjustment, Calculation, State
from projections.calculation.state import SpunOff
from projections.facts import Facts
from projections.facts.calendars import DAY

_LEAVING = EXITS | {"write_down"}


class DayMembers(NamedTuple):
    day: date
    members: frozenset[str]
    """Without those whose price is frozen, and with those that are joining."""
    carried: dict[str, date]
    """Members that should have had a close of their own, each with the date of its last."""
    joining: frozenset[str] = frozenset()
    """They come in at this close, which is not in the day's level but is in every later one."""
    exits: Sequence[Adjustment] = ()
    """The steps that exits and mergers caused the night before."""
    untraded: Sequence[tuple[str, SpunOff]] = ()
    """New lines that have had no close since they were handed out."""


class Membership(NamedTuple):
    by_day: list[DayMembers]
    """From the last close before the days that are checked."""
    vacancies: list[Adjustment]
    stop: tuple[date, CalculationError] | None


def members_by_day(calculation: Calculation, first: date, last: date, carried_through: date) -> Membership:
    by_day = [_members_at(calculation.state, frozenset())] if calculation.started else []
    vacancies: list[Adjustment] = []
    try:
        for day in calculation.days(last, carried_through):
            at_close = _members_at(calculation.state, by_day[-1].members if by_day else frozenset())
            if day.date < first:
                by_day = [at_close]
            else:
                if by_day and at_close.members is not by_day[-1].members:
                    by_day[-1] = _with_joiners(
                        calculation.facts, by_day[-1], at_close.members, day.adjustments
                    )
                by_day.append(at_close._replace(exits=[s for s in day.adjustments if s.cause in _LEAVING]))
                vacancies += [step for step in day.adjustments if step.cause == "vacancy"][:1]
    except CalculationError as error:
        return Membership(by_day, vacancies, (_day_after(calculation, by_day), error))
    if by_day and by_day[-1].day >= first:
        with suppress(CalculationError):  # It is reported with the day that it stops.
            by_day[-1] = _with_next_open(calculation, by_day[-1])
    return Membership(by_day, vacancies, None)


def _with_next_open(calculation: Calculation, at_close: DayMembers) -> DayMembers:
    """The night is worked through only if it can bring somebody in."""
    facts, day = calculation.facts, calculation.calendar.shift(at_close.day, 1)
    decided = any(facts.days(kind, at_close.day + DAY, day, calculation.index) for kind in (Basket, Decision))
    leaving = any(action.type in EXITS for _, action in facts.between(Action, at_close.day + DAY, day))
    if day >= calculation.ceases or not (decided or leaving):
        return at_close
    opened, night = calculation.next_open()
    return _with_joiners(
        facts, at_close, _members_at(opened.state, at_close.members).members, night.adjustments
    )


def _with_joiners(
    facts: Facts, at_close: DayMembers, next_open: frozenset[str], night: Sequence[Adjustment]
) -> DayMembers:
    """A line that is handed out, or a company that a merger forms, does not come in at a close."""
    new = next_open - at_close.members - {step.security for step in night if step.cause in DISTRIBUTIONS}
    closed = {s: close.fact.day for s in new if (close := facts.last_close(s, at_close.day))}
    carried = at_close.carried | {security: day for security, day in closed.items() if day < at_close.day}
    return at_close._replace(
        members=at_close.members.union(closed),
        carried=dict(sorted(carried.items())),
        joining=frozenset(closed),
    )


def _members_at(state: State, before: frozenset[str]) -> DayMembers:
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
