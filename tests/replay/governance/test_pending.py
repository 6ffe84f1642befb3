"""Proposals while they wait: 5 March is published at 1100, from a close of 120 for ACME."""

import pytest
from freezegun import freeze_time

from replay import Ledger
from tests.support.desk import Desk, prices_text

SPLIT = "ex_date,security,type,held,received\n2024-03-{:02},ACME,split,1,2\n"


@pytest.fixture
def wrong(desk):
    desk.start().closes("2024-03-05", ACME=120, BOLT=50)
    desk.publish("2024-03-05")
    return desk


def approving(desk, number):
    return desk.refused(f"approve {number} --actor committee --reason x")


@pytest.mark.parametrize(
    ("text", "options"),
    [(prices_text("2024-03-05", ACME=111), ""), ("date,security\n2024-03-05,ACME\n", "--retract")],
)
def test_a_proposal_whose_fact_another_has_replaced_cannot_be_approved(wrong, text, options):
    first, second = (
        wrong.correct("prices", prices_text("2024-03-05", ACME=110)),
        wrong.correct("prices", text, options),
    )
    wrong.approve(first)

    shown = wrong.attempt(f"impact {second}")

    assert "cannot be approved" in shown.err
    assert "index-ledger approve" not in shown.out
    assert f"was close 120, and since proposal {first} it is close 110" in approving(wrong, second)


def test_nor_can_one_that_adds_what_has_since_been_imported(wrong):
    number = wrong.correct("securities", "security,name,currency\nNOVA,Nova,EUR\n")
    wrong.load("securities", "security,name,currency\nNOVA,Nova,USD\n")

    advice = approving(wrong, number).rpartition("index-ledger ")[2]

    wrong.run(advice)
    assert wrong.json("proposals")[0]["status"] == "withdrawn"


def test_only_its_proposer_withdraws_a_proposal_and_it_then_never_counts(wrong):
    number = wrong.correct("prices", prices_text("2024-03-05", ACME=110))
    assert "cannot withdraw it" in wrong.refused(f"withdraw {number} --actor committee --reason x")
    assert "needs its reason" in wrong.refused(f"withdraw {number}")

    with Ledger(wrong.db) as book:
        book.withdraw(number, actor="OPS", reason="The wrong file")

    assert "already withdrawn" in approving(wrong, number)
    assert (wrong.json("status")["pending"], wrong.json("verify")["ok"]) == ([], True)
    assert "withdrawal" in {one["kind"] for one in wrong.json("records TEST")}


def test_half_a_correction_is_not_undone(wrong):
    wrong.run(f"import actions {(eleventh := wrong.file(SPLIT.format(11)))}")
    wrong.approve(first := wrong.correct("actions", SPLIT.format(12), f"--also-retract actions={eleventh}"))
    twelfth = wrong.file(SPLIT.format(12))
    wrong.approve(second := wrong.correct("actions", SPLIT.format(13), f"--also-retract actions={twelfth}"))

    assert f"since proposal {second} it is withdrawn" in wrong.refused(f"undo {first} --reason x")

    for number in (second, first):
        wrong.approve(wrong.json(f"undo {number} --reason x")["proposal"])
    wrong.closes("2024-03-13", ACME=60, BOLT=50)
    assert [(one["date"], one["cause"]) for one in wrong.json("divisors TEST")[1:]] == [
        ("2024-03-11", "split")
    ]


def test_check_and_publish_mention_a_pending_proposal_that_bears_on_their_days(wrong):
    wrong.closes("2024-03-06", ACME=121, BOLT=50)
    bearing = wrong.correct("prices", prices_text("2024-03-06", ACME=122))
    later = wrong.correct("actions", SPLIT.format(20))

    checked = wrong.attempt("check TEST --to 2024-03-06")
    published = wrong.attempt("publish TEST --through 2024-03-06")

    for result in (checked, published):
        assert result.status == 0
        assert f"Proposal {bearing} is pending, and bears on TEST from 2024-03-06" in result.err
        assert f"Proposal {later}" not in result.err


@pytest.fixture
def month_of_wagr(tmp_path):
    """Published through Thursday 28 March, and it is the next day."""
    with freeze_time("2024-03-29T09:00:00Z"):
        desk = Desk(tmp_path)
        desk.load("securities", "security,name,currency,country\nACME,Acme,USD,US\nCOG,Cog,USD,US\n")
        desk.adopt(
            'extends = "wagr"\nid = "TEST"\nbase_date = 2024-03-04\nreviews = false\n'
            'series = [{ ticker = "TEST", currency = "USD" }]\n'
        )
        desk.load(
            "prices",
            "date,ACME\n"
            + "".join(f"2024-03-{n:02},{100 + n}\n" for n in range(4, 29) if n % 7 not in (2, 3)),
        )
        desk.load("baskets", "effective_date,security,weight\n2024-03-04,ACME,1\n", "--index TEST --reason x")
        desk.publish("2024-03-28")
        yield desk


OLD_CENT, DIVIDEND = (
    prices_text("2024-03-06", ACME="106.01"),
    "ex_date,security,type,amount\n{},special_dividend,2\n",
)


@pytest.mark.parametrize(
    ("dividend", "age", "required"),
    [("2024-03-27,ACME", 2, "restate"), ("2024-03-21,ACME", 6, "choose"), ("2024-03-27,COG", 17, "choose")],
)
def test_a_proposal_is_as_young_as_its_youngest_error(month_of_wagr, dividend, age, required):
    """COG is no member, so its dividend is no error of the index's."""
    desk = month_of_wagr

    number = desk.correct("actions", DIVIDEND.format(dividend), f"--also prices={desk.file(OLD_CENT)}")

    policy = desk.json(f"impact {number}")["impact"]["indices"][0]["policy"]
    assert (policy["first_wrong"], policy["age"], policy["required"]) == ("2024-03-06", age, required)
    desk.approve(number, "--outcome restate")
    assert ("The youngest was" in desk.run(f"notice {number}")) == (age < 17)
    assert desk.json("verify")["ok"]


def test_an_old_error_that_lasts_does_not_hide_a_young_one(month_of_wagr):
    young = month_of_wagr.file(prices_text("2024-03-26", ACME=125))

    number = month_of_wagr.correct("actions", DIVIDEND.format("2024-03-06,ACME"), f"--also prices={young}")

    assert month_of_wagr.json(f"impact {number}")["impact"]["indices"][0]["policy"]["age"] == 3


def test_within_five_days_forward_follows_wagr_and_stand_is_a_deviation(month_of_wagr):
    desk, number = month_of_wagr, month_of_wagr.correct("actions", DIVIDEND.format("2024-03-27,ACME"))

    assert "or --outcome TEST=forward" in desk.refused(
        f"approve {number} --actor committee --reason x --outcome stand"
    )
    assert desk.approve(number, "--outcome forward")["outcomes"][0]["deviation"] is False
    assert "policy override" not in {one["kind"] for one in desk.json("records TEST")}
