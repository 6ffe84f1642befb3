"""Who was in the index at each close, as far as the calculation goes."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from ledger.errors import CalculationError
from ledger.events.actions import EXITS, Action
from ledger.events.composition import Basket, Decision
from projections.calculation import Adjustment, Calculation, State
from projections.calculation.state import SpunOff
from projections.companies.treatments import DISTRIBUTIONS
from projections.facts import Facts
from projections.facts.calendars import DAY

_LEAVING = EXITS | {"write_down"}


class Roll(NamedTuple):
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
    rolls: list[Roll]
    """From the last close before the days that are checked."""
    vacancies: list[Adjustment]
    stop: tuple[date, str] | None


def take_rolls(calculation: Calculation, first: date, last: date, carried_through: date) -> Membership:
    rolls = [_roll(calculation.state, frozenset())] if calculation.started else []
    vacancies: list[Adjustment] = []
    try:
        for day in calculation.days(last, carried_through):
            roll = _roll(calculation.state, rolls[-1].members if rolls else frozenset())
            if day.date < first:
                rolls = [roll]
            else:
                if rolls and roll.members is not rolls[-1].members:
                    rolls[-1] = _with_joiners(calculation.facts, rolls[-1], roll.members, day.adjustments)
                rolls.append(roll._replace(exits=[s for s in day.adjustments if s.cause in _LEAVING]))
                vacancies += [step for step in day.adjustments if step.cause == "vacancy"][:1]
    except CalculationError as error:
        return Membership(rolls, vacancies, (_day_after(calculation, rolls), str(error)))
    if rolls and rolls[-1].day >= first:
        with suppress(CalculationError):  # It is reported with the day that it stops.
            rolls[-1] = _with_next_open(calculation, rolls[-1])
    return Membership(rolls, vacancies, None)


def _with_next_open(calculation: Calculation, roll: Roll) -> Roll:
    """The night is worked through only if it can bring somebody in."""
    facts, day = calculation.facts, calculation.calendar.shift(roll.day, 1)
    decided = any(facts.days(kind, roll.day + DAY, day, calculation.index) for kind in (Basket, Decision))
    leaving = any(action.type in EXITS for _, action in facts.between(Action, roll.day + DAY, day))
    if day >= calculation.ceases or not (decided or leaving):
        return roll
    opened, night = calculation.next_open()
    return _with_joiners(facts, roll, _roll(opened.state, roll.members).members, night.adjustments)


def _with_joiners(facts: Facts, roll: Roll, next_open: frozenset[str], night: Sequence[Adjustment]) -> Roll:
    """A line that is handed out, or a company that a merger forms, does not come in at a close."""
    new = next_open - roll.members - {step.security for step in night if step.cause in DISTRIBUTIONS}
    closed = {s: close.fact.day for s in new if (close := facts.last_close(s, roll.day))}
    carried = roll.carried | {security: day for security, day in closed.items() if day < roll.day}
    return roll._replace(
        members=roll.members.union(closed), carried=dict(sorted(carried.items())), joining=frozenset(closed)
    )


def _roll(state: State, before: frozenset[str]) -> Roll:
    book = next(iter(state.books.values()))
    live = book.members.keys() - filter(book.is_frozen, book.fixed) if book.fixed else book.members.keys()
    members = before if live == before else frozenset(live)
    if state.disrupted_days is not None or not state.carried:
        return Roll(state.day, members, {})
    untraded = {security: line for security, line in book.spun_off.items() if not line.days_traded}
    expected = members.difference(book.fixed, book.insolvent, untraded)
    carried = {security: day for security, day in sorted(state.carried.items()) if security in expected}
    return Roll(state.day, members, carried, untraded=sorted(untraded.items()))


def _day_after(calculation: Calculation, rolls: list[Roll]) -> date:
    if not rolls:
        return calculation.facts.rules(calculation.index).base_date
    try:
        return calculation.calendar.shift(rolls[-1].day, 1)
    except CalculationError:  # The calendar's end is what stopped the calculation.
        return rolls[-1].day + DAY
