import hashlib
import io
import sys
from datetime import date
from decimal import Decimal

import pytest

from ledger.errors import RefusedError
from ledger.events.market import ClosesRecorded
from ledger.intake import ReadOptions, read, read_levels
from ledger.intake.reading import OfficialLevel

CLEAN = (
    "date,security,close,volume\n2024-03-04,ACME,1234.5,1200\n2024-03-15,ACME,1250,\n2024-03-15,NA,0.25,7\n"
)
STORED = [
    ClosesRecorded(date(2024, 3, 4), "ACME", "1234.5", "1200"),
    ClosesRecorded(date(2024, 3, 15), "ACME|NA", "1250|0.25", "|7"),
]
SPELLINGS = {
    "clean": CLEAN,
    "marked UTF-8": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "unmarked UTF-16": CLEAN.encode("utf-16-be"),
    "carriage returns": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "spaces": CLEAN.replace(",", " , "),
    "a separator ends each row": CLEAN.replace("\n", ",\n"),
    "titles and blank rows": "Closing prices\nDesk:,Equities\n\n" + CLEAN.replace("1200\n", "1200\n,,,\n \n"),
    "notes and a total": CLEAN + "Total,,2484.75,1207\nSource: the exchange\n# end\n",
    "two files joined": CLEAN.replace("1200\n", "1200\ndate,security,close,volume\n"),
    "German": (
        "sep=;\nDatum;Kürzel;Schlusskurs;Stück\n04.03.2024;ACME;1.234,50;1.200\n"
        "15.03.2024;ACME;1.250,00;-\n15.03.2024;NA;0,25;7\n"
    ).encode("cp1252"),
    "American": (
        ' Trade Date ,TICKER,Closing Price,Vol.\n3/4/2024,ACME,"$1,234.50",1.2K\n'
        '3/15/2024,ACME,"$1,250",N/A\n3/15/2024,NA,$.25,7\n'
    ),
    "columns and rows in another order": (
        "volume,close,security,date\n7,2.5E-1,NA,15 Mar 2024\n,1'250,ACME,20240315\n"
        "1200.0,1 234.5,ACME,45355\n"
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_spelling_gives_the_events_of_the_clean_file(reader, spelling):
    assert reader.read("prices", SPELLINGS[spelling]).deliveries == STORED


@pytest.mark.parametrize(
    "day",
    ["2024/3/4", "4.3.24", "04-MAR-2024", "March 4, 2024", "4. März 2024", "Mon, 4 Mar 2024", "2024年3月4日",
     "2024-03-04 00:00:00+09:00", "2024-03-04T16:00:00"],
)  # fmt: skip
def test_dates_in_their_usual_spellings(reader, day):
    assert reader.closes(f'date,security,close\n"{day}",ACME,1\n') == ["2024-03-04 ACME 1"]


def test_a_date_that_nothing_settles_is_refused_with_the_option(reader):
    text = "date,security,close\n03/04/2024,ACME,10\n"

    assert "file.csv, row 2, column date: '03/04/2024' is ambiguous" in reader.refusal("prices", text)
    assert "2024-04-03 (--date-order dmy)" in reader.refusal("prices", text)
    assert reader.closes(text, date_order="mdy") == ["2024-03-04 ACME 10"]


def test_one_date_far_down_settles_the_order(reader):
    text = "date,security,close\n" + "03/04/2024,ACME,10\n" * 9000 + "13/04/2024,ACME,11\n"

    assert reader.closes(text) == ["2024-04-03 ACME 10", "2024-04-13 ACME 11"]


def test_dates_in_two_orders_are_refused(reader):
    assert "row 3" in reader.refusal("prices", "date,security,close\n13/04/2024,ACME,1\n04/14/2024,ACME,1\n")


@pytest.mark.parametrize(("row", "number"), [(",", '"1,234"'), (";", "1,234"), (";", "1.234")])
def test_a_number_that_nothing_settles_is_refused_with_the_option(reader, row, number):
    text = row.join(["date", "security", "close\n2024-03-04", "ACME", number])

    assert "--decimal-mark" in reader.refusal("prices", text)
    assert {reader.closes(text, decimal_mark=mark)[0].split()[2] for mark in ".,"} == {"1.234", "1234"}


def test_numbers_with_two_decimal_marks_are_refused(reader):
    text = "date;security;close\n2024-03-04;ACME;1,5\n2024-03-05;ACME;1,6\n2024-03-06;ACME;1.7\n"

    assert "row 4, column close: '1.7' is not a number with a decimal comma" in reader.refusal("prices", text)


@pytest.mark.parametrize(
    "close", ["NaN", "inf", "1_0", "0", "0.00", "-5", "(5)", "#REF!", "1.2.3", "5%", "12k"]
)
def test_what_is_no_price_is_refused(reader, close):
    assert "row 2, column close" in reader.refusal(
        "prices", f"date,security,close\n2024-03-04,ACME,{close}\n"
    )


def test_only_zeros_after_the_point_are_dropped(reader):
    text = "date,security,close\n2024-03-04,ACME,100.00\n2024-03-05,ACME,10.10\n"

    assert reader.closes(text) == ["2024-03-04 ACME 100", "2024-03-05 ACME 10.1"]
    assert reader.closes(text + "2024-03-06,ACME,200\n")[2] == "2024-03-06 ACME 200"


def test_a_day_with_no_close_gives_no_fact_and_a_warning(reader):
    text = "date,security,close\n2024-03-04,ACME,null\n2024-03-05,ACME,10\n"

    assert reader.closes(text) == ["2024-03-05 ACME 10"]
    assert "1 row had no close, and gave no fact (row 2)" in reader.warnings("prices", text)


@pytest.mark.parametrize(
    "text",
    [
        "date,security,close\n2024-03-04,LOND,£14.55\n",
        "date,security,close (GBP)\n2024-03-04,LOND,14.55\n",
        "date,security,close,currency\n2024-03-04,LOND,14.55,GBP\n",
    ],
)
def test_pounds_are_not_taken_for_pence(reader, text):
    assert "GBX" in reader.refusal("prices", text)


@pytest.mark.parametrize("row", ["2024-03-05,ACME,1,234,", "2024-03-05,ACME", "2024-03-05,ACME,1,2,3"])
def test_a_row_whose_cells_may_have_shifted_is_refused(reader, row):
    assert "row 5: the row has" in reader.refusal("prices", f"{CLEAN}{row}\n")


def test_a_file_that_was_cut_off_is_refused(reader):
    assert "row 5: the file ends in the middle" in reader.refusal("prices", CLEAN + "2024-03-18,ACME,12")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Société Générale", "cp1252"), ("Сбербанк России", "cp1251"), ("任天堂ゲーム", "cp932")],
)
def test_a_legacy_code_page_is_found_and_shown(reader, name, encoding):
    content = f"security,name,currency\nX,{name},EUR\n".encode(encoding)

    assert reader.facts("securities", content)[0].name == name
    assert encoding in reader.warnings("securities", content)


def test_an_encoding_can_be_given(reader):
    content = "security,name,currency\nX,Żywiec,PLN\n".encode("cp1250")

    assert reader.facts("securities", content, encoding="cp1250")[0].name == "Żywiec"
    assert "--encoding" in reader.refusal("securities", content, encoding="klingon")


def test_the_source_records_the_file_and_how_it_was_read(reader):
    source = reader.read("prices", SPELLINGS["German"]).source

    assert (source.name, source.sha256) == ("file.csv", hashlib.sha256(SPELLINGS["German"]).hexdigest())
    for words in ("cp1252", "semicolons", "day first", "decimal comma", "close from 'Schlusskurs'"):
        assert words in source.read_as


def test_standard_input(reader, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode())))

    (reading,) = read("prices", ["-"], ReadOptions(), reader.directory)

    assert (reading.source.name, reading.deliveries) == ("standard input", STORED)


