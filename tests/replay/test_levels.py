from decimal import Decimal

import pytest
from freezegun import freeze_time

from tests.support.desk import Desk


def test_levels_run_to_the_last_day_on_which_a_member_has_a_price(desk):
    desk.start().closes("2024-03-06", ACME=110)
    desk.load("securities", "security,name,currency\nCOG,Cog,USD\n")
    desk.closes("2024-03-08", COG=5)

    assert desk.csv("levels TEST") == [
        {"date": "2024-03-04", "level": "1000.00", "divisor": "2"},
        {"date": "2024-03-05", "level": "1000.00", "divisor": "2"},
        {"date": "2024-03-06", "level": "1050.00", "divisor": "2"},
    ]
    assert desk.levels("--from 2024-03-06 --to 2024-12-31") == {"2024-03-06": "1050.00"}


def test_holdings_add_up_to_the_level_and_show_what_was_carried(desk):
    desk.start().closes("2024-03-05", ACME=150)

    acme, bolt = desk.json("holdings TEST 2024-03-05")

    assert (Decimal(acme["value"]) + Decimal(bolt["value"])) / 2 == Decimal(desk.levels()["2024-03-05"])
    assert (acme["weight"], acme["price_status"]) == ("0.6", "close")
    assert (bolt["price"], bolt["price_status"], bolt["price_date"]) == ("50", "carried", "2024-03-04")


def test_the_next_open_has_the_nights_adjustments(desk):
    desk.start().load("actions", "ex_date,security,type,held,received\n2024-03-05,ACME,split,1,4\n")

    acme = desk.json("holdings TEST 2024-03-04 --next-open")[0]

    assert (acme["shares"], acme["price"]) == ("40", "25")


def test_a_divisor_change_names_its_cause_and_event(desk):
    desk.start().load("actions", "ex_date,security,type,amount\n2024-03-05,ACME,special_dividend,20\n")
    event = desk.position
    desk.closes("2024-03-05", ACME=80, BOLT=50)

    step = desk.json("divisors TEST")[-1]

    assert (step["cause"], step["event"], step["divisor_before"], step["divisor_after"]) == (
        "special_dividend", event, "2", "1.8",
    )  # fmt: skip


def test_a_query_can_be_asked_as_known_at_a_position_or_a_time(tmp_path):
    with freeze_time("2024-03-04T22:00:00Z"):
        desk = Desk(tmp_path).start()
    then = desk.position
    with freeze_time("2024-03-05T22:00:00Z"):
        desk.closes("2024-03-05", ACME=110, BOLT=50)

    for when in (then, "2024-03-04", "2024-03-05T21:59:59Z", "2024-03-05T22:30:00+01:00"):
        assert desk.levels(f"--as-known {when}") == {"2024-03-04": "1000.00"}
    assert len(desk.levels("--as-known 2024-03-05T22:00:00Z")) == 2
    assert "created at" in desk.refused("levels TEST --as-known 2024-03-01")


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("levels TETS", "Did you mean TEST?"),
        ("levels TEST --from 2024-13-01", "2024-01-31"),
        ("levels TEST --from 2024-03-05 --to 2024-03-04", "Swap"),
        ("levels TEST --as-known 999", "no position 999"),
        ("levels TEST --as-known soon", "neither a position nor a time"),
        ("holdings TEST 2024-03-01", "starts on 2024-03-04"),
        ("holdings TEST 2024-03-09", "not a calculation day"),
        ("holdings TEST 2024-03-08", "has a price after 2024-03-04"),
        ("log --topic clses", "Did you mean closes?"),
        ("status --db nowhere.db", "index-ledger init"),
    ],
)
def test_a_question_that_has_no_answer_is_refused_with_the_fix(desk, line, hint):
    assert hint in desk.start().refused(line)


def test_a_missing_rate_stops_the_calculation(desk):
    desk.start().load("securities", "security,name,currency\nTEA,Tea,GBX\n")
    desk.closes("2024-03-04", TEA=500)
    desk.load("baskets", "effective_date,security,shares\n2024-03-05,TEA,1\n", "--index TEST --reason x")
    desk.closes("2024-03-05", TEA=500)

    assert "No exchange rate leads from GBP to USD" in desk.refused("levels TEST")
