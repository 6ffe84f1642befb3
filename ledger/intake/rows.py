"""The rows under a header: which of them are data, and which are notes or of the wrong length."""

import re
from collections.abc import Iterator, Sequence
from itertools import compress

from ledger.intake.columns import Slot, plain
from ledger.intake.dates import looks_like_date
from ledger.intake.layouts import Layout
from ledger.intake.names import Names
from ledger.intake.report import Report
from ledger.intake.tables import Batch, Row, Shape, is_blank
from ledger.intake.vendors import vendor_of
from ledger.wording import counted

_TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt")
_NOTE = re.compile(r"\s*(?:#|(?=[^;\t|]*$)(?:[*©]|[^\W\d_]).*[\s:])")


class Body:
    """The rows of a table under its header, which can be gone through more than once."""

    def __init__(self, layout: Layout, names: Names, report: Report) -> None:
        self._layout, self._names, self._report = layout, names, report
        self._shape = _shape(layout)
        vendor = vendor_of(layout.header.cells)
        self._side_markets = re.compile(vendor.side_markets) if vendor and vendor.side_markets else None

    def batches(self) -> Iterator[Batch]:
        for batch in self._layout.table.batches(self._shape):
            for row in batch.misfits:
                if not self.is_aside(row):
                    self._report.problem(self._misfit(row), row.number)
            for number in batch.short:
                self._report.tally("ended before the last columns, which were read as blank", number)
            yield self._main_market(batch)

    def cells_in(self, slots: Sequence[Slot]) -> Iterator[Sequence[str]]:
        """The cells of some columns, for working out how the file spells them."""
        yield [slot.constant for slot in slots if slot.column is None]
        if columns := sorted({slot.column for slot in slots if slot.column is not None}):
            for batch in self._layout.table.batches(self._shape):
                yield from (batch.columns[column] for column in columns)

    def is_aside(self, row: Row) -> bool:
        """Whether an unreadable row is no data at all: a blank, a repeated header, a total or a note."""
        if is_blank(row.cells):
            return True
        first, header = row.cells[0], self._layout.header.cells[: self._shape.width]
        if list(map(plain, row.cells[: len(header)])) == list(map(plain, header)):
            self._report.tally("repeated the header", row.number)
            return True
        leading = self._layout.fields[0]
        if (
            plain(first) in _TOTALS
            and leading.holds == "date"
            and self._layout.blocks[0][leading.name].column == 0
        ):
            self._report.tally("held a total, which was ignored", row.number)
            return True
        if is_blank(row.cells[1:]) and self._is_note(first):
            self._report.tally("held only a note, which was ignored", row.number)
            return True
        return False

    def _is_note(self, cell: str) -> bool:
        dated = any(map(looks_like_date, [cell, *re.split("[ ,]", cell)[:2]]))
        return bool(_NOTE.match(cell)) and not dated and not self._names.knows(cell)

    def _misfit(self, row: Row) -> str:
        fix = "Add those that are missing." if len(row.cells) < self._shape.width else (
            "Put quotes around a value that holds the separator, or give the extra column a heading."
        )  # fmt: skip
        return f"the row has {counted(len(row.cells), 'cell')}, but the header has {self._shape.width}. {fix}"

    def _main_market(self, batch: Batch) -> Batch:
        """A batch without the rows in which a vendor reuses a share's symbol, such as for its bonds."""
        if not self._side_markets:
            return batch
        kept = [not self._side_markets.fullmatch(cell.strip()) for cell in batch.columns[1]]
        for number, keep in zip(batch.numbers, kept, strict=True):
            if not keep:
                self._report.tally("gave a series other than the share itself, which was ignored", number)
        return Batch(list(compress(batch.numbers, kept)), [list(compress(c, kept)) for c in batch.columns])


def _shape(layout: Layout) -> Shape:
    """How many cells a row may have. Only our optional columns may be left off, at the row's end.

    Any other odd length may hide shifted cells.
    """
    header = layout.header.cells
    used = {
        slot.column: name
        for block in layout.blocks
        for name, slot in block.items()
        if slot.column is not None
    }
    headed = [at for at, cell in enumerate(header) if cell.strip()]
    width = max([*headed, *used]) + 1
    optional = {field.name for field in layout.fields if not field.required}
    fewest = width
    while layout.name == "long" and fewest > 1 and used.get(fewest - 1) in optional:
        fewest -= 1
    lengths = [len(row.cells) for row in layout.table.head if row.number > layout.last_row and row.cells[1:]]
    return Shape(layout.last_row, width, fewest, max(len(header), width, min(lengths, default=0)))
