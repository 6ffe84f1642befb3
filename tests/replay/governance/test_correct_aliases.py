"""Ten ACME and twenty BOLT, with a divisor of 2. The closes of 5 March, 55 and 52, come by ticker."""

import pytest

SWAPPED = "date,alias,security\n2024-01-01,AAA,BOLT\n2024-01-01,BBB,ACME\n"
RIGHT = "date,alias,security\n2024-01-01,AAA,ACME\n2024-01-01,BBB,BOLT\n"
BY_TICKER = "date,ticker,close\n2024-03-05,AAA,55\n2024-03-05,BBB,52\n"


@pytest.fixture
def swapped(desk):
    """5 March is published as (520 + 1100) ÷ 2 = 810, and should be (550 + 1040) ÷ 2 = 795."""
    desk.start().load("aliases", SWAPPED)
    desk.run(f"import prices {desk.file(BY_TICKER, 'vendor.csv')}")
    desk.closes("2024-03-06", ACME=56, BOLT=52)
    desk.run("publish TEST --through 2024-03-06 --accept-warnings --reason x")
    return desk


def propose(desk, text, options=""):
    return desk.json(f"correct aliases {desk.file(text)} --reason swapped {options}")


def published(desk):
    desk.run("evidence TEST --out pack.zip")
    assert desk.json("verify")["ok"]
    return list(desk.levels("--view published").values())


def test_the_closes_that_came_through_an_alias_follow_it_and_those_that_came_by_id_stay(swapped):
    shown = propose(swapped, RIGHT)

    swapped.approve(shown["proposal"])

    assert shown["warnings"] == []
    assert published(swapped) == ["1000.00", "795.00", "800.00"]


def test_a_close_that_would_clash_is_named_and_left(swapped):
    shown = propose(swapped, "date,alias,security\n2024-01-01,AAA,ACME\n")

    (warning,) = shown["warnings"]
    assert "does not reach 1 row of prices from vendor.csv" in warning
    assert "came through AAA and stay with BOLT, though AAA then names ACME" in warning
    assert swapped.json(f"impact {shown['proposal']}")["warnings"] == [warning]
    assert shown["impact"]["indices"] == []


def test_other_kinds_are_named_and_move_when_their_file_is_read_again(swapped):
    """A special dividend of 10 on ten ACME, worth 560 of 1600, leaves a divisor of 1.875."""
    dividend = swapped.file("ex_date,ticker,type,amount\n2024-03-07,AAA,special_dividend,10\n", "paid.csv")
    swapped.run(f"import actions {dividend}")
    assert "1 row of actions from paid.csv" in propose(swapped, RIGHT, "--dry-run")["warnings"][0]

    shown = propose(swapped, RIGHT, f"--also-retract actions={dividend} --also actions={dividend}")
    swapped.approve(shown["proposal"])

    swapped.closes("2024-03-07", ACME=46, BOLT=52)
    assert shown["warnings"] == []
    assert swapped.json("levels TEST")[-1] == {"date": "2024-03-07", "level": "800.00", "divisor": "1.875"}


def test_a_file_that_names_a_security_in_two_ways_is_not_guessed_at(desk):
    desk.start().load("aliases", SWAPPED)
    desk.load("prices", "date,ticker,close\n2024-03-05,AAA,55\n2024-03-06,BOLT,51\n2024-03-07,AAA,56\n")

    shown = propose(desk, RIGHT)

    assert "3 rows of prices" in shown["warnings"][0]
    assert "may have come through AAA" in shown["warnings"][0]


def test_an_import_through_the_alias_since_the_proposal_makes_it_stale(swapped):
    number = propose(swapped, RIGHT)["proposal"]

    swapped.load("prices", BY_TICKER.replace("03-05", "03-07"))

    assert "imported rows through the alias AAA" in swapped.refused(
        f"approve {number} --actor committee --reason x"
    )


def test_an_imported_alias_that_takes_over_past_days_says_what_it_leaves(swapped):
    later = swapped.file("date,alias,security\n2024-03-05,AAA,ACME\n")

    assert "came through AAA and stay with BOLT" in swapped.attempt(f"import aliases {later}").err


def test_the_advice_works_once_the_alias_is_recorded(swapped):
    swapped.load("securities", "security,name,currency\nCOG,Cog,USD\n")
    later = swapped.file("date,alias,security\n2024-03-05,AAA,COG\n")
    warned = swapped.attempt(f"import aliases {later}").err
    wrong = swapped.file("date,security\n2024-03-05,BOLT\n")

    advice = warned.rpartition("index-ledger ")[2].replace("FILE", "vendor.csv").replace("WRONG", wrong)
    swapped.approve(swapped.json(advice)["proposal"])

    assert published(swapped) == ["1000.00", "760.00", "800.00"]


def test_undoing_it_moves_the_closes_that_have_come_since(swapped):
    swapped.approve(number := propose(swapped, RIGHT)["proposal"])
    swapped.load("prices", BY_TICKER.replace("03-05", "03-07"))

    swapped.approve(swapped.json(f"undo {number} --reason x")["proposal"])

    assert list(swapped.levels().values()) == ["1000.00", "810.00", "800.00", "810.00"]


@pytest.mark.parametrize("undone", ["aliases", "prices"])
def test_closes_that_an_undo_has_put_back_still_follow_their_alias(swapped, undone):
    rows = swapped.file(RIGHT) if undone == "aliases" else f"{swapped.file(BY_TICKER)} --retract"
    number = swapped.json(f"correct {undone} {rows} --reason x")["proposal"]
    swapped.approve(number)
    swapped.approve(swapped.json(f"undo {number} --reason x")["proposal"])

    swapped.approve(propose(swapped, RIGHT)["proposal"])

    assert published(swapped) == ["1000.00", "795.00", "800.00"]
