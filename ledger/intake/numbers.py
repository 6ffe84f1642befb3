"""Numbers in their usual spellings, and the decimal mark of a file."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from ledger.intake import limits
from ledger.intake.cells import Column, has_no_value, narrow
from ledger.intake.currencies import SIGN
from ledger.intake.report import AmbiguityError, CellError, quoted


class Stored(str):
    """A number that a workbook holds as one, so that its point is a decimal point in any language."""

    __slots__ = ()


class Quantity(NamedTuple):
    """What a column's numbers may be. No column takes a negative number."""

    zero: bool = False
    fraction: bool = False
    money: bool = False
    """Whether a number may carry a currency sign."""
    abbreviated: bool = False
    """Whether a number may be written as 39.42M."""

    def allows(self, number: Decimal) -> bool:
        return (number > 0 or (self.zero and number == 0)) and not (self.fraction and number > 1)


_PLAIN = r"(?:[1-9][0-9]{0,19}+|0)(?:\.[0-9]{1,20}+|)"
_PLAIN_CELL = re.compile(_PLAIN)
_PLAIN_COLUMN = re.compile(rf"(?:{_PLAIN}\n|\n)*+")
_USUAL = re.compile(r"[0-9]+(?:[.,][0-9]+)?")
_ZERO = re.compile(r"^0[.0]*$", re.MULTILINE)
_SAYS_NOTHING = re.compile(r"(?:[1-9][0-9]{0,2}+\.[0-9]{3}\n|[0-9]*+\n)*+")
"""Matches a column that does not show the decimal mark: only whole numbers and the likes of 1.234."""
_SPACES = " '’\xa0\u2009\u202f"
_NUMBER = re.compile(
    rf"(?P<minus>[-+−]?)(?P<before>{SIGN})?\s?(?P<inner>-?)(?P<digits>[.,]?[0-9](?:[0-9.,{_SPACES}]*[0-9])?[.,]?)"
    rf"(?:[eE](?P<exponent>[-+]?[0-9]+))?\s?(?:(?P<after>{SIGN})|(?P<scale>[%kKMB]))?"
)
_UNGROUP = str.maketrans("", "", ".," + _SPACES)
_SCALES = {"%": -2, "k": 3, "K": 3, "M": 6, "B": 9}
_MARK_NAMES = {".": "decimal point", ",": "decimal comma"}


