"""An index that is taken over from another administrator, whose files are written by hand."""

import pytest

from tests.support.desk import prices_text

RULES = """
extends = "mvbjk"
id = "TEST"
base_date = 2024-03-04
reviews = false
series = [
    { ticker = "TEST", currency = "USD", base_divisor = 200000 },
    { ticker = "NET", currency = "USD", returns = "net", base_value = 2000 },
]
"""


@pytest.fixture
def taken(desk):
    """ACME and the Korean KOR are worth 100 million each."""
    desk.adopt(RULES)
    desk.load("securities", "security,name,currency,country\nACME,Acme,USD,US\nKOR,Kor,USD,KR")
    desk.load("prices", prices_text("2024-03-04", ACME=100, KOR=50))
    basket = "effective_date,security,shares\n2024-03-04,ACME,1000000\n2024-03-04,KOR,2000000"
    desk.load("baskets", basket, "--index TEST --reason Takeover")
    desk.closes("2024-03-05", ACME=110, KOR=50)
    return desk


def test_a_member_that_the_opening_state_freezes_keeps_its_price(taken):
    assert taken.levels()["2024-03-05"] == "1050.00"

    taken.load("opening", "date,type,security,price\n2024-03-04,frozen,ACME,100", "--index TEST")

    assert taken.levels()["2024-03-05"] == "1000.00"


def test_a_dividend_of_before_the_takeover_is_trued_up_at_its_old_worth(taken):
    estimate = "date,type,security,series,ex_date,amount,points\n2024-03-04,estimate,KOR,NET,2023-12-27,1,39"
    taken.load("opening", estimate, "--index TEST")
    taken.load("taxes", "date,country,rate\n2020-01-01,KR,0.22")
    taken.load(
        "actions", "ex_date,security,type,amount,dividend_date\n2024-03-06,KOR,dividend_true_up,3,2023-12-27"
    )
    taken.closes("2024-03-06", ACME=110, KOR=50)

    assert list(taken.levels(series="NET").values()) == ["2000.00", "2100.00", "2178.00"]


@pytest.mark.parametrize(
    ("row", "problem"),
    [("thawed,ACME,", "thawed"), ("price,ACME,", "needs price"), ("frozen,NOBODY,", "NOBODY")],
)
def test_a_row_that_makes_no_sense_is_refused(taken, row, problem):
    file = taken.file(f"date,type,security,price\n2024-03-04,{row}")

    assert problem in taken.refused(f"import opening {file} --index TEST")


def test_an_opening_state_cannot_change_a_published_level(taken):
    taken.publish("2024-03-05")
    file = taken.file("date,type,security,price\n2024-03-04,frozen,ACME,100")

    assert "correct opening" in taken.refused(f"import opening {file} --index TEST")


def test_a_basket_s_member_that_has_exited_is_found_to_be_frozen(desk):
    desk.load("securities", "security,name,currency,country\nACME,Acme,USD,US\nGONE,Gone,USD,US")
    desk.adopt(
        'extends = "solgame"\nid = "TEST"\nbase_date = 2024-03-04\nbase_value = 1000\nreviews = false\n'
        'series = [{ ticker = "TEST", currency = "USD" }]'
    )
    desk.closes("2024-02-20", GONE=10)
    desk.load("actions", "ex_date,security,type\n2024-02-21,GONE,delisting")
    desk.closes("2024-03-04", ACME=100)
    basket = "effective_date,security,shares\n2024-03-04,ACME,5\n2024-03-04,GONE,50"
    desk.load("baskets", basket, "--index TEST --reason Takeover")
    desk.closes("2024-03-05", ACME=110, GONE=3)

    assert desk.levels()["2024-03-05"] == "1050.00"


def test_a_true_up_with_no_estimate_in_the_opening_state_is_warned_of(taken):
    rows = "2023-12-27,KOR,cash_dividend,0,\n2024-03-06,KOR,dividend_true_up,3,2023-12-27"
    file = taken.file(f"ex_date,security,type,amount,dividend_date\n{rows}")

    assert (
        "TEST starts after the dividend of KOR on 2023-12-27" in taken.attempt(f"import actions {file}").err
    )


def test_moving_the_base_date_says_that_the_opening_state_is_left_behind(taken):
    taken.load("opening", "date,type,security,price\n2024-03-04,frozen,ACME,100", "--index TEST")
    file = taken.file(RULES.replace("2024-03-04", "2024-03-05"), "later.toml")

    said = taken.attempt(f"adopt {file} --effective 2024-03-05 --reason Later").err

    assert "opening state of 2024-03-04 is no longer used" in said


def test_a_handover_says_when_its_level_is_not_the_one_that_stands(taken):
    taken.publish("2024-03-05")
    proposal = taken.correct("prices", prices_text("2024-03-05", ACME=112))
    taken.approve(proposal, "--outcome forward --override")

    assert "published at 1050.00" in taken.attempt("handover TEST 2024-03-05 --out new").err
