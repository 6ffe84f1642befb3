import io
import zipfile
from datetime import date

from openpyxl import Workbook

from ledger.intake import limits

TABLE = [["date", "security", "close"], [date(2024, 3, 4), "ACME", 1.234], ["2024-03-05", "NA", 0.1]]
CLOSES = ["2024-03-04 ACME 1.234", "2024-03-05 NA 0.1"]


def workbook(**sheets):
    book, content = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def rewritten(content, change):
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return copy.getvalue()


def test_a_workbook_gives_its_numbers_as_they_were_typed(reader):
    assert reader.closes(workbook(Notes=[["Read me"]], Data=TABLE)) == CLOSES


def test_rows_keep_their_numbers_when_the_table_is_not_in_the_corner(reader):
    rows = [[], [], *([None, *row] for row in TABLE), [None, date(2024, 3, 6), "ACME", "#REF!"]]

    assert "row 6, column close: '#REF!'" in reader.refusal("prices", workbook(Data=rows))


def test_a_formula_that_was_never_calculated_is_not_a_blank(reader):
    assert "#NOT-CALCULATED" in reader.refusal(
        "prices", workbook(Data=[*TABLE, ["2024-03-06", "NA", "=C3*2"]])
    )


def test_a_numeric_ticker_is_not_given_a_point(reader):
    reader.record("4063")

    assert reader.closes(workbook(Data=[TABLE[0], [date(2024, 3, 4), 4063, 5]])) == ["2024-03-04 4063 5"]


def test_two_sheets_that_fit_need_the_option(reader):
    content = workbook(March=TABLE, April=TABLE[:2])

    assert "--sheet" in reader.refusal("prices", content)
    assert reader.closes(content, sheet="april") == CLOSES[:1]
    assert "Did you mean April?" in reader.refusal("prices", content, sheet="Apirl")


def test_a_workbook_that_unpacks_past_the_limit_is_refused(reader, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 1 << 20)
    padded = rewritten(workbook(Data=TABLE), lambda xml: xml + b" " * (2 << 20))

    assert "over the limit of 1 MiB" in reader.refusal("prices", padded)


def test_a_stray_cell_in_the_far_corner_is_refused_before_it_takes_all_memory(reader):
    stray = rewritten(workbook(Data=TABLE), lambda xml: xml.replace(b'r="C3"', b'r="XFD1048576"'))

    assert "Delete stray cells" in reader.refusal("prices", stray)


def test_a_damaged_workbook_is_refused(reader):
    assert "damaged" in reader.refusal("prices", workbook(Data=TABLE)[:900])
