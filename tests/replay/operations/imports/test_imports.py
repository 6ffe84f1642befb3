import hashlib
from datetime import date
from decimal import Decimal

import pytest

from ledger.store import Store
from projections.facts import Facts
from tests.support.desk import prices_text


def test_an_import_records_who_loaded_which_file(desk):
    desk.start()
    name = desk.file(prices_text("2024-03-05", ACME=101, BOLT=51), "vendor.csv")

    desk.run(f"import prices {name} --actor night-shift")

    event = desk.json("log --limit 1")[0]
    digest = hashlib.sha256((desk.folder / name).read_bytes()).hexdigest()
    assert (event["actor"], event["source"], event["sha256"]) == ("night-shift", "vendor.csv", digest)


def test_the_same_facts_again_record_nothing_however_they_are_spelt(desk):
    desk.start()
    before = desk.position

    again = desk.json(f"import prices {desk.file(prices_text('2024-03-04', BOLT='50.00'))}")

    assert (again["files"][0]["recorded"], again["files"][0]["already_recorded"]) == (0, 1)
    assert desk.position == before


def test_a_file_that_overlaps_the_record_adds_only_what_is_new(desk):
    desk.start().closes("2024-03-05", ACME=110)

    done = desk.json(f"import prices {desk.file(prices_text('2024-03-05', ACME=110, BOLT=55))}")

    assert done["files"][0]["recorded"] == 1
    assert desk.levels()["2024-03-05"] == "1100.00"


def test_a_contradiction_refuses_the_whole_import_and_names_the_correction(desk):
    desk.start()
    good = desk.file(prices_text("2024-03-05", ACME=101), "good.csv")
    bad = desk.file(prices_text("2024-03-04", BOLT=50, ACME=99), "bad.csv")

    message = desk.refused(f"import prices {good} {bad}")

    assert "bad.csv, row 3" in message
    assert "close 99" in message
    assert "records close 100" in message
    assert "index-ledger correct prices good.csv bad.csv --reason" in message


def test_two_files_of_one_import_cannot_disagree(desk):
    desk.start()
    one = desk.file(prices_text("2024-03-05", ACME=101), "one.csv")
    two = desk.file(prices_text("2024-03-05", ACME=102), "two.csv")

    assert "one.csv gives close 101" in desk.refused(f"import prices {one} {two}")


def test_a_volume_can_join_a_recorded_close_and_is_not_lost_again(desk):
    desk.start()
    desk.load("prices", "date,security,close,volume\n2024-03-04,ACME,100,5000\n")
    before = desk.position

    desk.closes("2024-03-04", ACME=100)

    assert desk.position == before
    assert desk.json(f"log --position {before}")[0]["event"]["volumes"] == "5000"


def test_a_late_fact_that_would_move_a_published_level_is_refused(desk):
    desk.start().closes("2024-03-05", ACME=110)
    desk.publish("2024-03-05", accepting=["missing_price"])

    message = desk.refused(f"import prices {desk.file(prices_text('2024-03-05', BOLT=55), 'late.csv')}")

    assert "TEST on 2024-03-05 from 1050.00 to 1100.00" in message
    assert "index-ledger correct prices late.csv" in message


def test_a_late_fact_that_moves_no_published_level_is_recorded(desk):
    desk.start().closes("2024-03-05", ACME=110, BOLT=50)
    desk.publish("2024-03-05")

    desk.load("actions", "ex_date,security,type,amount\n2024-03-05,ACME,cash_dividend,1\n")

    assert desk.json("verify")["ok"]
    assert len(desk.json("log --topic actions")) == 1


def test_a_withdrawn_fact_does_not_come_back_through_an_import(desk):
    desk.start().closes("2024-03-05", ACME=110, BOLT=50)
    desk.approve(desk.correct("prices", "date,security\n2024-03-05,ACME\n", "--retract"))

    assert "withdrew" in desk.refused(f"import prices {desk.file(prices_text('2024-03-05', ACME=110))}")


def test_a_dry_run_counts_and_records_nothing(desk):
    desk.start()
    before = desk.position

    done = desk.json(f"import prices {desk.file(prices_text('2024-03-05', ACME=1, BOLT=2))} --dry-run")

    assert (done["files"][0]["recorded"], desk.position) == (2, before)


def test_a_basket_needs_its_reason(desk):
    desk.start()
    basket = desk.file("effective_date,security,weight\n2024-03-06,ACME,1\n")

    assert "--reason" in desk.refused(f"import baskets {basket} --index TEST")


@pytest.mark.parametrize(
    ("terms", "fault"),
    [
        ("cash_dividend,100,,", "not below its close of 100"),
        ("self_tender,,90,1000", "cannot buy back 1000 of its 1000"),
    ],
)
def test_terms_that_the_record_shows_to_be_senseless_are_refused(desk, terms, fault):
    desk.start().load("shares", "date,security,shares\n2024-03-01,ACME,1000\n")
    actions = desk.file(f"ex_date,security,type,amount,price,shares\n2024-03-05,ACME,{terms}\n")

    assert fault in desk.refused(f"import actions {actions}")


def test_calendars_grow_with_the_data_and_never_with_the_date(desk):
    desk.start('calendar = "XNYS"')
    assert "to 2035-12-31" in desk.json("log --topic calendar")[-1]["summary"]

    desk.closes("2036-01-02", ACME=100)

    assert "2036-01-01 to" in desk.json("log --topic calendar")[-1]["summary"]
    assert "2036-01-01" not in desk.levels("--from 2035-12-28")


def test_a_tax_table_is_found_in_any_letter_case_and_an_unused_one_is_named(desk):
    desk.start('[taxes]\ntable = "Own"')
    rows = "date,country,rate,table\n2024-01-01,US,0.1,OWN\n2024-01-01,US,0.2,onw\n"

    result = desk.attempt(f"import taxes {desk.file(rows)}")

    assert "names the tax table onw" in result.err
    assert "table own" not in result.err
    with Store(desk.db) as store:
        assert Facts(store.log()).tax("US", "Own", date(2024, 3, 5)).fact.rate == Decimal("0.1")


def test_a_currency_on_an_action_that_pays_nothing_is_accepted(desk):
    desk.start().load(
        "actions", "ex_date,security,type,held,received,currency\n2024-03-05,ACME,split,1,2,USD"
    )
    desk.closes("2024-03-05", ACME=50, BOLT=50)

    assert desk.levels()["2024-03-05"] == "1000.00"
