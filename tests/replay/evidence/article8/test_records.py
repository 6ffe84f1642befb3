import shlex
from html.parser import HTMLParser

import pytest
from freezegun import freeze_time

from tests.support.desk import Desk, prices_text
from tests.support.forgery import Unpacked, sha256

LETTER = "I, a named person, object to the level of 5 March."
HOSTILE = ['<script>alert("x")</script><img src=x onerror=y>', '=HYPERLINK("x")&1', "@SUM(1)\x1b[2J\u202e"]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.text += data


def kinds(desk, point):
    return [record["kind"] for record in desk.json(f"records TEST --point {point}")]


@pytest.mark.parametrize(
    ("line", "point", "summary", "until"),
    [
        ("methodology-review 'No change'", "b", "No change", "2029-03-07"),
        ("judgement 'Kept ACME' --reason liquid", "c", "Kept ACME", "2029-03-07"),
        ("disregarded 'Late close' --reason stale", "d", "Late close", "2029-03-07"),
        ("deviation Delayed --market-stress --reason halt", "e", "Delayed", "2029-03-07"),
        ("identity vendor --role submitter", "f", "vendor: submitter", "2029-03-07"),
        ("complaint C-1 --date 2024-03-05", "g", "C-1: received", "2029-03-07"),
        ("communication vendor --channel telephone", "h", "vendor: telephone", "2027-03-07"),
    ],
)
@freeze_time("2024-03-07")
def test_each_record_goes_under_its_point_with_its_retention_date(tmp_path, line, point, summary, until):
    desk = Desk(tmp_path).start()
    desk.run(f"record {line} --document {desk.file(LETTER, 'letter.txt')} --actor ops")

    (record,) = desk.json("records TEST --document letter.txt")

    assert (record["point"], record["summary"], record["keep_until"]) == (point, summary, until)
    assert record["documents"] == [sha256(LETTER)]


@freeze_time("2024-02-29")
def test_a_leap_day_never_shortens_retention(tmp_path):
    assert Desk(tmp_path).json("record complaint C-1 --actor ops")["keep_until"] == "2029-03-01"


def test_neither_a_document_nor_its_name_enters_the_ledger(story):
    story.run(f"record complaint C-2 --document {story.file(LETTER, 'from-a-named-person.txt')} --actor ops")

    stored = b"".join(path.read_bytes() for path in story.folder.glob("ledger.db*"))
    assert b"C-2" in stored
    assert b"named" not in stored


def test_a_document_that_has_changed_is_no_longer_cited(story):
    story.run(f"record complaint C-2 --document {story.file(LETTER, 'letter.txt')} --actor ops")
    story.file(LETTER.replace("object", "agree"), "letter.txt")

    assert story.attempt("records --document letter.txt").status == 1


def test_a_later_stage_follows_its_complaint_and_stays_out_of_other_packs(story):
    assert story.json("record complaint hush --stage closed --actor ops")["index"] == "RIVAL"
    assert [record["summary"] for record in story.json("records TEST --point g")] == ["C-1: received"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("complain C-2", "Did you mean complaint?"),
        ("complaint ' '", "Say what"),
        ("complaint C-2 --stage closed", "No complaint C-2 was received"),
        ("complaint C-1 --stage closed --index RIVAL", "is about TEST"),
        ("complaint C-2 --stage lost", "one of: received"),
        ("complaint C-2 --market-stress", "takes no --market-stress"),
        ("complaint C-2 --index TSET", "Did you mean TEST?"),
        ("complaint C-2 --date 2299-01-01", "still to come"),
        ("complaint C-2 --document nowhere", "There is no file nowhere"),
        ("judgement Kept", "needs its reason"),
        ("communication vendor --channel telephone", "Add --document"),
        ("communication vendor --document seal", "needs --channel"),
    ],
)
def test_an_incomplete_record_is_refused(story, line, message):
    assert message in story.refused(f"record {line} --actor ops")


def test_a_correction_leaves_its_own_records(story):
    assert kinds(story, "c") == ["basket", "proposal", "approval", "outcome"]
    assert kinds(story, "d") == ["retraction"]
    assert kinds(story, "e") == ["restatement"]
    assert {record["actor"] for record in story.json("records TEST --point f")} == {"ops", "committee"}


def test_rejections_overrides_and_accepted_warnings_are_records(story):
    story.run(
        f"reject {story.correct('prices', prices_text('2024-03-06', ACME=1))} --actor committee --reason no"
    )
    story.approve(
        story.correct("prices", prices_text("2024-03-06", ACME=106)), "--outcome forward --override"
    )
    story.closes("2024-03-07", ACME=500, BOLT=50)
    story.publish("2024-03-07", accepting=["large_move"])

    assert "rejected correction" in kinds(story, "d")
    assert "policy override" in kinds(story, "e")
    assert "accepted warning" in kinds(story, "c")


def test_the_listing_is_the_packs_table(story, pack):
    assert story.run("records TEST --format csv") == pack.text("tables/records.csv")


def test_the_report_has_the_eight_points_a_chart_and_nothing_from_outside(pack):
    page = Page(pack.text("report.html"))

    anchors = [value for name, value in page.attributes if name == "id"]
    assert [anchor[-1] for anchor in anchors if anchor.startswith("point-")] == list("abcdefgh")
    assert {value for name, value in page.attributes if name in ("href", "src")} <= {f"#{a}" for a in anchors}
    assert "svg" in page.tags
    assert "396.04 bp on 2024-03-05" in page.text


def test_the_report_notes_an_overdue_review_of_the_methodology(tmp_path):
    def report(day, line):
        with freeze_time(day):
            desk.run(f"record {line} --actor ops")
        desk.run("evidence TEST --out pack.zip")
        return Unpacked(tmp_path / "pack.zip").text("report.html")

    with freeze_time("2024-03-04"):
        desk = Desk(tmp_path).start()

    assert "No review of the methodology" not in report("2025-03-04", "complaint C-1")
    assert "No review of the methodology is recorded since 2024-03-04" in report(
        "2025-04-01", "complaint C-2"
    )
    assert "No review of the methodology" not in report("2025-04-02", "methodology-review Sound")


@pytest.mark.parametrize("text", HOSTILE)
def test_markup_and_formulas_stay_text_in_every_output(story, text):
    quoted, plain = shlex.quote(text), text.partition("\x1b")[0]
    name = '"' + plain.replace('"', '""') + '"'
    renamed = story.file(f"security,name,currency,country\nACME,{name},USD,US\n", "=<b>renamed.csv")
    proposal = story.json(f"correct securities '{renamed}' --reason {quoted} --actor {quoted}")["proposal"]
    story.run(f"approve {proposal} --actor committee --reason {quoted}")
    story.run(f"record judgement {quoted} --reason {quoted} --actor ops")
    story.run("evidence TEST --out pack.zip")

    pack = Unpacked(story.folder / "pack.zip")
    page = Page(pack.text("report.html"))
    assert not page.tags & {"script", "img"}
    assert f"name {plain}" in page.text
    assert f"Reason: {plain}" in page.text
    assert not {"\x1b", "\u202e"} & {*page.text, *story.run("records TEST")}
    cells = [
        cell
        for file in pack.files
        if file.endswith(".csv")
        for row in pack.table(file)
        for cell in row.values()
    ]
    assert any(plain in cell for cell in cells)
    assert not [cell for cell in cells if cell.startswith(("=", "@", "+"))]
    assert story.json("records TEST --point c")[-1]["reason"] == text
    assert story.json("verify pack.zip")["ok"]
