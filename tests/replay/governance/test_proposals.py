import pytest

from tests.support.desk import prices_text

FIX = prices_text("2024-03-05", ACME=110)


@pytest.fixture
def wrong(desk):
    """ACME closed at 110 on Tuesday, but 120 was recorded and published."""
    desk.start().closes("2024-03-05", ACME=120, BOLT=50)
    desk.closes("2024-03-06", ACME=112, BOLT=50)
    desk.publish("2024-03-06")
    return desk


def test_a_correction_shows_its_impact_and_changes_nothing_yet(wrong):
    shown = wrong.json(f"correct prices {wrong.file(FIX)} --reason typo")

    (index,) = shown["impact"]["indices"]
    (day,) = index["series"][0]["days"]
    assert (day["date"], day["published"], day["corrected"]) == ("2024-03-05", "1100.00", "1050.00")
    assert (day["points"], day["basis_points"]) == ("50.00", "476.19")
    assert index["policy"]["required"] == "restate"
    assert wrong.levels()["2024-03-05"] == "1100.00"
    assert [one["proposal"] for one in wrong.json("status")["pending"]] == [shown["proposal"]]


def test_approval_restates_the_days_that_differ_and_keeps_the_original(wrong):
    before = wrong.position

    done = wrong.approve(wrong.correct("prices", FIX))

    assert done["outcomes"][0]["restated_days"] == 1
    assert wrong.levels()["2024-03-05"] == wrong.levels("--view published")["2024-03-05"] == "1050.00"
    assert wrong.levels("--view first-published") == wrong.levels(f"--as-known {before}")
    assert wrong.levels("--view first-published")["2024-03-05"] == "1100.00"
    assert wrong.json("verify")["ok"]


@pytest.mark.parametrize("verdict", ["approve", "reject"])
def test_nobody_decides_on_their_own_proposal(wrong, verdict):
    proposal = wrong.correct("prices", FIX)

    assert "second actor" in wrong.refused(f"{verdict} {proposal} --actor ' OPS ' --reason mine")


def test_a_rejected_proposal_changes_nothing_and_is_final(wrong):
    proposal = wrong.correct("prices", FIX)

    wrong.run(f"reject {proposal} --actor committee --reason 'the first price was right'")

    assert wrong.levels()["2024-03-05"] == "1100.00"
    assert wrong.json("proposals")[0]["status"] == "rejected"
    assert "already rejected" in wrong.refused(f"approve {proposal} --actor board --reason x")


def test_an_impact_that_has_changed_must_be_shown_again(desk):
    desk.start().closes("2024-03-05", ACME=120, BOLT=50)
    proposal = desk.correct("prices", FIX)
    desk.publish("2024-03-05")

    assert f"index-ledger impact {proposal}" in desk.refused(
        f"approve {proposal} --actor committee --reason x"
    )
    assert "1050.00" in desk.run(f"impact {proposal}")
    desk.approve(proposal)
    assert desk.levels("--view published")["2024-03-05"] == "1050.00"


def test_a_publication_that_leaves_the_impact_as_it_was_does_not_hold_up_approval(wrong):
    proposal = wrong.correct("prices", FIX)
    wrong.closes("2024-03-07", ACME=113, BOLT=50)
    wrong.publish("2024-03-07")

    assert wrong.approve(proposal)["outcomes"][0]["restated_days"] == 1


def test_a_retracted_close_gives_way_to_the_carried_one(wrong):
    wrong.approve(wrong.correct("prices", "date,security\n2024-03-05,ACME\n", "--retract"))

    assert wrong.levels("--view published")["2024-03-05"] == "1000.00"


def test_one_proposal_moves_an_action_to_its_right_day(desk):
    split = "ex_date,security,type,held,received\n{},ACME,split,1,2\n"
    desk.start().load("actions", split.format("2024-03-05"))
    desk.closes("2024-03-05", ACME=100, BOLT=50)
    desk.closes("2024-03-06", ACME=50, BOLT=50)
    desk.publish("2024-03-06", accepting=["misdated_action"])

    misdated = desk.file(split.format("2024-03-05"))
    desk.approve(desk.correct("actions", split.format("2024-03-06"), f"--also-retract actions={misdated}"))

    assert set(desk.levels("--view published").values()) == {"1000.00"}


