"""Things that are allowed, but are probably not what was meant."""

import pytest
from freezegun import freeze_time

from tests.support.desk import Desk, prices_text


@pytest.mark.parametrize(("places", "warned"), [(0, True), (3, True), (4, False)])
def test_a_divisor_that_its_rounding_can_move_by_a_basis_point(desk, places, warned):
    desk.start(f"rounding.divisor = {places}")

    for line in ("levels TEST", "publish TEST --through 2024-03-04"):
        assert ("The divisor of TEST is only 2" in desk.attempt(line).err) is warned


@pytest.mark.parametrize(("day", "warned"), [("2099-03-05", False), ("2099-03-06", True)])
def test_closes_and_levels_of_the_future(desk, day, warned):
    desk.start()
    with freeze_time("2099-03-04"):
        result = desk.attempt(f"import prices {desk.file(prices_text(day, ACME=100))}")

    assert (result.status, "though today is 2099-03-04" in result.err) == (0, warned)


def test_a_publication_ahead_of_the_clock(tmp_path):
    with freeze_time("2024-03-01"):
        result = Desk(tmp_path).start().attempt("publish TEST --through 2024-03-04")

    assert "published through 2024-03-04, though today is 2024-03-01" in result.err


def test_sizes_in_the_basket_of_a_price_weighted_index(desk):
    desk.start('method = "price"')
    basket = desk.file("effective_date,security,weight\n2024-03-06,ACME,0.1\n2024-03-06,BOLT,0.9\n")

    assert "takes only the names" in desk.attempt(f"import baskets {basket} --index TEST --reason new").err


def test_tickers_inherited_from_a_shipped_rulebook(desk):
    rules = desk.file('extends = "akgame"\nid = "MINE"\nname = "Mine"', "mine.toml")

    assert "MINE has taken the tickers of AKGAME" in desk.attempt(f"adopt {rules}").err


def test_an_index_that_has_ceased(desk):
    desk.start().approve(desk.json("decide cease TEST --effective 2024-03-05 --reason ended")["proposal"])

    assert "has ceased" in desk.attempt("publish TEST --through 2024-03-05").err
    assert "no next open" in desk.refused("holdings TEST 2024-03-04 --next-open")


def test_a_decision_that_a_later_fact_makes_impossible_names_the_proposal_to_undo(desk):
    desk.start().closes("2024-03-07", BOLT=50)
    number = desk.json("decide float TEST ACME --free-float 0.5 --effective 2024-03-07 --reason sale")[
        "proposal"
    ]
    desk.approve(number)
    desk.load("actions", "ex_date,security,type\n2024-03-05,ACME,delisting\n")

    assert f"index-ledger undo {number} " in desk.refused("levels TEST")
    assert "undo" not in desk.refused("decide delete TEST ACME --effective 2024-03-06 --reason late")
