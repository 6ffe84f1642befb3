import csv
import io
import json
import re
import shlex

import pytest
from freezegun import freeze_time

from ledger.store import Store
from replay.governance import documents as approved
from tests.support.desk import prices_text

CLAUSE = '[clauses]\ncorrections = "Section 9"\n'


def proposed(desk, settings=CLAUSE):
    """5 March was published at 1050, and should have been 1020."""
    desk.start(settings).closes("2024-03-05", ACME=110, BOLT=50)
    desk.publish("2024-03-05")
    return desk.correct("prices", prices_text("2024-03-05", ACME=104))


def documents(desk, number):
    with Store(desk.db) as store:
        return approved.documents(store, store.log(), number)


def test_a_notice_gives_the_error_its_cause_the_clause_and_both_levels(desk):
    desk.approve(number := proposed(desk))

    files = documents(desk, number)

    text = files[f"notice-{number}-TEST.txt"]
    for said in (
        "ACME on 2024-03-05: was close 110, now close 104",
        "vendor error",
        "Section 9",
        "Outcome: restate",
    ):
        assert said in text
    assert re.search(r"2024-03-05 +1050.00 +1020.00 +30.00 +294.12", text)
    assert "deviation" not in text
    (row,) = csv.DictReader(io.StringIO(files[f"notice-{number}-TEST.csv"]))
    assert (row["series"], row["published"], row["corrected"]) == ("TEST", "1050.00", "1020.00")


@pytest.mark.parametrize(
    ("outcome", "effect"), [("forward", "may step once"), ("stand", "scaled to carry on")]
)
def test_an_override_is_declared_with_its_effect(desk, outcome, effect):
    desk.approve(number := proposed(desk), f"--outcome {outcome} --override")

    text = desk.run(f"notice {number}")

    assert all(said in text for said in ("through 2024-03-05 stand", effect, "deviation from the policy"))


def test_a_notice_is_the_same_whatever_happens_later(desk):
    desk.approve(number := proposed(desk))
    issued = documents(desk, number)

    with freeze_time("2100-01-01"):
        desk.closes("2024-03-06", ACME=105, BOLT=50)
        desk.publish("2024-03-06")
        desk.approve(desk.correct("prices", prices_text("2024-03-05", ACME=103)))

        assert desk.run(f"notice {number}") == issued[f"notice-{number}-TEST.txt"]
        assert desk.run(f"notice {number} --format csv") == issued[f"notice-{number}-TEST.csv"]


def test_lost_files_can_be_written_again(desk):
    desk.approve(number := proposed(desk), "--out issued")

    desk.run(f"notice {number} --out again")

    issued, again = (
        {p.name: p.read_bytes() for p in (desk.folder / f).iterdir()} for f in ("issued", "again")
    )
    assert again == issued
    assert len(issued) == 2


def test_each_index_has_its_own_notice(desk):
    desk.start().start(index="OTHER").closes("2024-03-05", ACME=110, BOLT=50)
    desk.publish("2024-03-05", "TEST OTHER")
    desk.approve(number := desk.correct("prices", prices_text("2024-03-05", ACME=104)))

    files = documents(desk, number)

    assert sorted(files) == [
        f"notice-{number}-{i}.{ending}" for i in ("OTHER", "TEST") for ending in ("csv", "txt")
    ]
    assert desk.run(f"notice {number} --index other") == files[f"notice-{number}-OTHER.txt"]
    assert "TEST" not in files[f"notice-{number}-OTHER.txt"]


def test_a_correction_that_moves_nothing_published_says_so(desk):
    desk.start().approve(number := desk.correct("prices", prices_text("2024-03-04", ACME=101)))

    assert "No published closing level or divisor changes" in documents(desk, number)[f"notice-{number}.txt"]


def test_a_decision_about_the_future_needs_no_notice(desk):
    number = desk.start().json("decide delete TEST ACME --effective 2024-03-11 --reason gone")["proposal"]
    desk.approve(number)

    assert documents(desk, number) == {}


def test_a_proposal_that_is_not_approved_has_no_notice(desk):
    assert "is pending" in desk.refused(f"notice {proposed(desk)}")


def test_a_hostile_name_or_reason_stays_text_in_every_audit_output(desk):
    hostile, formula = "=HYPERLINK(1)<b>{0}</b>\x1b[2J\nOutcome: forged", "=SUM(A1)<i>"
    number = proposed(desk)
    before = desk.position
    desk.run(f"approve {number} --actor @committee --reason {shlex.quote(hostile)}")
    desk.approve(desk.correct("securities", f"security,name,currency,country\nACME,{formula},USD,US\n"))
    levels = desk.file("date,level\n2024-03-05,1020\n", "=\x1b[2J.csv")
    lines = [f"notice {number}", "explain TEST 2024-03-05 --security ACME", f"diff TEST --before {before}"]

    for line in lines:
        text = desk.run(line)
        assert "=HYPERLINK(1)<b>{0}</b>\\x1b[2J\\nOutcome: forged" in text
        assert "\x1b" not in text
        assert json.dumps(hostile) in desk.run(f"{line} --format json")
        assert not any(cell.startswith(("=", "@")) for row in desk.csv(line) for cell in row.values())
    (row,) = desk.csv(lines[1])
    assert (row["name"], row["price_actor"]) == (f"'{formula}", "'@committee")
    assert "\x1b" not in desk.run(f"reconcile TEST {shlex.quote(levels)}")


def test_a_notice_does_not_change_when_a_later_basket_names_a_security_that_it_touched(desk):
    desk.start().load("securities", "security,name,currency\nCORE,Core,USD\n")
    desk.load("prices", "date,ACME,BOLT\n2024-03-05,110,50\n2024-03-06,120,50\n")
    desk.publish("2024-03-06")
    desk.approve(
        desk.correct("prices", prices_text("2024-03-05", ACME=130, CORE=11)), "--outcome forward --override"
    )
    number = desk.correct("prices", "date,security,close\n2024-03-05,CORE,12\n2024-03-06,BOLT,51\n")
    desk.approve(number)
    issued = documents(desk, number)

    desk.load("baskets", "effective_date,security,weight\n2024-06-03,CORE,1\n", "--index TEST --reason x")

    assert documents(desk, number) == issued
    assert re.findall("2024-03-0.", issued[f"notice-{number}-TEST.csv"]) == ["2024-03-06"]
    assert desk.json("verify")["ok"]


def test_a_notice_that_gives_a_day_again_says_which_it_replaces(desk):
    desk.approve(first := proposed(desk))

    desk.approve(second := desk.correct("prices", prices_text("2024-03-05", ACME=106)))

    assert f"this replaces notice {first}." in desk.run(f"notice {second}")
    assert "replaces" not in desk.run(f"notice {first}")
