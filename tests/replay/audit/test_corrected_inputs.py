"""Ten ACME and twenty BOLT. From 6 March the basket has sixty BOLT, bought at the close of the 5th."""

import pytest

from tests.support.desk import prices_text

LATER = "2024-06-03"


@pytest.fixture
def rebalanced(desk):
    desk.start()
    desk.closes("2024-03-05", ACME=101, BOLT=61)
    for day in ("2024-03-06", "2024-03-07", LATER):
        desk.closes(day, ACME=102, BOLT=52)
    basket = "effective_date,security,shares\n2024-03-06,ACME,10\n2024-03-06,BOLT,60\n"
    desk.load("baskets", basket, "--index TEST --reason review")
    return desk


def correct(desk, kind, text, options=""):
    desk.approve(proposal := desk.correct(kind, text, options))
    return proposal


def corrected(desk, day, options=""):
    inputs = desk.json(f"explain TEST {day} {options}")["corrected_inputs"]
    return [(one["fact"], one["was"], one["becomes"]) for one in inputs]


@pytest.mark.parametrize("day", ["2024-03-07", LATER])
def test_a_close_that_went_into_the_divisor_is_named_on_every_later_day(rebalanced, day):
    proposal = correct(rebalanced, "prices", prices_text("2024-03-05", BOLT=51))

    found = rebalanced.json(f"explain TEST {day}")

    # The divisor is 2 × 4070 / 2030, and the market value 4140.
    assert found["level"] == "1032.46"
    assert corrected(rebalanced, day) == [("prices BOLT on 2024-03-05", "close 61", "close 51")]
    assert [one["proposal"] for one in found["proposals"]] == [proposal]
    assert found["corrected_inputs"][0]["was_event"] in [event["position"] for event in found["events"]]


@pytest.mark.parametrize("day", ["2024-03-07", LATER])
def test_a_close_that_moved_only_its_own_day_is_not_named_later(rebalanced, day):
    correct(rebalanced, "prices", prices_text("2024-03-06", BOLT=53))

    assert corrected(rebalanced, "2024-03-06") == [("prices BOLT on 2024-03-06", "close 52", "close 53")]
    assert corrected(rebalanced, day) == []


def test_of_one_file_only_the_rows_that_moved_the_level_are_named(rebalanced):
    correct(rebalanced, "prices", "date,security,close\n2024-03-05,BOLT,51\n2024-03-06,ACME,99\n")

    assert corrected(rebalanced, LATER) == [("prices BOLT on 2024-03-05", "close 61", "close 51")]


def test_a_close_that_is_corrected_twice_shows_both_steps(rebalanced):
    correct(rebalanced, "prices", prices_text("2024-03-05", BOLT=55))
    correct(rebalanced, "prices", prices_text("2024-03-05", BOLT=51))

    assert [change[1:] for change in corrected(rebalanced, LATER)] == [
        ("close 61", "close 55"),
        ("close 55", "close 51"),
    ]


def test_a_withdrawn_dividend_is_named_although_no_step_is_left_to_cite(rebalanced):
    dividend = "ex_date,security,type,amount\n2024-03-07,ACME,special_dividend,2\n"
    rebalanced.load("actions", dividend)
    correct(rebalanced, "actions", dividend, "--retract")

    assert corrected(rebalanced, LATER) == [
        ("actions ACME special_dividend on 2024-03-07", "amount 2", "withdrawn")
    ]


def test_a_tax_rate_that_first_matters_months_after_its_date_is_named(desk):
    desk.load("taxes", "date,country,rate\n2023-01-01,US,0.15\n")
    desk.start('[actions]\nspecial_dividend = "net"\n')
    desk.load("actions", "ex_date,security,type,amount\n2024-03-05,ACME,special_dividend,10\n")
    desk.closes(LATER, ACME=90, BOLT=50)
    correct(desk, "taxes", "date,country,rate\n2023-01-01,US,0.3\n")

    assert corrected(desk, LATER) == [
        ("taxes US on 2023-01-01", "country US, rate 0.15", "country US, rate 0.3")
    ]


def test_one_members_trace_names_only_its_own_corrections(rebalanced):
    correct(rebalanced, "prices", prices_text("2024-03-05", BOLT=51))

    assert len(corrected(rebalanced, LATER, "--security BOLT")) == 1
    assert corrected(rebalanced, LATER, "--security ACME") == []


def test_the_level_as_first_published_owes_nothing_to_a_later_correction(rebalanced):
    rebalanced.publish("2024-03-07")
    correct(rebalanced, "prices", prices_text("2024-03-05", BOLT=51))

    assert len(corrected(rebalanced, "2024-03-07", "--view published")) == 1
    assert corrected(rebalanced, "2024-03-07", "--view first-published") == []