def _grammar(mark: str, group: str) -> re.Pattern[str]:
    """The pattern of a number with this decimal mark. Digits group in threes, or as in India: 12,34,567."""
    whole = rf"[1-9]\d{{0,2}}(?:[{group}{_SPACES}]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}|\d*"
    return re.compile(rf"({whole})(?:[{mark}](\d*))?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


def _readings(digits: str) -> dict[str, str]:
    """The number under each decimal mark that allows one: 1,234 is 1234 under "." and 1.234 under ","."""
    parts = {mark: grammar.fullmatch(digits) for mark, grammar in _GRAMMARS.items()}
    return {mark: f"{part[1].translate(_UNGROUP)}.{part[2] or ''}" for mark, part in parts.items() if part}


def trimmed(number: Decimal) -> str:
    """A number in its one stored spelling, with no exponent and no trailing zeros: 12.50 gives "12.5"."""
    text = format(number, "f")
    return text.rstrip("0").rstrip(".") if "." in text else text


def _without_last_zeros(joined: str, cells: Sequence[str]) -> list[str]:
    if joined.count(".") < len(cells):
        return [c.rstrip("0").rstrip(".") if c[-1:] == "0" and "." in c else c for c in cells]
    while "0\n" in joined:
        joined = joined.replace("0\n", "\n")
    return joined.replace(".\n", "\n").split("\n")[:-1]


class Numbers:
    """Reads the numbers of one file, all with one decimal mark.

    Other numbers settle an ambiguous one: beside 12,5 the cell 1.234 is 1234. `all_cells` goes through the
    file's number cells from the start, to look for them.
    """

    def __init__(
        self, mark: str | None, all_cells: Callable[[], Iterable[Sequence[str]]], *, delimiter: str
    ) -> None:
        self._given, self._all_cells, self._delimiter = mark, all_cells, delimiter
        self.description = ""

    def read(self, cells: Sequence[str], quantity: Quantity, *, percent: bool = False) -> Column:
        """Reads a column of numbers. Plain ones are checked all at once, and any others one by one."""
        odd: Sequence[int] = range(len(cells))
        values = [""] * len(cells)
        if not percent and not quantity.fraction:
            if column := self._plain(cells, quantity):
                return column
            usual = [cell if _USUAL.fullmatch(cell) else "" for cell in cells]
            if column := self._plain(usual, quantity):
                values, odd = column.values, [at for at in column.blanks() if cells[at]]
        problems, signs = {}, {}
        known: dict[tuple[type, str], tuple[str, str]] = {}
        for at in odd:
            try:
                if (key := (type(cells[at]), cells[at])) not in known:
                    known[key] = self._cell(cells[at], quantity, percent)
                values[at], sign = known[key]
            except CellError as error:
                problems[at], sign = str(error), ""
            if sign:
                signs[at] = sign
        return Column(values, problems, signs)

    def _plain(self, cells: Sequence[str], quantity: Quantity) -> Column | None:
        """The column, if every cell is blank or a plain number that is allowed. Otherwise None."""
        joined = "\n".join(cells) + "\n"
        if joined.count("\n") != len(cells):
            return None
        typed = not self._delimiter and all(isinstance(cell, Stored) for cell in cells if cell)
        if "." in joined and not typed and (self._mark[0] != "." or "," in joined):
            return None
        if "," in joined and self._mark[0] == ",":
            joined = joined.replace(",", ".")
            cells = joined.split("\n")[:-1]
        if not _PLAIN_COLUMN.fullmatch(joined):
            return None
        if not quantity.zero and ("\n0" in joined or joined[0] == "0") and _ZERO.search(joined):
            return None
        if "." in joined and "0\n" in joined:
            cells = _without_last_zeros(joined, cells)
        return Column(list(cells), {}, full=joined[0] != "\n" and "\n\n" not in joined)

    def _cell(self, cell: str, quantity: Quantity, percent: bool) -> tuple[str, str]:
        """One cell's number in its stored spelling, and the currency sign that it carried."""
        if has_no_value(cell):
            return "", ""
        if isinstance(cell, Stored) and not percent and _PLAIN_CELL.fullmatch(cell):
            number, sign = Decimal(cell), ""
        else:
            number, sign = self._number(cell, quantity, percent)
        if number <= 0 and not quantity.allows(number):
            bound = "cannot be negative" if quantity.zero else "must be above zero"
            raise CellError(f"it is {quoted(cell)}, but it {bound}. Correct it, or take the row out.")
        if not quantity.allows(number):
            raise CellError(
                f"{quoted(cell)} is more than 1. Write a fraction, such as 0.3, or 30% with its sign."
            )
        return trimmed(number.copy_abs()), sign

    def _number(self, cell: str, quantity: Quantity, percent: bool) -> tuple[Decimal, str]:
        parts = _NUMBER.fullmatch(narrow(cell))
        sign, scale = (parts["before"] or parts["after"] or "", parts["scale"]) if parts else ("", None)
        scaled = quantity.fraction if scale == "%" else quantity.abbreviated
        if not parts or (sign and not quantity.money) or (scale and not scaled):
            raise CellError(f"{quoted(cell)} is not a number. Write it like 1234.5, or blank for no value.")
        digits, exponent = parts["digits"], parts["exponent"] or "0"
        if len(digits.translate(_UNGROUP)) > limits.DIGITS:
            raise CellError(f"{quoted(cell)} is over the limit of {limits.DIGITS} digits. Round it.")
        if len(exponent) > 5 or abs(int(exponent)) > limits.EXPONENT:
            raise CellError(
                f"{quoted(cell)} has an exponent past the limit of ±{limits.EXPONENT}. Correct it."
            )
        if percent and isinstance(cell, Stored) and Decimal(cell) <= 1 and Decimal(cell):
            raise CellError(
                f"the heading says percent, but a cell shown as a percentage holds {cell} as a fraction. "
                "Take the % out of the heading, and give fractions."
            )
        minus = "-" if parts["minus"] in ("-", "−") or parts["inner"] else ""
        shift = int(exponent) + _SCALES.get("%" if percent else scale or "", 0)
        plain = digits if isinstance(cell, Stored) else self._unmarked(cell, digits)
        return Decimal(f"{minus}{plain}E{shift}"), sign

    def _unmarked(self, cell: str, digits: str) -> str:
        if digits.isdigit():
            return digits
        if not (readings := _readings(digits)):
            raise CellError(f"{quoted(cell)} is not a number: its separators are out of place. Retype it.")
        if "." not in digits and "," not in digits:
            return readings["."]
        mark, reason = self._mark
        if mark is None:
            choices = " or ".join(f"{trimmed(Decimal(n))} (--decimal-mark {m})" for m, n in readings.items())
            cause = f"{quoted(cell)} is ambiguous, and no other number in the file settles it."
            raise AmbiguityError(cell, f"{cause} Say whether it is {choices}.")
        if mark not in readings:
            raise CellError(
                f"{quoted(cell)} is not a number with a {_MARK_NAMES[mark]}, {reason}. "
                "Write all numbers one way, or set --decimal-mark."
            )
        return readings[mark]

    @cached_property
    def _mark(self) -> tuple[str | None, str]:
        """The file's decimal mark, if anything shows it, and why."""
        mark, reason = (self._given, "as was asked for") if self._given else self._mark_shown()
        self.description = _MARK_NAMES[mark] if mark else ""
        return mark, reason

    def _mark_shown(self) -> tuple[str | None, str]:
        commas = False
        for cells in self._all_cells():
            if _SAYS_NOTHING.fullmatch("\n".join(cells) + "\n"):
                continue
            votes: Counter[str] = Counter()
            examples: dict[str, str] = {}
            for cell in cells:
                if ("." in cell or "," in cell) and not isinstance(cell, Stored):
                    parts = _NUMBER.fullmatch(narrow(cell))
                    marks = list(_readings(parts["digits"])) if parts else []
                    commas = commas or (len(marks) > 1 and "," in cell)
                    if len(marks) == 1:
                        votes[marks[0]] += 1
                        examples.setdefault(marks[0], cell)
                        if votes.total() > 100:
                            break
            for mark, _ in votes.most_common(1):
                return mark, f"as in {quoted(examples[mark])}"
        # Between commas, 1.234 is what it is in our own files. Between semicolons it may be a thousand.
        return "." if self._delimiter == "," and not commas else None, "as in the other rows"
