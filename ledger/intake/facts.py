"""Builds a fact from each row, and checks what can be checked without asking the ledger."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date, time
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Any, TypeVar, get_args

from attrs import NOTHING, asdict, evolve, fields

from ledger.events.actions import Action, faults
from ledger.events.base import Address, Fact
from ledger.events.candidates import HolderBlock
from ledger.events.composition import Decision
from ledger.events.market import Rate
from ledger.events.opening import OpeningItem, item_faults
from ledger.events.reference import MINOR_UNITS, Alias, Security
from ledger.events.registry import deliveries
from ledger.events.sessions import Session
from ledger.intake import limits
from ledger.intake.report import Report, printable
from ledger.intake.scan import SoundRows
from ledger.shapes import standard
from ledger.wording import as_text

ROUNDING = Fraction(1, 1000)
"""How far from 1 rounded weights or stakes may add up."""

T = TypeVar("T")
Placed = tuple[int, Fact]
"""The number of a row, and the fact that it gives."""

COLUMN_OF = {"day": "date", "effective": "effective_date"}
"""The column of each field whose name is not that of its column."""
_PARSERS: dict[type, Callable[[str], Any]] = {
    Decimal: Decimal,
    standard(date): date.fromisoformat,
    time: time.fromisoformat,
}


def build(cls: type[T], cells: Mapping[str, str]) -> T:
    """An instance of `cls` from a row's cells.

    A required field that has no cell is None, which will do for working out an address.
    """
    return cls(**{
        name: parse(cells[column]) if column in cells else None
        for name, column, parse, required in _recipe(cls)  # type: ignore[arg-type]
        if required or column in cells
    })  # fmt: skip


@cache
def _recipe(cls: Any) -> list[tuple[str, str, Callable[[str], Any], bool]]:
    """For each field of a class: its name, its column, its parser, and whether it is required."""
    return [
        (f.name, COLUMN_OF.get(f.name, f.name), _parser(f.type), f.default is NOTHING) for f in fields(cls)
    ]


def _parser(shape: Any) -> Callable[[str], Any]:
    choices = map(standard, (shape, *get_args(shape)))
    return next((_PARSERS[choice] for choice in choices if choice in _PARSERS), str)


def cells_of(scan: Iterable[SoundRows], report: Report) -> Iterator[tuple[int, dict[str, str]]]:
    """The number and cells of each sound row. A file with too many rows is refused."""
    count = 0
    for sound in scan:
        if (count := count + len(sound.rows)) > limits.FACTS:
            raise report.refusal(
                f"the file is over the limit of {limits.FACTS:,} facts of this kind. Split it up."
            )
        yield from sound.each()


def fact_of(kind: str, cells: Mapping[str, str]) -> Fact:
    """The fact that a row gives. An opening state can hold the decisions that an index brings with it."""
    if kind == OpeningItem.KIND and cells.get("type") == "decision":
        return build(Decision, {"effective_date": cells["date"], **cells, "type": cells.get("decision", "")})
    return build(deliveries()[kind].FACT, cells)


def _wrong_for_its_type(cells: Mapping[str, str]) -> tuple[str, str] | None:
    """The first column of an opening state's row that its type lacks or has no use for, and the problem."""
    is_decision = cells["type"] == "decision"
    own = {COLUMN_OF.get(one.name, one.name) for one in fields(Decision if is_decision else OpeningItem)}
    needed = ("decision", "effective_date") if is_decision else ()
    if missing := [name for name in needed if name not in cells]:
        return missing[0], f"a row of type decision needs {missing[0]}: fill it in."
    unused = [name for name in cells if name not in {*own, *needed, "date"}]
    return (
        (unused[0], f"a row of type {cells['type']} takes no {unused[0]}: leave it blank.")
        if unused
        else None
    )


def facts_of(kind: str, scan: Iterable[SoundRows], report: Report) -> Iterator[Placed]:
    for row, cells in cells_of(scan, report):
        fact = fact_of(kind, cells)
        if kind == OpeningItem.KIND and (wrong := _wrong_for_its_type(cells)):
            report.problem(wrong[1], row, wrong[0])
            continue
        if isinstance(fact, Security) and fact.day:
            fact = evolve(fact, kind=cells.get("kind", ""))
        elif isinstance(fact, Security) and fact.issuer == fact.security:
            fact = evolve(fact, issuer="")
        for column, cause in faults_of(fact):
            report.problem(cause, row, column)
        yield row, fact


def by_address(placed: Iterable[Placed], report: Report) -> dict[Address, Placed]:
    """Each fact once, by its address. Rows that disagree about one address are reported as a problem."""
    firsts: dict[Address, Placed] = {}
    for row, fact in placed:
        first_row, first = firsts.setdefault(fact.address, (row, fact))
        if first is not fact:
            can_repeat = isinstance(fact, Action) and fact.can_repeat
            both = ", or if both are due, give them 1 and 2 in the column number" if can_repeat else ""
            what = printable(str(fact.address)).partition(" ")[2]
            report.repeat(what, row, first_row, differences(fact, first), both)
    _check_aliases([(row, fact) for row, fact in firsts.values() if isinstance(fact, Alias)], report)
    _check_stakes([(row, fact) for row, fact in firsts.values() if isinstance(fact, HolderBlock)], report)
    return firsts


def differences(one: Any, other: Any) -> list[tuple[str, str, str]]:
    """Each field in which two facts differ, with both values as text."""
    ours, theirs = asdict(one), asdict(other)
    return [(name, as_text(ours[name]), as_text(theirs[name])) for name in ours if ours[name] != theirs[name]]


def faults_of(fact: Fact) -> Iterator[tuple[str, str]]:
    """What makes no sense in one fact, as pairs of the column to look at and the problem."""
    match fact:
        case Action():
            yield from faults(fact)
        case OpeningItem():
            yield from item_faults(fact)
        case Rate(base=base, quote=quote) if base == quote:
            yield "quote", f"base and quote are both {base}. Correct one, or take the row out."
        case Rate(base=base, quote=quote):
            for column, code in (("base", base), ("quote", quote)):
                if major := MINOR_UNITS.get(code):
                    yield column, f"{code} is always a hundredth of {major}. Give the rate of {major}."
        case Alias(day=day, until=until) if until and until < day:
            yield "until", f"the alias ends on {until}, before it begins on {day}. Check both dates."
        case Session(status="early", closes_at=None):
            yield "closes_at", "an early close needs its local time, such as 13:00. Fill it in."
        case Session(status=status, closes_at=time()) if status != "early":
            yield "closes_at", "only an early close has a time. Leave it blank, or set status to early."


def _check_aliases(aliases: list[tuple[int, Alias]], report: Report) -> None:
    for (first_row, first), (row, alias) in pairwise(sorted(aliases, key=lambda a: (a[1].alias, a[1].day))):
        overlaps = first.alias == alias.alias and first.until and first.until >= alias.day
        if overlaps and first.security != alias.security:
            report.problem(
                f"{alias.alias} names {alias.security} from {alias.day}, but row {first_row} has it name "
                f"{first.security} until {first.until}. End the one before the other begins.",
                row,
                "date",
            )


def _check_stakes(blocks: list[tuple[int, HolderBlock]], report: Report) -> None:
    totals: dict[tuple[date, str], Fraction] = {}
    for row, block in blocks:
        before = totals.get((block.day, block.security), Fraction())
        totals[block.day, block.security] = total = before + Fraction(block.stake)
        if before <= 1 + ROUNDING < total:
            cause = f"the stakes in {block.security} on {block.day} add up to more than 1."
            report.problem(f"{cause} Look for a holding that is counted twice.", row, "stake")