def test_a_split_that_is_moved_by_a_day_is_not_blamed_for_later_levels(desk):
    desk.start().closes("2024-03-06", ACME=100, BOLT=50)
    desk.closes(LATER, ACME=50, BOLT=50)
    split = "ex_date,security,type,held,received\n2024-03-0{},ACME,split,1,2\n".format
    desk.load("actions", split(6))

    correct(desk, "actions", split(7), f"--also-retract actions={desk.file(split(6))}")

    # The split of the 7th is named only as the event that gives ACME's shares.
    assert [change[0] for change in corrected(desk, LATER)] == ["actions ACME split on 2024-03-07"]


def test_a_change_that_moves_nothing_is_not_named_beside_one_that_does(rebalanced):
    dividend = (
        "ex_date,security,type,amount,announced\n2024-03-07,ACME,special_dividend,2,2024-02-0{}\n".format
    )
    rebalanced.load("actions", dividend(1))
    correct(rebalanced, "actions", dividend(2))
    correct(rebalanced, "prices", prices_text("2024-03-05", BOLT=51))
    correct(rebalanced, "prices", "date,security,close,volume\n2024-03-05,BOLT,51,5000\n")

    assert corrected(rebalanced, LATER) == [("prices BOLT on 2024-03-05", "close 61", "close 51")]


def test_a_close_that_lives_on_in_the_factor_of_a_stand_is_named(rebalanced):
    rebalanced.publish("2024-03-07")
    proposal = rebalanced.correct("prices", prices_text("2024-03-07", BOLT=42))
    rebalanced.approve(proposal, "--outcome stand --override")

    assert corrected(rebalanced, LATER) == [("prices BOLT on 2024-03-07", "close 52", "close 42")]


@pytest.mark.parametrize("day", ["2024-03-07", LATER])
def test_the_acquirers_trace_names_a_corrected_merger(rebalanced, day):
    merger = "ex_date,security,type,other,held,received\n2024-03-07,BOLT,merger,ACME,{},1\n".format
    rebalanced.load("actions", merger(3))
    correct(rebalanced, "actions", merger(2))

    assert [change[0] for change in corrected(rebalanced, day, "--security ACME")] == [
        "actions BOLT merger on 2024-03-07"
    ]


def test_a_decision_that_reaches_into_published_days_is_named(rebalanced):
    rebalanced.publish("2024-03-07")
    decision = "decide price TEST BOLT --effective 2024-03-05 --price 51 --reason stale"
    rebalanced.approve(rebalanced.json(decision)["proposal"])

    assert [change[0] for change in corrected(rebalanced, LATER)] == [
        "decisions TEST BOLT price on 2024-03-05"
    ]


def test_a_later_correction_that_changes_the_factor_of_a_stand_is_named_too(rebalanced):
    rebalanced.publish("2024-03-07")
    proposal = rebalanced.correct("prices", prices_text("2024-03-07", BOLT=42))
    rebalanced.approve(proposal, "--outcome stand --override")
    correct(rebalanced, "prices", prices_text("2024-03-07", ACME=80))

    assert [change[2] for change in corrected(rebalanced, LATER)] == ["close 42", "close 80"]


def test_a_stand_is_still_named_when_its_undoing_stands_too(rebalanced):
    rebalanced.publish("2024-03-07")
    proposal = rebalanced.correct("prices", prices_text("2024-03-07", BOLT=42))
    rebalanced.approve(proposal, "--outcome stand --override")
    rebalanced.closes("2024-03-08", ACME=102, BOLT=43)
    rebalanced.publish("2024-03-08")
    rebalanced.approve(
        rebalanced.json(f"undo {proposal} --reason wrong")["proposal"], "--outcome stand --override"
    )

    assert ("prices BOLT on 2024-03-07", "close 52", "close 42") in corrected(rebalanced, LATER)


def test_a_harmless_correction_is_not_blamed_for_a_later_one_of_the_same_fact(rebalanced):
    dividend = (
        "ex_date,security,type,amount,announced\n2024-03-07,ACME,special_dividend,{},2024-02-0{}\n".format
    )
    rebalanced.load("actions", dividend(1, 1))
    correct(rebalanced, "actions", dividend(1, 2))
    correct(rebalanced, "actions", dividend(2, 2))

    assert [change[1:] for change in corrected(rebalanced, LATER)] == [
        ("amount 1, announced 2024-02-02", "amount 2, announced 2024-02-02")
    ]


def test_a_close_at_which_a_much_later_basket_was_weighted_is_named(rebalanced):
    basket = "effective_date,security,shares,weight_date\n2024-05-01,ACME,10,2024-03-06\n"
    rebalanced.load("baskets", f"{basket}2024-05-01,BOLT,60,2024-03-06\n", "--index TEST --reason review")
    rebalanced.load("actions", "ex_date,security,type,held,received,price\n2024-03-07,BOLT,rights,2,1,50\n")

    # At 49 the rights are out of the money, so neither the index nor the basket takes them up.
    correct(rebalanced, "prices", prices_text("2024-03-06", BOLT=49))

    assert corrected(rebalanced, LATER) == [("prices BOLT on 2024-03-06", "close 52", "close 49")]
