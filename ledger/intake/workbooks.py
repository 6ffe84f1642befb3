"""Tables in xlsx workbooks."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from datetime import date, time
from decimal import Decimal
from itertools import islice

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ledger.intake import limits
from ledger.intake.files import File
from ledger.intake.numbers import Stored
from ledger.intake.report import Report, quoted
from ledger.intake.tables import Batch, Row, Shape, batch_of, is_blank
from ledger.wording import nearest

_DAMAGE = (zipfile.BadZipFile, zlib.error, CalamineError, EOFError, RuntimeError, ValueError, OverflowError)
_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)([0-9]{1,15})""")
_STRINGS = re.compile(rb"""uniqueCount\s*=\s*["']([0-9]{1,20})""")
_ERROR_CELL = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*\bt=)["']e["']""")
_UNCALCULATED = re.compile(rb'<c( r="\w+")(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_ROW, _CELL = re.compile(rb"<(?:\w+:)?row\b"), re.compile(rb"<(?:\w+:)?c\b")
_CELLS_TO_A_BATCH = 50_000


class Sheet:
    delimiter = ""

    def __init__(self, sheet: CalamineSheet, report: Report) -> None:
        self._sheet, self._report = sheet, report
        self.name = sheet.name
        self.description = f"xlsx, sheet {quoted(sheet.name)}"
        first = islice(self._rows(), limits.HEAD_ROWS)
        self.head: Sequence[Row] = [row for row in first if not is_blank(row.cells)]

    def batches(self, shape: Shape) -> Iterator[Batch]:
        rows = islice(self._rows(), shape.after, None)
        while some := list(islice(rows, _CELLS_TO_A_BATCH // shape.width + 1)):
            yield batch_of(some, shape, self._report)

    def _rows(self) -> Iterator[Row]:
        if self._sheet.start is None:
            return
        try:
            for number, cells in enumerate(self._sheet.iter_rows(), 1):
                yield Row(number, [_text(cell) for cell in cells])
        except _DAMAGE:
            raise self._report.refusal("a cell is damaged. Open the workbook and save it again.") from None


def sheets_of(file: File, wanted: str | None, report: Report) -> list[Sheet]:
    """The sheet that is asked for by name, or else all the visible sheets."""
    try:
        with CalamineWorkbook.from_filelike(_vetted(file, report)) as book:
            tables = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
            if wanted is None:
                names = [sheet.name for sheet in tables if sheet.visible == SheetVisibleEnum.Visible]
            elif not (names := [one.name for one in tables if one.name.casefold() == wanted.casefold()]):
                hint = nearest(wanted, (sheet.name for sheet in tables))
                raise report.refusal(f"--sheet {quoted(wanted)} is not in the workbook. {hint}")
            return [Sheet(book.get_sheet_by_name(name), report) for name in names]
    except _DAMAGE:
        raise report.refusal("the workbook is damaged or locked. Save it again, as xlsx or CSV.") from None


def _vetted(file: File, report: Report) -> io.BytesIO:
    """A copy of the workbook's XML that is safe to load."""
    copy = io.BytesIO()
    with file.open() as stream, zipfile.ZipFile(stream) as source, zipfile.ZipFile(copy, "w") as target:
        parts = {part.filename: part for part in source.infolist()}
        if "xl/workbook.xml" not in parts:
            raise report.refusal(
                "the file is an archive, not an xlsx workbook. Unpack it, or save it as xlsx."
            )
        if sum(part.file_size for part in parts.values()) > limits.WORKBOOK_BYTES:
            size = f"{limits.WORKBOOK_BYTES >> 20} MiB"
            raise report.refusal(
                f"unpacked, the workbook is over the limit of {size}. Save the table as CSV."
            )
        cells = 0
        for name, part in parts.items():
            if name.lower().endswith((".xml", ".rels")):
                with source.open(part) as packed:
                    xml = packed.read(part.file_size)  # Never more than it declares.
                if (cells := cells + _extent(xml)) > limits.SHEET_CELLS:
                    raise report.refusal(
                        f"the sheets span more than the limit of {limits.SHEET_CELLS:,} cells. "
                        "Delete stray cells far from the table, or save the table as CSV."
                    )
                target.writestr(name, _with_errors_as_text(xml))
    copy.seek(0)
    return copy


def _with_errors_as_text(xml: bytes) -> bytes:
    """Turns #REF! and uncalculated formulas into text, since the loader would give blanks for them."""
    if b'"e"' in xml or b"'e'" in xml:
        xml = _ERROR_CELL.sub(rb'\1"str"', xml)
    return _UNCALCULATED.sub(rb'<c\1 t="str"><v>#NOT-CALCULATED</v></c>', xml) if b"</f>" in xml else xml


def _extent(xml: bytes) -> int:
    """How many cells the loader would make room for. One cell in a far corner can ask for all memory."""
    if b"sheetData" not in xml:
        declared = _STRINGS.search(xml)
        return int(declared[1]) if declared and int(declared[1]) > limits.SHEET_CELLS else 0
    letters, height = set(), 0
    for reference in _REFERENCE.finditer(xml):
        letters.add(reference[1])
        height = max(height, int(reference[2]))
    width = max([1, *map(_column_number, letters)])
    if len(_CELL.findall(xml)) > xml.count(b'c r="'):  # A cell with no reference follows the one before.
        rows = _ROW.split(xml)
        height, width = height + len(rows), width + max(len(_CELL.findall(row)) for row in rows)
    return height * width


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:9].upper())))


def _text(cell: object) -> str:
    if isinstance(cell, float):
        # The shortest decimal that gives this float is the one that was typed.
        return Stored(format(Decimal(repr(cell)), "f").removesuffix(".0"))
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)
