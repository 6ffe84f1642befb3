"""Tells apart several dividends, rights offers or bonus issues of one security, type and ex-date."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import count

from attrs import evolve

from ledger.events.actions import Action
from ledger.intake.facts import Placed
from ledger.intake.reading import Directory
from ledger.intake.report import Report

_Row = tuple[int, Action]
_Size = tuple[Decimal, ...]


def numbered(placed: Iterable[Placed], directory: Directory, report: Report) -> Iterator[Placed]:
    """The rows, with a number for each action that shares its day and does not give one.

    A row takes the number of the recorded action of its size. So a file can be imported again, in any order
    of its rows, and a correction that lists both dividends replaces only the one that differs.
    """
    groups: dict[tuple[object, ...], list[_Row]] = {}
    for row, fact in placed:
        if isinstance(fact, Action) and fact.can_repeat and fact.ex_date:
            groups.setdefault((fact.ex_date, fact.security, fact.type), []).append((row, fact))
        else:
            yield row, fact
    recorded: dict[tuple[object, ...], list[Action]] = {}
    for day in {rows[0][1].ex_date for rows in groups.values()}:
        for action in directory.actions_on(day):
            recorded.setdefault((day, action.security, action.type), []).append(action)
    for key, rows in groups.items():
        numbers = _numbers(rows, recorded.get(key, ()), report)
        for row, action in rows:
            number = action.number or numbers[_size(action)]
            yield (
                row,
                action
                if number == 1 and not action.number
                else evolve(action, number=None if number == 1 else number),
            )


def _size(action: Action) -> _Size:
    terms = (action.amount, action.held, action.received, action.price)
    return tuple(Decimal(-1) if term is None else term for term in terms)


def _numbers(rows: Sequence[_Row], recorded: Sequence[Action], report: Report) -> dict[_Size, Decimal]:
    """The number of each size among the rows that give none. Rows of one size are one action."""
    given = {action.number for _, action in rows}
    sizes = sorted({_size(action) for _, action in rows if not action.number})
    unclaimed = {one.number or Decimal(1): _size(one) for one in recorded if (one.number or 1) not in given}
    numbers = {size: number for number, size in reversed(unclaimed.items()) if size in sizes}
    new, free = [size for size in sizes if size not in numbers], sorted(unclaimed.keys() - numbers.values())
    (row, first), others = rows[0], map(Decimal, count(1))
    what = f"{first.security} has several of type {first.type} on {first.ex_date}"
    if new and len(free) > len(new):
        listed = "; ".join(
            f"{one.number or 1} has {one.values_in_words('ex_date', 'security', 'type', 'number')}"
            for one in recorded
        )
        report.problem(f"{what}. Say which the row means, in the column number: {listed}.", row)
    elif len(new) > len(free) and len(sizes) > 1:
        report.warn(f"{what}, and each counts. If one row only revises another, take the wrong one out.")
    free += (next(n for n in others if n not in unclaimed and n not in given) for _ in new)
    return numbers | dict(zip(new, free, strict=False))
