"""What users typed stays text in pages, links, spreadsheets and file names."""

import csv
import io
import re
import shlex
from urllib.parse import quote

import pytest

from tests.support.desk import Desk
from tests.support.pages import Page, console, is_page, text

MARKUP = "<blink onclick='x'>\"&amp;{{ 7*7 }}</blink>"
FORMULA = "=SUM(1,2)" + MARKUP
IDS = ["BRK/B", "../..", "A B.C", "Ünï 株式", "=1+1", "<blink>", "a&b=c#d?%41+'\""]
ACTOR = "@ops <blink>"


def table(header, rows):
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])
    return file.getvalue()


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("text"))
    signed = f"--reason {shlex.quote(FORMULA)} --actor {shlex.quote(ACTOR)}"
    desk.load("securities", table("security,name,currency", [(one, FORMULA, "USD") for one in IDS]))
    desk.adopt(
        f"id = 'T.1-x'\nname = '''{MARKUP}'''\nbase_date = 2024-03-04\nbase_value = 1000\n"
        "series = [{ ticker = 'T.1-x', currency = 'USD' }]\n"
    )
    closes = [(day, one, 100) for day in ("2024-03-04", "2024-03-05") for one in IDS]
    desk.load("prices", table("date,security,close", closes))
    basket = table("effective_date,security,shares", [("2024-03-04", one, 1) for one in IDS])
    desk.load("baskets", basket, f"--index T.1-x {signed}")
    desk.publish("2024-03-05", "T.1-x")
    file = desk.file(table("date,security,close", [("2024-03-05", one, 10) for one in IDS]), "=<blink> é.csv")
    number = desk.json(f"correct prices {shlex.quote(file)} {signed}")["proposal"]
    desk.run(f"approve {number} --actor '+chair' --reason {shlex.quote(FORMULA + chr(0x202E) + chr(27))}")
    desk.run(f"record complaint {shlex.quote(FORMULA)} --index T.1-x {signed}")
    with console(desk.db) as client:
        yield client


@pytest.fixture(scope="module")
def answers(client):
    found = client.crawl(each=2)
    return found | {a: client.get(a) for a in (f"/events/{one['position']}" for one in client.api("events"))}


def test_markup_is_shown_and_never_obeyed(answers):
    pages = {address: Page(answer) for address, answer in answers.items() if is_page(answer)}

    assert {address: a.text for address, a in answers.items() if a.status_code != 200} == {}
    for address, page in pages.items():
        assert not [one for one in page.root.iter() if one.tag == "blink" or "onclick" in one.attrib], address
        assert not re.search("[\x1b\u202e]", page.text), address
    assert text(pages["/series/T.1-x"].root.find(".//h1")) == MARKUP
    assert FORMULA in pages["/proposals"].text


def test_no_cell_of_a_download_is_a_formula(answers):
    sheets = [a.text for a in answers.values() if a.headers["content-type"].startswith("text/csv")]
    cells = {cell for sheet in sheets for row in csv.reader(io.StringIO(sheet)) for cell in row}

    assert {f"'{FORMULA}", "'=1+1", f"'{ACTOR}", "'+chair", "BRK/B", "Ünï 株式"} <= cells
    assert [cell for cell in cells if re.match(r"[=+@]|-[^0-9]", cell)] == []


def test_file_names_are_plain(answers):
    names = {answer.headers.get("content-disposition") for answer in answers.values()} - {None}

    assert len(names) > 8
    assert all(re.fullmatch(r'attachment; filename="\w[\w.-]*\.(csv|txt|zip)"', name, re.A) for name in names)


@pytest.mark.parametrize("security", IDS)
def test_any_id_can_be_followed_from_the_holdings_to_its_close(security, client):
    trace = client.page(client.page("/series/T.1-x/holdings").link(security))
    (member,) = trace.cells("Members")

    event = client.page(member["Price"].find("a").get("href"))

    assert [(row["Security"], row["Close"]) for row in event.rows("Contents")] == [(security, "10")]
    assert client.page(trace.link("Every event that names it")).rows("Events")
    assert (
        client.api(f"series/T.1-x/levels/2024-03-05?security={quote(security)}")["members"][0]["name"]
        == FORMULA
    )


@pytest.mark.parametrize(
    "address", ["/series/@", "/?as_known=@", "/events?actor=@&@=@", "/events?index=@", "//@"]
)
def test_what_is_typed_in_an_address_comes_back_as_text(address, client):
    typed = "\"'><blink onclick=x>"

    page = Page(client.get("http://localhost" + address.replace("@", quote(typed))))

    assert not [one for one in page.root.iter() if one.tag == "blink" or "onclick" in one.attrib]
    targets = [*page.links, *(form.get("action") for form in page.root.iter("form"))]
    assert all(re.match(r"#|/(?![/\\])", target) for target in targets)
