import hashlib
from decimal import Decimal

import pytest

from replay.operations.imports import pooling
from tests.support.desk import Desk

FILES = {
    "ACME.csv": "date,close,volume\n2024-03-07,130,7\n2024-03-06,120,\n2024-03-05,110,5\n2024-03-04,100,\n",
    "BOLT.csv": "date,close\n2024-03-04,50\n2024-03-06,40\n2024-03-07,45.50\n",
}
# Ten of ACME and twenty of BOLT, over a divisor of 2. BOLT has no close on the 5th.
LEVELS = {"2024-03-04": "1000.00", "2024-03-05": "1050.00", "2024-03-06": "1000.00", "2024-03-07": "1105.00"}


def sha256(text):
    return hashlib.sha256(text.encode()).hexdigest()


@pytest.fixture
def desk(tmp_path, monkeypatch):
    monkeypatch.setattr(pooling, "MOST_APART", 3)
    desk = Desk(tmp_path).start()
    (tmp_path / "closes").mkdir()
    for name, text in FILES.items():
        desk.file(text, f"closes/{name}")
    return desk


def sources(desk, after):
    return [(e["date"], e["source"]) for e in desk.json("log") if e["position"] > after]


def test_files_of_one_security_each_are_recorded_as_an_event_a_day(desk):
    before = desk.position

    done = desk.json("import prices closes")

    assert [(f["file"], f["recorded"], f["already_recorded"]) for f in done["files"]] == [
        ("ACME.csv", 3, 1),
        ("BOLT.csv", 2, 1),
    ]
    assert sorted(sources(desk, before)) == [
        ("2024-03-05", "ACME.csv"),
        ("2024-03-06", "2 files"),
        ("2024-03-06", "BOLT.csv"),
        ("2024-03-07", "2 files"),
    ]
    assert desk.levels() == LEVELS


def test_a_pooled_close_is_traced_to_its_file(desk):
    desk.run("import prices closes")

    explained = desk.json("explain TEST 2024-03-07 --security BOLT")

    digests = {event["source"]: event["sha256"] for event in explained["events"]}
    assert Decimal(explained["members"][0]["close"]) == Decimal("45.5")
    assert digests["BOLT.csv"] == sha256(FILES["BOLT.csv"])
    assert digests["2 files"] == sha256("".join(f"{sha256(text)}  {name}\n" for name, text in FILES.items()))
    assert "ACME.csv" not in digests


def test_the_same_files_with_one_more_day_record_that_day_under_their_own_names(desk):
    desk.run("import prices closes")
    before = desk.position
    desk.file(f"{FILES['ACME.csv']}2024-03-08,131,9\n", "closes/ACME.csv")
    desk.file(f"{FILES['BOLT.csv']}2024-03-08,46\n", "closes/BOLT.csv")

    desk.run("import prices closes")

    assert sorted(sources(desk, before)) == [("2024-03-08", "ACME.csv"), ("2024-03-08", "BOLT.csv")]


def test_a_contradiction_in_a_pooled_file_is_refused_with_its_row(desk):
    desk.file(FILES["ACME.csv"].replace(",100,", ",101,"), "closes/ACME.csv")

    assert "ACME.csv, row 5: prices ACME on 2024-03-04" in desk.refused("import prices closes")


def test_a_pooled_file_is_held_against_the_other_files_of_its_import(desk):
    other = desk.file("date,security,close\n2024-03-07,ACME,130\n2024-03-07,BOLT,44\n", "both.csv")

    refusal = desk.refused(f"import prices closes {other}")

    assert "BOLT.csv, row 4" in refusal
    assert "both.csv gives" in refusal


def test_a_pack_of_pooled_closes_verifies(desk):
    desk.run("import prices closes")
    desk.publish("2024-03-07", accepting=["missing_price"])
    desk.run("evidence TEST --out pack.zip")

    assert desk.json("verify pack.zip")["levels"] == len(LEVELS)
