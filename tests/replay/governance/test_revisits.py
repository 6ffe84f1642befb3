"""Corrections of facts that an earlier correction changed, with an outcome that let published days stand.

Ten ACME at 100 and twenty BOLT at 50. ACME splits in two on 6 March, but that is recorded for the 5th.
"""

import pytest

from tests.support.desk import prices_text

SPLIT = "ex_date,security,type,held,received,announced\n{},ACME,split,1,{},{}\n"
AS_PUBLISHED = ["1000.00", "1500.00", "1000.00"]


@pytest.fixture(params=["forward", "stand"])
def moved(desk, request):
    desk.start().closes("2024-03-05", ACME=100, BOLT=50)
    desk.closes("2024-03-06", ACME=50, BOLT=50)
    desk.run(f"import actions {(wrong := desk.file(SPLIT.format('2024-03-05', 2, '')))}")
    desk.publish("2024-03-06", accepting=["misdated_action"])
    proposal = desk.correct("actions", SPLIT.format("2024-03-06", 2, ""), f"--also-retract actions={wrong}")
    desk.approve(proposal, f"--outcome {request.param} --override")
    return desk


def published(desk, day="2024-03-07", **closes):
    desk.closes(day, **{"ACME": 50, "BOLT": 50} | closes)
    desk.publish(day)
    assert desk.json("verify")["ok"]
    return list(desk.levels("--view published").values())


def test_a_change_that_moves_no_level_leaves_those_days_as_they_stand(moved):
    done = moved.approve(moved.correct("actions", SPLIT.format("2024-03-06", 2, "2024-02-01")))

    assert done["outcomes"] == []
    assert published(moved) == [*AS_PUBLISHED, "1000.00"]


def test_and_another_correction_then_changes_them_by_its_own_effect(moved):
    moved.approve(moved.correct("actions", SPLIT.format("2024-03-06", 2, "2024-02-01")))

    moved.approve(moved.correct("prices", prices_text("2024-03-05", BOLT=51)))

    assert published(moved) == ["1000.00", "1510.00", "1000.00", "1000.00"]
    moved.run("evidence TEST --out pack.zip")
    assert moved.json("verify pack.zip")["ok"]


@pytest.mark.parametrize(
    ("outcome", "levels"),
    [
        ("restate", ["1000.00", "1000.00", "1250.00", "1250.00"]),
        ("forward", [*AS_PUBLISHED, "1250.00"]),
        ("stand", [*AS_PUBLISHED, "1000.00"]),
    ],
)
def test_a_change_that_moves_a_level_needs_a_choice_and_restates_to_what_is_known(moved, outcome, levels):
    proposal = moved.correct("actions", SPLIT.format("2024-03-06", 3, ""))

    assert "let these days stand" in moved.refused(f"approve {proposal} --actor committee --reason x")
    moved.approve(proposal, f"--outcome {outcome}")

    assert published(moved) == levels


def test_going_forward_from_an_undone_stand_drops_its_scale_for_good(desk):
    """The bogus split made 1500 of 1000, so the stand scaled by two thirds."""
    desk.start('[corrections]\noutcome = "choose"')
    published(desk, "2024-03-05", ACME=100)
    desk.approve(bogus := desk.correct("actions", SPLIT.format("2024-03-05", 2, "")), "--outcome stand")
    published(desk, "2024-03-06", ACME=130)
    desk.closes("2024-03-07", ACME=130, BOLT=50)

    undoing = desk.json(f"undo {bogus} --reason x")
    desk.approve(undoing["proposal"], "--outcome forward")
    desk.approve(desk.correct("prices", prices_text("2024-03-04", ACME=50)), "--outcome restate")

    assert undoing["impact"]["indices"][0]["series"][0]["unpublished"][0]["corrected"] == "1150.00"
    # From a base value of 1500: 2000, then 3600 × 2/3, then 2300.
    assert published(desk, ACME=130) == ["1000.00", "1333.33", "1600.00", "1533.33"]


def test_a_correction_that_needs_a_fact_which_the_standing_days_leave_out_is_a_choice(desk):
    """Dividends of 10 and 20 bear 30%, or 25% in Ireland. 2000 less 21 is 1979, and less 22.5 is 1977.5."""
    desk.start(index="PRICE").closes("2024-03-05", ACME=100, BOLT=50)
    desk.adopt(
        'id = "TEST"\nname = "Net"\nbase_date = 2024-03-04\nbase_value = 1000\n'
        'series = [{ ticker = "TEST", currency = "USD", returns = "net" }]\n'
    )
    basket = "effective_date,security,shares\n2024-03-04,ACME,10\n2024-03-04,BOLT,20\n"
    desk.load("baskets", basket, "--index TEST --reason launch")
    desk.load("taxes", "date,country,rate\n2020-01-01,US,0.3\n")
    desk.load(
        "actions",
        "ex_date,security,type,amount\n2024-03-05,ACME,cash_dividend,1\n2024-03-05,BOLT,cash_dividend,1\n",
    )
    desk.publish("2024-03-05")
    irish, rate = (
        "security,name,currency,country\n{0},{0},USD,IE\n",
        desk.file("date,country,rate\n2020-01-01,IE,0.25\n"),
    )
    desk.approve(
        desk.correct("securities", irish.format("ACME"), f"--also taxes={rate}"),
        "--outcome forward --override",
    )

    proposal = desk.correct("securities", irish.format("BOLT"))
    assert "let these days stand" in desk.refused(f"approve {proposal} --actor committee --reason x")
    assert desk.levels("--view published")["2024-03-05"] == "1010.61"
    desk.approve(proposal, "--outcome restate")

    assert desk.levels("--view published")["2024-03-05"] == "1011.38"
    assert desk.json("verify")["ok"]


def test_a_volume_that_is_imported_for_a_corrected_close_does_not_restate_the_day_that_stands(desk):
    published(desk.start(), "2024-03-05", ACME=110)
    desk.approve(desk.correct("prices", prices_text("2024-03-05", ACME=112)), "--outcome forward --override")
    desk.load("prices", "date,security,close,volume\n2024-03-05,ACME,112,900\n")
    assert published(desk, "2024-03-06", ACME=114) == ["1000.00", "1050.00", "1070.00"]

    proposal = desk.correct("prices", prices_text("2024-03-05", BOLT=51))

    assert "let these days stand" in desk.refused(f"approve {proposal} --actor committee --reason x")
