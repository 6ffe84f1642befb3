"""Ten ACME at 100 and twenty BOLT at 50, with a divisor of 2. ACME's special dividend of 20 is missed."""

import pytest
from freezegun import freeze_time

from tests.support.desk import Desk, prices_text

CHOOSE = '[corrections]\noutcome = "choose"'
DIVIDEND = "ex_date,security,type,amount\n2024-03-05,ACME,special_dividend,20\n"


def missed(desk, settings=CHOOSE):
    """Published: 1000, 900, 950. With the dividend the divisor is 1.8, and they are 1000, 1000, 1055.56."""
    desk.start(settings).closes("2024-03-05", ACME=80, BOLT=50)
    desk.closes("2024-03-06", ACME=90, BOLT=50)
    desk.publish("2024-03-06")
    return desk.correct("actions", DIVIDEND)


def next_day(desk):
    desk.closes("2024-03-07", ACME=90, BOLT=50)
    desk.publish("2024-03-07")


def published(desk):
    assert desk.json("verify")["ok"]
    return list(desk.levels("--view published").values())


@pytest.mark.parametrize(
    ("outcome", "levels"),
    [
        ("restate", ["1000.00", "1000.00", "1055.56", "1055.56"]),
        ("forward", ["1000.00", "900.00", "950.00", "1055.56"]),
        ("stand", ["1000.00", "900.00", "950.00", "950.00"]),
    ],
)
@pytest.mark.parametrize("method", ["divisor", "price", "shares"])
def test_each_outcome(desk, outcome, levels, method):
    # Price-weighted: 130 and 140 over 0.15, or over 0.13. Without a divisor: 5 or 6.25 ACME and 10 BOLT.
    other = {"price": ("866.67", "933.33", "1076.92"), "shares": ("900.00", "950.00", "1062.50")}
    spelt = dict(zip(("900.00", "950.00", "1055.56"), other.get(method, ()), strict=False))
    desk.approve(missed(desk, f'method = "{method}"\n{CHOOSE}'), f"--outcome {outcome}")

    next_day(desk)

    assert published(desk) == [spelt.get(level, level) for level in levels]


def test_standing_is_a_recorded_step_of_the_divisor(desk):
    desk.approve(missed(desk), "--outcome stand")
    next_day(desk)

    step = desk.json("divisors TEST")[-1]

    assert (step["cause"], step["date"], step["divisor_before"]) == ("continuity", "2024-03-07", "1.8")
    assert step["divisor_after"] == "2"


@pytest.mark.parametrize(("outcome", "last"), [("forward", "1055.56"), ("stand", "950.00")])
def test_a_later_restatement_does_not_restate_what_an_earlier_outcome_let_stand(desk, outcome, last):
    desk.approve(missed(desk), f"--outcome {outcome}")
    next_day(desk)

    done = desk.approve(desk.correct("prices", prices_text("2024-03-05", BOLT=51)), "--outcome restate")

    assert done["outcomes"][0]["restated_days"] == 1
    assert published(desk) == ["1000.00", "910.00", "950.00", last]


def test_a_stand_joins_the_restated_level_when_its_last_day_is_corrected(desk):
    desk.approve(missed(desk), "--outcome stand")
    next_day(desk)
    higher = "date,security,close\n2024-03-06,ACME,100\n2024-03-07,ACME,100\n"

    desk.approve(desk.correct("prices", higher), "--outcome restate")

    assert published(desk) == ["1000.00", "900.00", "1000.00", "1000.00"]


def test_undoing_a_correction_that_stood_leaves_no_scale_behind(desk):
    proposal = missed(desk)
    desk.approve(proposal, "--outcome stand")

    desk.approve(desk.json(f"undo {proposal} --reason 'it was never paid'")["proposal"])
    next_day(desk)

    assert published(desk) == list(desk.levels().values()) == ["1000.00", "900.00", "950.00", "950.00"]


