"""Tables and figures as plain text, for a terminal or a notice."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from ledger.wording import as_text
from replay.output.formats import fields_of

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_TABLE_PLACES = 10
_WIDEST_TEXT = 90


def printable(text: str) -> str:
    """Spell out control characters, so that the text stays on one line and a terminal acts on none of it."""
    return _CONTROLS.sub(lambda control: ascii(control[0])[1:-1], text)


def table(rows: Iterable[Any], columns: Sequence[str], indent: str = "") -> list[str]:
    """Lay rows out in aligned columns, with numbers to the right.

    Rich only measures wide characters. Its own tables wrap to the terminal, and take seconds over ten years
    of levels.
    """
    values = [[row.get(column) for column in columns] for row in map(fields_of, rows)]
    cells = [list(columns), *([cell(value) for value in row] for row in values)]
    numeric = [any(type(row[n]) in (Decimal, int) for row in values) for n in range(len(columns))]
    widths = [max(_width(row[n]) for row in cells) for n in range(len(columns))]

    def padded(text: str, width: int, right: bool) -> str:
        gap = " " * (width - _width(text))
        return gap + text if right else text + gap

    return [(indent + "  ".join(map(padded, row, widths, numeric))).rstrip() for row in cells]


def cell(value: Any) -> str:
    """Give a value as a table shows it: a time to the second, and text cut to 90 characters.

    A number with over 12 decimals is cut, not rounded, to 10: 0.6666666666666 shows as 0.6666666666….
    """
    text = as_text(value)
    if isinstance(value, Decimal):
        whole, _, fraction = text.partition(".")
        return f"{whole}.{fraction[:_TABLE_PLACES]}…" if len(fraction) > _TABLE_PLACES + 2 else text
    if isinstance(value, datetime):
        return f"{text[:19]}Z"
    text = printable(text)
    return text if len(text) <= _WIDEST_TEXT else f"{text[: _WIDEST_TEXT - 1]}…"


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
