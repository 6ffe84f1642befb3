"""Columns of a day's delivery, each stored as one string so that only what is needed gets parsed."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache

BAR = "|"


def plain(number: Decimal | None) -> str:
    """A decimal written with no exponent, or the empty string for None."""
    return "" if number is None else format(number, "f")


def pack_names(names: Sequence[str]) -> str:
    """Names joined by bars, with any bar or percent sign escaped: A and B|C give "A|B%7CC"."""
    packed = BAR.join(names)
    if "%" in packed or packed.count(BAR) >= len(names):
        return BAR.join(name.replace("%", "%25").replace(BAR, "%7C") for name in names)
    return packed


@lru_cache(maxsize=64)
def unpack_names(column: str) -> tuple[str, ...]:
    """The names in a stored column. The result is cached, because most days list the same securities."""
    names = column.split(BAR)
    if "%" in column:
        return tuple(name.replace("%7C", BAR).replace("%25", "%") for name in names)
    return tuple(names)


def pack_cells(cells: Sequence[str]) -> str:
    """Cells joined by bars. A column with no value in any row is stored as the empty string."""
    return BAR.join(cells) if any(cells) else ""


def unpack_cells(column: str, length: int) -> list[str]:
    return column.split(BAR) if column else [""] * length


def pack_numbers(numbers: Iterable[Decimal | None]) -> str:
    return pack_cells([plain(number) for number in numbers])


def unpack_numbers(column: str, length: int) -> list[Decimal | None]:
    return [Decimal(cell) if cell else None for cell in unpack_cells(column, length)]


def pack_days(days: Iterable[date | None]) -> str:
    return pack_cells([day.isoformat() if day else "" for day in days])


def unpack_days(column: str, length: int) -> list[date | None]:
    return [date.fromisoformat(cell) if cell else None for cell in unpack_cells(column, length)]
