"""Ten ACME and twenty BOLT at 50, with a divisor of 2: the level is 500 and five times ACME's close."""

import pytest
from freezegun import freeze_time

from tests.support.desk import Desk, prices_text

CHOOSE = 'calendar = "XNYS"\n[corrections]\noutcome = "choose"'
CLOSED = "date,exchange,status\n2024-03-06,XNYS,closed\n"


def run(desk):
    desk.start(CHOOSE).load("prices", "date,ACME,BOLT\n2024-03-05,110,50\n2024-03-06,120,50\n")
    desk.publish("2024-03-06")
    return desk


def published(desk):
    desk.run("evidence TEST --out pack.zip")
    assert desk.json("verify")["ok"]
    return {day[-2:]: level for day, level in desk.levels("--view published").items()}


def test_days_that_were_published_ahead_by_mistake_are_withdrawn_and_come_in_their_turn(tmp_path):
    misdated = prices_text("2024-03-12", ACME=125, BOLT=50)
    with freeze_time("2024-03-07T22:00:00Z"):
        desk = run(Desk(tmp_path))
        desk.load("prices", misdated)
        desk.publish("2024-03-12", accepting=["missing_price"])
        desk.approve(desk.correct("prices", misdated, "--retract"), "--outcome restate")
        assert desk.json("status")["indices"][0]["published_through"] == "2024-03-06"
        assert list(published(desk)) == ["04", "05", "06"]
        assert "a correction withdrew it" in desk.refused(f"import prices {desk.file(misdated)}")

    desk.load(
        "prices",
        "date,ACME,BOLT\n2024-03-07,125,50\n2024-03-08,126,51\n2024-03-11,127,50\n2024-03-12,128,50\n",
    )
    assert desk.json("files TEST 2024-03-07 --out outbox")[0]["status"] == "provisional"
    assert [one["status"] for one in desk.json("levels TEST --status --from 2024-03-11")] == [
        "unpublished"
    ] * 2
    desk.publish("2024-03-12")

    assert list(published(desk).values())[3:] == ["1125.00", "1140.00", "1135.00", "1140.00"]
    assert desk.levels("--view first-published")["2024-03-08"] == "1100.00"
    assert desk.json("levels TEST --status")[-1]["status"] == "restated"


def test_a_day_before_later_closes_keeps_a_level_at_the_carried_prices(desk):
    run(desk).approve(
        desk.correct("prices", prices_text("2024-03-05", ACME=110, BOLT=50), "--retract"), "--outcome restate"
    )

    assert published(desk) == {"04": "1000.00", "05": "1000.00", "06": "1100.00"}


def test_withdrawing_a_day_that_stands_ends_its_outcome(desk):
    run(desk).approve(desk.correct("prices", prices_text("2024-03-05", ACME=112)), "--outcome forward")

    desk.approve(
        desk.correct("prices", prices_text("2024-03-06", ACME=120, BOLT=50), "--retract"), "--outcome restate"
    )
    desk.approve(desk.correct("prices", prices_text("2024-03-06", ACME=122, BOLT=50)))
    desk.publish("2024-03-06")

    assert published(desk) == {"04": "1000.00", "05": "1060.00", "06": "1110.00"}


def test_the_committee_withholds_any_day_and_can_bring_it_back(desk):
    number = run(desk).json("decide withhold TEST --effective 2024-03-05 --reason 'No orderly market'")[
        "proposal"
    ]

    desk.approve(number, "--outcome restate")
    assert published(desk) == {"04": "1000.00", "06": "1100.00"}

    desk.approve(desk.json(f"undo {number} --reason x")["proposal"], "--outcome restate")
    assert published(desk) == {"04": "1000.00", "05": "1050.00", "06": "1100.00"}
    assert "not a calculation day" in desk.refused("decide withhold TEST --effective 2024-03-09 --reason x")


@pytest.mark.parametrize("also", ["", "ex_date,security,type,amount\n2024-03-05,ACME,special_dividend,20\n"])
def test_a_stand_after_a_closure_joins_the_two_replays_on_the_same_day(desk, also):
    """With the dividend the divisor is 1.8, and the factor 0.9 on whichever day both replays have."""
    dividend = f"--also actions={desk.file(also)}" if also else ""
    run(desk).approve(desk.correct("sessions", CLOSED, dividend), "--outcome stand")
    desk.closes("2024-03-07", ACME=120, BOLT=50)

    desk.publish("2024-03-07")

    assert published(desk)["07"] == "1100.00"


def test_so_does_a_stand_after_the_last_day_s_closes_are_retracted(desk):
    run(desk).approve(
        desk.correct("prices", prices_text("2024-03-06", ACME=120, BOLT=50), "--retract"), "--outcome stand"
    )
    desk.closes("2024-03-07", ACME=120, BOLT=50)

    desk.publish("2024-03-07")

    assert list(published(desk).values()) == ["1000.00", "1050.00", "1100.00", "1100.00"]