def test_a_choice_must_be_made_where_the_policy_leaves_one(desk):
    assert "--outcome" in desk.refused(f"approve {missed(desk)} --actor committee --reason x")


def test_an_outcome_against_the_policy_needs_an_override_and_is_a_deviation(desk):
    proposal = missed(desk, "")

    assert "--override" in desk.refused(f"approve {proposal} --actor committee --reason x --outcome stand")
    assert desk.approve(proposal, "--outcome stand --override")["outcomes"][0]["deviation"]


@pytest.mark.parametrize(("threshold", "required"), [("1000", "restate"), ("1000.1", "choose")])
def test_under_the_materiality_threshold_the_approver_chooses(desk, threshold, required):
    proposal = missed(desk, f"[corrections]\nmateriality_bp = {threshold}")

    assert desk.json(f"impact {proposal}")["impact"]["indices"][0]["policy"]["required"] == required


def test_one_approval_carries_an_outcome_for_each_index(desk):
    desk.start(CHOOSE).start(index="TWIN").closes("2024-03-05", ACME=80, BOLT=50)
    desk.publish("2024-03-05", "TEST TWIN")

    desk.approve(desk.correct("actions", DIVIDEND), "--outcome TEST=forward")

    assert published(desk) == ["1000.00", "900.00"]
    assert desk.levels("--view published", "TWIN")["2024-03-05"] == "1000.00"


@pytest.mark.parametrize(
    ("rulebook", "proposed_on", "age", "required"),
    [
        # The first wrong day is Tuesday 26 March 2024. New York was closed on Good Friday, the 29th.
        ("stream", "2024-04-03", 5, "restate"),
        ("stream", "2024-04-04", 6, "choose"),
        # WAGR has a level on every weekday, so the holiday counts.
        ("wagr", "2024-04-02", 5, "restate"),
        ("wagr", "2024-04-03", 6, "choose"),
    ],
)
def test_the_five_days_run_across_a_weekend_and_a_holiday(tmp_path, rulebook, proposed_on, age, required):
    with freeze_time("2024-03-26T22:00:00Z"):
        desk = Desk(tmp_path)
        desk.load("securities", "security,name,currency\nACME,Acme,USD\n")
        desk.adopt(f"""
            extends = "{rulebook}"
            id = "TEST"
            base_date = 2024-03-25
            reviews = false
            series = [{{ ticker = "TEST", currency = "USD" }}]
        """)
        desk.load("prices", "date,security,close\n2024-03-25,ACME,100\n2024-03-26,ACME,102\n")
        desk.load("baskets", "effective_date,security,weight\n2024-03-25,ACME,1\n", "--index TEST --reason x")
        desk.publish("2024-03-26")
    with freeze_time(f"{proposed_on}T23:59:00Z"):
        shown = desk.json(f"correct prices {desk.file(prices_text('2024-03-26', ACME=101))} --reason x")

    with freeze_time("2024-05-01"):
        approval = desk.attempt(f"approve {shown['proposal']} --actor committee --reason x")

    policy = shown["impact"]["indices"][0]["policy"]
    assert (policy["age"], policy["required"]) == (age, required)
    assert approval.status == (0 if required == "restate" else 2)


def test_an_error_is_as_old_as_its_first_wrong_divisor(desk):
    """More shares move the divisor from 5 March, and the level only once a price moves, on the 13th."""
    desk.start("[corrections]\nwindow_days = 5").closes("2024-03-13", ACME=110, BOLT=50)
    desk.publish("2024-03-13", accepting=["missing_price"])
    basket = desk.file("effective_date,security,shares\n2024-03-05,ACME,20\n2024-03-05,BOLT,20\n")

    policy = desk.json(f"correct baskets {basket} --index TEST --dry-run")["impact"]["indices"][0]["policy"]

    assert (policy["first_wrong"], policy["required"]) == ("2024-03-05", "choose")