def test_in_a_folder_a_file_may_be_named_after_its_security(reader):
    for name in ("BOLT.csv", "ACME.csv", ".hidden", "Thumbs.db", "desktop.ini"):
        reader.write("Date,Close\n2024-03-04,10\n", f"closes/{name}")

    readings = read("prices", [reader.folder / "closes"], ReadOptions(), reader.directory)

    assert [reading.deliveries[0].securities for reading in readings] == ["ACME", "BOLT"]


def test_the_problems_of_all_files_come_together(reader):
    first = reader.write("date,security,close\n2024-02-30,ACME,10\n2024-03-04,ACME,ten\n", "a.csv")
    second = reader.write("date,security,close\n2024-03-04,ACNE,10\n", "b.csv")

    with pytest.raises(RefusedError) as refused:
        read("prices", [first, second], ReadOptions(), reader.directory)

    places = [line.split(":")[0] for line in str(refused.value).splitlines()]
    assert places == [
        "a.csv, row 2, column date",
        "a.csv, row 3, column close",
        "b.csv, row 2, column security",
    ]


def test_a_missing_or_empty_file_is_refused(reader):
    assert "no such file" in reader.refusal("prices", reader.folder / "absent.csv")
    assert "empty" in reader.refusal("prices", "")


def test_official_levels_are_read_in_the_same_dialects(reader):
    path = reader.write("Datum;Indexstand;Divisor;Series\n15.03.2024;2.761,23;;B\n14.03.2024;99,5;1,25;B\n")

    assert read_levels(path, ReadOptions())[1] == [
        OfficialLevel(date(2024, 3, 14), Decimal("99.5"), Decimal("1.25"), "B"),
        OfficialLevel(date(2024, 3, 15), Decimal("2761.23"), None, "B"),
    ]


def test_two_official_levels_for_one_day_are_refused(reader):
    with pytest.raises(RefusedError, match="row 3, column level"):
        read_levels(reader.write("date,level\n2024-03-15,100\n2024-03-15,101\n"), ReadOptions())
