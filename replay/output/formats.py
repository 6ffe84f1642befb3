"""Writes results as JSON and CSV. Decimals stay exact, and users' text never becomes a formula."""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, time
from decimal import Decimal
from functools import cache
from types import SimpleNamespace
from typing import Any, NamedTuple

from ledger.wording import FORMULA_STARTS, as_text


def fields_of(row: Any) -> dict[str, Any]:
    """Give the fields of a mapping, a named tuple or an attrs instance, by name.

    An attrs field whose metadata has `reported: False` is left out.
    """
    if isinstance(row, Mapping):
        return dict(row)
    if isinstance(row, tuple):
        return dict(zip(row._fields, row, strict=True))  # type: ignore[attr-defined]
    shape: Any = type(row)
    return {name: getattr(row, name) for name in _reported(shape)}


def columns_of(shape: Any) -> list[str]:
    """Give the names of the reported fields of a named tuple's class or an attrs class."""
    return list(_reported(shape) if _is_attrs(shape) else shape._fields)


def _is_attrs(shape: Any) -> bool:
    """It reads the attribute that attrs documents, because importing attrs would slow `--help`."""
    return hasattr(shape, "__attrs_attrs__")


@cache
def _reported(shape: Any) -> tuple[str, ...]:
    return tuple(field.name for field in shape.__attrs_attrs__ if field.metadata.get("reported", True))


def as_data(value: Any) -> Any:
    """Turn a result into plain lists, dictionaries and scalars, with decimals and dates as strings."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Decimal | date | time):
        return as_text(value)
    if isinstance(value, Mapping) or _is_attrs(type(value)) or hasattr(value, "_fields"):
        return {as_text(key): as_data(item) for key, item in fields_of(value).items()}
    return [as_data(item) for item in value]


def json_text(value: Any) -> str:
    return json.dumps(as_data(value), indent=2) + "\n"


def csv_text(columns: Sequence[str], rows: Iterable[Any]) -> str:
    """Write rows as CSV, with an apostrophe before any text that a spreadsheet would take for a formula.

    The text =A1 is written as '=A1, while the number -5 stays -5.
    """
    lines: list[str] = []
    # The writer quotes only those line breaks that its own terminator holds.
    writer = csv.writer(SimpleNamespace(write=lines.append), lineterminator="\r\n")
    writer.writerow(columns)
    writer.writerows([_csv_cell(values.get(column)) for column in columns] for values in map(fields_of, rows))
    return "".join(f"{line[:-2]}\n" for line in lines)


def _csv_cell(value: Any) -> str:
    text = as_text(value)
    formula = not isinstance(value, Decimal | int) and text.lstrip(" ").startswith(FORMULA_STARTS)
    return f"'{text}" if formula else text


class Sheet(NamedTuple):
    rows: Sequence[dict[str, Any]]
    columns: list[str]
