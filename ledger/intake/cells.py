"""Cells that hold text: ids, names, codes and keywords."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from datetime import time
from typing import NamedTuple

from ledger.intake import limits
from ledger.intake.report import CellError, quoted
from ledger.wording import FORMULA_STARTS, nearest

_NO_VALUE = frozenset(
    {"", "-", "--", "---", "–", "—", ".", "na", "n/a", "n.a.", "<na>", "null", "none", "nil", "\\n", "nat"}
    | {"#n/a", "#na", "#n/a n/a", "#n/a field not applicable", "#nv", "k.a.", "k. a.", "n.v.", "n/v"}
)
_CLOCK = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))? ?([ap]m)?", re.ASCII)
_MINOR_UNITS = {"GBp": "GBX", "ZAc": "ZAC", "ILa": "ILA", "ILs": "ILA", "ZAX": "ZAC"}
_COMMON = {"common_stock", "common_share", "common_shares", "stammaktie", "ord"}
_COMMON |= {"ordinary", "ordinary_share", "ordinary_shares", "ordinary_stock"}


class Column(NamedTuple):
    """A column's cells in their one stored spelling. A cell with no value, or with a problem, is blank."""

    values: list[str]
    problems: dict[int, str]
    """What is wrong with each cell that cannot be read, by its place in the column."""
    signs: Mapping[int, str] = {}
    """The currency signs that were dropped from numbers."""
    full: bool = False
    """Whether the column is known to have no blank, which saves looking for any."""

    def blanks(self) -> list[int]:
        if self.full or all(self.values):
            return []
        return [at for at, value in enumerate(self.values) if not value]


class Spellings(dict[str, str]):
    """Reads a column whose cells repeat, parsing each spelling once."""

    def __init__(self, parse: Callable[[str], str]) -> None:
        self._parse = parse
        self._bad: dict[str, str] = {}
        self._full = True

    def __missing__(self, cell: str) -> str:
        try:
            self[cell] = self._parse(cell)
        except CellError as error:
            self[cell], self._bad[cell] = "", str(error)
        self._full = self._full and bool(self[cell])
        return self[cell]

    def __call__(self, cells: Sequence[str]) -> Column:
        values = list(map(self.__getitem__, cells))
        bad = self._bad
        problems = {at: bad[cell] for at, cell in enumerate(cells) if cell in bad} if bad else {}
        return Column(values, problems, full=self._full)


def has_no_value(cell: str) -> bool:
    """Whether a cell is blank, or holds a placeholder such as "-", "n/a" or "#N/A"."""
    return cell.strip().lower() in _NO_VALUE


def narrow(cell: str) -> str:
    """A cell without spaces around it, and with full-width letters and digits as ordinary ones."""
    if cell.isascii():
        return cell.strip()
    return "".join(chr(ord(c) - 0xFEE0) if 0xFF01 <= ord(c) <= 0xFF5E else c for c in cell).strip()


def _unguarded(cell: str) -> str:
    """A cell without the apostrophe that our own CSV puts before text that looks like a formula."""
    return cell[1:] if cell[:1] == "'" and cell[1:].startswith(FORMULA_STARTS) else cell


def identifier(cell: str) -> str:
    """An id as it is written. Placeholders are not looked for, so NA and NULL are ids like any other."""
    name = unicodedata.normalize("NFC", _unguarded(cell.strip()).replace("\xa0", " "))
    if not name.isprintable():
        raise CellError(f"{quoted(name)} holds a control or invisible character. Retype it.")
    if len(name) > limits.ID_CHARACTERS:
        raise CellError(f"{quoted(name)} is over the limit of {limits.ID_CHARACTERS} characters. Shorten it.")
    return name


def text(cell: str) -> str:
    """Free text on one line. A control character is refused."""
    words = unicodedata.normalize(
        "NFC", re.sub(r"\s*[\t\r\n]\s*", " ", _unguarded(cell.strip()).replace("\xa0", " "))
    )
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in words):
        raise CellError(f"{quoted(words)} holds a control character. Retype it.")
    return words


def label(cell: str) -> str:
    """Text that groups rows. A placeholder such as "n/a" gives a blank, so that it forms no group."""
    return "" if has_no_value(cell) else text(cell)


def _code(cell: str, shape: str, what: str) -> str:
    code = narrow(cell)
    if re.fullmatch(shape, code, re.IGNORECASE | re.ASCII) and code.lower() not in ("null", "none"):
        return code.upper()
    if has_no_value(cell):
        return ""
    raise CellError(f"{quoted(cell)} is not {what}.")


def currency(cell: str) -> str:
    """A currency code in capitals. Letter case tells pence from pounds: GBp gives GBX, and gbp gives GBP."""
    return _MINOR_UNITS.get(narrow(cell)) or _code(
        cell, "[A-Z]{3}", "a currency. Use its three-letter ISO 4217 code, such as USD, or GBX for pence"
    )


def country(cell: str) -> str:
    code = _code(cell, "[A-Z]{2}", "a country. Use its two-letter ISO 3166 code, such as US")
    if code == "UK":
        raise CellError("UK is not an ISO 3166 code. Use GB.")
    return code


def exchange(cell: str) -> str:
    code = _code(cell, "[A-Z0-9]{4}", "an exchange. Use its four-character MIC, such as XNYS or XNAS")
    if code == "NYSE":
        raise CellError("NYSE is not a MIC. Use XNYS.")
    return code


def isin(cell: str) -> str:
    """An ISIN whose check digit is right. Under ISO 6166, letters count as 10 to 35 in a Luhn check."""
    code = _code(cell, "[A-Z]{2}[A-Z0-9]{9}[0-9]", "an ISIN. Give all 12 characters, or leave it blank")
    digits = "".join(str(int(character, 36)) for character in code)
    if sum(sum(divmod(int(digit) << at % 2, 10)) for at, digit in enumerate(reversed(digits))) % 10:
        raise CellError(f"the ISIN {code} fails its check digit. Look for a mistyped character.")
    return code


def keyword(cell: str) -> str:
    """A cell in lower case with underscores between its words: "Spin-Off" gives "spin_off"."""
    return "_".join(re.findall(r"[^\s_-]+", label(narrow(cell)).lower()))


def security_kind(cell: str) -> str:
    return "common" if (kind := keyword(cell)) in _COMMON else kind


def one_of(choices: Sequence[str], **other_names: str) -> Callable[[str], str]:
    """A reader for cells that hold one of some keywords, or one of the `other_names` for them."""

    def choose(cell: str) -> str:
        word = other_names.get(keyword(cell), keyword(cell))
        if word and word not in choices:
            raise CellError(f"{quoted(cell)} is not allowed here. {nearest(word, choices)}")
        return word

    return choose


def time_of_day(cell: str) -> str:
    """A time as it is stored: "1:00 pm" gives "13:00:00"."""
    if has_no_value(cell):
        return ""
    if clock := _CLOCK.fullmatch(narrow(cell).lower()):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
        return time(hour, int(clock[2]), int(clock[3] or 0)).isoformat()
    raise CellError(f"{quoted(cell)} is not a time of day. Write the local time, such as 13:00.")
