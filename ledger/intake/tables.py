"""A file as rows of text cells, read a batch at a time."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

from ledger.errors import RefusedError
from ledger.intake import limits
from ledger.intake.report import Report


class Row(NamedTuple):
    number: int
    cells: Sequence[str]


class Shape(NamedTuple):
    """Where a table's data starts, and how many cells make a row."""

    after: int
    """The last row of the header."""
    width: int
    fewest: int
    most: int
    """The most cells that a row may have. Those past `width` must be blank."""


class Batch(NamedTuple):
    """Some rows of a table: their row numbers, and their cells by column."""

    numbers: Sequence[int]
    columns: Sequence[Sequence[str]]
    misfits: Sequence[Row] = ()
    """Rows with too few or too many cells."""
    short: Sequence[int] = ()
    """The numbers of rows that were filled up with blanks."""


class Table(Protocol):
    """One way to see a file: with one delimiter, or one of its sheets."""

    description: str
    name: str
    """The sheet's name, if the file is a workbook."""
    delimiter: str
    """The character between cells, if the file is text."""
    head: Sequence[Row]
    """The first rows that are not blank."""

    def batches(self, shape: Shape) -> Iterator[Batch]: ...


def is_blank(cells: Sequence[str]) -> bool:
    return not "".join(cells).strip()


def batch_of(rows: Iterable[tuple[int, Sequence[str]]], shape: Shape, report: Report) -> Batch:
    """Rows as columns. Blank rows are dropped, short rows filled up, and rows that do not fit kept apart."""
    numbers, fitted, misfits, short = [], [], [], []
    for number, cells in rows:
        text = "".join(cells)
        if len(text) > limits.FIELD_CHARACTERS and max(map(len, cells)) > limits.FIELD_CHARACTERS:
            raise field_too_long(report, number)
        if not text.strip():
            continue
        if len(cells) != shape.width:
            if not shape.fewest <= len(cells) <= shape.most or not is_blank(cells[shape.width :]):
                misfits.append(Row(number, cells))
                continue
            if len(cells) < shape.width:
                short.append(number)
            cells = [*cells[: shape.width], *[""] * (shape.width - len(cells))]
        numbers.append(number)
        fitted.append(cells)
    return Batch(numbers, list(zip(*fitted, strict=True)) or [()] * shape.width, misfits, short)


def field_too_long(report: Report, row: int) -> RefusedError:
    return report.refusal(
        f"a field is over the limit of {limits.FIELD_CHARACTERS:,} characters. "
        "Shorten it, or look for a quotation mark that is never closed.",
        row,
    )
