import io
import random
import zipfile
from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from ledger.codec import converter
from ledger.errors import RefusedError
from ledger.events.base import deliver
from ledger.intake import KINDS, ReadOptions, limits, read_addresses

ROW = "date,security,close\n2024-03-04,ACME,"
SAMPLES = [
    ("securities", "security,name,currency,country,isin,first_traded\nX,Ex,USD,US,US0378331005,2024-03-14\n"),
    ("aliases", "date,alias,security,until\n2024-03-14,A,ACME,2024-05-01\n2024-06-14,A,BOLT,\n"),
    ("prices", "date,security,close,volume\n2024-03-14,ACME,10.5,100\n2024-03-14,BOLT,20,\n"),
    ("prices", "Datum;ACME;BOLT\n14.03.2024;10,5;1.000,5\n15.03.2024;;2\n"),
    ("prices", "Price,Close,Volume\nTicker,ACME,ACME\nDate,,\n2024-03-14,10.5,100\n"),
    ("prices", "Ticker,2024-03-14,2024-03-15\nACME,10,11\n"),
    ("fx", "Date,USD,JPY,\n2024-03-14,1.08,160,\n"),
    ("fx", "date,base,quote,rate\n2024-03-14,EUR,USD,1.08\n"),
    ("shares", "date,security,shares,free_float,announced\n2024-03-14,ACME,100,0.5,2024-03-01\n"),
    ("taxes", "date,country,rate,table\n2024-03-14,US,0.3,T\n"),
    ("actions", "ex_date,security,type,held,received,price,other\n2024-03-14,ACME,spin_off,1,2,3,BOLT\n"),
    ("actions", "Date,Ticker,Dividends,Stock Splits\n2024-03-14,ACME,0.5,0\n2024-03-15,ACME,0,3\n"),
    ("baskets", "effective_date,security,weight,reserve\n2024-03-14,ACME,1,\n2024-03-14,BOLT,,1\n"),
    ("profiles", "date,index,security,revenue_share\n2024-03-14,TEST,ACME,0.5\n"),
    ("holders", "date,security,holder,group,stake\n2024-03-14,ACME,State,government,0.5\n"),
    ("limits", "date,security,limit\n2024-03-14,ACME,0.5\n"),
    ("sessions", "date,exchange,status,closes_at\n2024-03-14,XNYS,early,13:00\n"),
]
SCRAPS = [
    *',;\t\n\r"|%$€-+.0 9e/:\x00\x1b²٣İ', "", "N/A", "NaN", "1e30", "1,234", "03/04/05", "0000-00-00",
    "9" * 45, "close", "date", "Total", "ACME", "\n\n", ",,", "13:00 pm", "1:0",
]  # fmt: skip
OPTIONS = [
    {}, {}, {}, {}, {"security": "ACME"}, {"skip_unknown": True}, {"decimal_mark": ","},
    {"date_order": "ymd"}, {"encoding": "utf-16"}, {"encoding": "idna"}, {"encoding": "unicode_escape"},
    {"columns": {"date": ""}}, {"columns": {"security": "close"}}, {"columns": {"security": ""}},
    {"security": ""},
]  # fmt: skip


@pytest.mark.parametrize(
    ("tail", "words"),
    [
        ("1" * 41, "40 digits"),
        ("1e31", "exponent"),
        ("1e" + "9" * 5000, "exponent"),
        ("1" * 10_001, "10,000 characters"),
        ('"' + "1\n" * 100_000, "quotation mark"),
        ("1," * 600_000, "1,000,000 characters"),
        ("1\n1024-03-04,ACME,1", "1800 to 2199"),
        ("x\n" + "2024-03-04,ACME,x\n" * 20_000, "stopped after 10,000 problems"),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_past_a_limit_is_refused(reader, tail, words):
    assert words in reader.refusal("prices", ROW + tail)


def test_a_file_that_is_too_large_is_refused(reader, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1 << 20)

    assert "over the limit of 1 MiB" in reader.refusal("prices", ROW + "1\n" * (1 << 20))


def facts_or_a_refusal(reader, kind, content, options):
    try:
        events = list(reader.read(kind, content, index="TEST", **options).deliveries)
    except RefusedError as refusal:
        message = str(refusal)
    else:
        assert deliver(fact for event in events for fact in event.unpack()) == events
        assert [converter.structure(converter.unstructure(e), type(e)) for e in events] == events
        return
    assert message.startswith("file.csv")
    assert message.replace("\n", "").isprintable()


def mangled(text, dice):
    for _ in range(dice.randint(1, 3)):
        at = dice.randrange(len(text) + 1)
        text = text[:at] + dice.choice(SCRAPS) + text[at + dice.choice([0, 0, 1, 2, 5, 11]) :]
    return text


@pytest.mark.parametrize("seed", range(3))
def test_a_mangled_file_gives_facts_or_a_refusal(reader, seed):
    dice = random.Random(seed)
    for kind, text in SAMPLES * 40:
        content = mangled(text, dice).encode(dice.choice(["utf-8", "utf-8", "utf-16", "cp1252"]), "replace")
        options = dice.choice(OPTIONS)
        facts_or_a_refusal(reader, kind, content, options)
        with suppress(RefusedError):
            read_addresses(
                kind, [reader.write(content)], ReadOptions(index="TEST", **options), reader.directory
            )


def test_a_mangled_workbook_gives_facts_or_a_refusal(reader):
    book, content, dice = Workbook(), io.BytesIO(), random.Random(0)
    for row in (["date", "security", "close"], [date(2024, 3, 4), "ACME", 1.5], [45356, "BOLT", True]):
        book.active.append(row)
    book.save(content)
    with zipfile.ZipFile(content) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist() if "theme" not in name}
    for target in [name for name in parts if name.startswith("xl/")] * 40:
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as archive:
            for name, xml in parts.items():
                archive.writestr(name, mangled(xml, dice) if name == target else xml)
        facts_or_a_refusal(reader, "prices", copy.getvalue(), {})


@settings(max_examples=100)
@given(st.sampled_from(KINDS), st.sampled_from([b"", ROW.encode(), b"PK\3\4", b"\xff\xfe"]), st.binary())
def test_any_bytes_give_facts_or_a_refusal(reader, kind, start, rest):
    facts_or_a_refusal(reader, kind, start + rest, {})