def test_a_wrong_currency_is_corrected_from_the_base_date(wrong):
    wrong.load("fx", "date,base,quote,rate\n2024-03-01,EUR,USD,2\n")

    wrong.approve(wrong.correct("securities", "security,name,currency,country\nBOLT,Bolt,EUR,US\n"))

    # (10 × 120 + 20 × 50 × 2) / 3
    assert wrong.json("levels TEST --view published")[1] == {
        "date": "2024-03-05",
        "level": "1066.67",
        "divisor": "3",
    }


def test_a_correction_can_itself_be_undone(wrong):
    proposal = wrong.correct("prices", FIX)
    wrong.approve(proposal)

    wrong.approve(wrong.json(f"undo {proposal} --reason 'the first vendor was right'")["proposal"])

    assert wrong.levels("--view published") == wrong.levels("--view first-published")
    assert wrong.json("verify")["publications"] == 3


def test_a_late_decision_to_cease_withdraws_published_days(wrong):
    proposal = wrong.json("decide cease TEST --effective 2024-03-06 --reason 'wound up'")["proposal"]

    wrong.approve(proposal)

    assert list(wrong.levels("--view published")) == list(wrong.levels()) == ["2024-03-04", "2024-03-05"]
    assert "2024-03-06" in wrong.levels("--view first-published")
    assert wrong.json("verify")["ok"]


@pytest.mark.parametrize(
    ("text", "options", "hint"),
    [
        (FIX, "", "--reason"),
        (prices_text("2024-03-05", ACME=120), "--reason x", "nothing to correct"),
        ("date,security\n2024-03-08,ACME\n", "--reason x --retract", "is recorded"),
        ("date,security\n2024-03-04,ACME\n", "--reason x --retract", "could no longer be calculated"),
    ],
)
def test_a_correction_that_cannot_stand_is_refused(wrong, text, options, hint):
    assert hint in wrong.refused(f"correct prices {wrong.file(text)} {options}")


@pytest.mark.parametrize(
    ("decision", "hint"),
    [
        ("delet TEST ACME", "Did you mean delete?"),
        ("delete TEST", "needs SECURITY"),
        ("keep TEST ACME --price 1", "takes no --price"),
        ("add TEST ACME --weight 0.1", "already a member"),
        ("float TEST ACME --free-float 85", "fraction of 1"),
        ("price TEST ACME --price 1e3", "not an exact number"),
    ],
)
def test_a_decision_that_cannot_be_carried_out_is_refused(wrong, decision, hint):
    assert hint in wrong.refused(f"decide {decision} --effective 2024-03-11 --reason x")


def test_a_proposal_that_has_come_to_stop_an_index_must_be_shown_again(desk):
    desk.start().publish("2024-03-04")
    proposal = desk.correct("actions", "ex_date,security,type,amount\n2024-03-06,ACME,special_dividend,60\n")
    desk.closes("2024-03-05", ACME=50, BOLT=50)
    desk.closes("2024-03-06", ACME=50, BOLT=50)

    assert "has changed" in desk.refused(f"approve {proposal} --actor committee --reason x")
    assert "would stop" in desk.run(f"impact {proposal}")


def test_undoing_takes_back_a_volume_too(desk):
    desk.start()
    desk.approve(proposal := desk.correct("prices", "date,security,close,volume\n2024-03-04,ACME,100,9\n"))

    assert desk.json(f"undo {proposal} --reason x")["impact"]["facts"][0]["becomes"] == "close 100"


def test_two_outcomes_for_one_index_are_refused(desk):
    assert "two outcomes" in desk.refused(
        "approve 1 --outcome A=stand --outcome a=restate --actor c --reason x"
    )
