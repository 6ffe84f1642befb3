"""Tables in text: CSV, TSV and their like."""

import csv
import io
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import TextIO

from ledger.intake import limits
from ledger.intake.files import File
from ledger.intake.report import Report
from ledger.intake.tables import Batch, Row, Shape, batch_of, field_too_long, is_blank

DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_CHUNK = 1 << 16
"""The characters in a batch: few enough for its cells to stay in the processor's cache."""
_FEWEST_ROWS = 64
"""The fewest rows in a batch, so that a wide table does not pay for each column every few rows."""


class DelimitedTable:
    """A text file read with one delimiter. A row's number is that of the line on which it starts."""

    name = ""

    def __init__(self, file: File, encoding: str, delimiter: str, report: Report) -> None:
        self._file, self._encoding, self.delimiter, self._report = file, encoding, delimiter, report
        self.description = f"CSV, {encoding}, {DELIMITERS[delimiter]}"
        self.head: Sequence[Row] = self._head()

    def batches(self, shape: Shape) -> Iterator[Batch]:
        with self._open() as stream:
            done = sum(1 for _ in islice(self._lines(stream, 0), shape.after))
            size = min(max(_CHUNK, shape.width * _FEWEST_ROWS * 8), limits.LINE_CHARACTERS * 4)
            while text := stream.read(size):
                text += next(self._lines(stream, done + text.count("\n")), "")
                ends_open = not text.endswith("\n")
                text += "\n" if ends_open else ""
                if batch := self._split(text, done, shape):
                    done += len(batch.numbers)
                else:
                    rows, done = self._parse(text, stream, done)
                    batch = batch_of(rows, shape, self._report)
                    if ends_open and len(rows) > 1 and list(batch.short) == [done]:
                        cause = "the file ends in the middle of this row, as if it was cut off."
                        self._report.problem(f"{cause} Fetch it again, or complete the row.", done)
                yield batch

    def _open(self) -> TextIO:
        return io.TextIOWrapper(
            self._file.open(), "utf-8-sig" if self._encoding == "utf-8" else self._encoding
        )

    def _lines(self, stream: TextIO, done: int) -> Iterator[str]:
        while line := stream.readline(limits.LINE_CHARACTERS + 1):
            done += 1
            if len(line) > limits.LINE_CHARACTERS:
                cause = f"the row is over the limit of {limits.LINE_CHARACTERS:,} characters."
                raise self._report.refusal(
                    f"{cause} Check that this is a table, with one row to a line.", done
                )
            yield line

    def _head(self) -> list[Row]:
        """The first rows, read leniently: the delimiter may be wrong, and a title may hold anything."""
        rows, done = [], 0
        with self._open() as stream, suppress(csv.Error):
            lines = islice(self._lines(stream, 0), limits.HEAD_ROWS)
            reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
            for cells in reader:
                if not is_blank(cells):
                    rows.append(Row(done + 1, cells))
                done = reader.line_num
        return rows

    def _split(self, text: str, done: int, shape: Shape) -> Batch | None:
        """The quick way to a batch, with no list for each row. None if rows are quoted, uneven or long."""
        step = limits.FIELD_CHARACTERS // 2
        if '"' in text or any(text.find("\n", at, at + step) < 0 for at in range(0, len(text), step)):
            return None
        mark, count = self.delimiter, text.count("\n")
        cells = text.replace("\n", f"{mark}\n{mark}").split(mark)
        stride = shape.width + 1
        if len(cells) != count * stride + 1 or cells[shape.width :: stride].count("\n") != count:
            return None
        return Batch(range(done + 1, done + count + 1), [cells[at:-1:stride] for at in range(shape.width)])

    def _parse(self, text: str, stream: TextIO, done: int) -> tuple[list[tuple[int, list[str]]], int]:
        """The rows that start in `text`, and the last line read: a quoted field may run on past it."""
        count = text.count("\n")
        lines = chain(io.StringIO(text), self._lines(stream, done + count))
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        rows, read = [], 0
        try:
            for cells in reader:
                rows.append((done + read + 1, cells))
                if (read := reader.line_num) >= count:
                    break
        except csv.Error as error:
            if "limit" in str(error):
                raise field_too_long(self._report, done + read + 1) from None
            raise self._report.refusal(
                'a quotation mark is never closed, or text follows it. Inside quotes, write one as "".',
                done + read + 1,
            ) from None
        return rows, done + read
