"""A review whose members are approved ahead of their weights, and outputs that pass an undecided review."""

import json

import pytest

from tests.support.pages import console

UNDECIDED = "no decision: 2024-03"


def approve_members(desk):
    return desk.approve(desk.json("review TEST 2024-03 --members --propose --actor ops")["proposal"])


def approve_weights(desk):
    proposed = desk.json("review TEST 2024-03 --propose --actor ops")
    desk.approve(proposed["proposal"])
    return {row["security"]: row["weight"] for row in desk.csv("holdings TEST 2024-03-18")}


def test_the_members_are_announced_and_the_review_stays_undecided(committee):
    committee.load("profiles", "date,index,security,revenue_share\n2024-02-01,TEST,BOLT,0.1")

    approve_members(committee)

    (announcement,) = committee.folder.rglob("TEST-2024-03-members-announcement.txt")
    assert "BOLT" in announcement.read_text()
    assert UNDECIDED in committee.attempt("levels TEST").err
    assert list(approve_weights(committee)) == ["ACME"]
    committee.run("verify --reviews")


def test_the_weights_keep_to_the_approved_members_and_take_the_later_counts(committee):
    approve_members(committee)
    committee.load(
        "shares", "date,security,shares,free_float\n2024-02-01,TINY,900000000,1\n2024-03-05,BOLT,200000000,1"
    )

    assert approve_weights(committee) == {"ACME": "0.6", "BOLT": "0.4"}


def test_a_member_that_exits_before_the_weights_leaves_its_place_empty(committee):
    approve_members(committee)
    committee.load("actions", "ex_date,security,type\n2024-03-05,BOLT,delisting")

    assert approve_weights(committee) == {"ACME": "1"}


@pytest.mark.parametrize(
    "line",
    [
        "status",
        "levels TEST",
        "holdings TEST 2024-03-18",
        "holdings TEST 2024-03-15 --next-open",
        "divisors TEST",
        "explain TEST 2024-03-18",
        "files TEST 2024-03-15 --out files",
        "diff TEST --before 1",
        "reconcile TEST official.csv",
        "handover TEST 2024-03-18 --out folder",
        "publish TEST --through 2024-03-18",
    ],
)
def test_no_command_passes_an_undecided_review_in_silence(committee, line):
    committee.file("date,level\n2024-03-18,100", "official.csv")

    result = committee.attempt(line)

    assert "review TEST 2024-03" in result.out + result.err


def test_no_page_or_route_passes_an_undecided_review_in_silence(committee):
    with console(committee.db) as client:
        for page in ("", "/holdings", "/divisors", "/levels/2024-03-18"):
            assert UNDECIDED in client.get(f"/series/TEST{page}").text
        for route in ("levels", "statuses", "divisors", "holdings/2024-03-18"):
            warnings = json.loads(client.get(f"/api/v1/series/TEST/{route}").headers["Ledger-Warnings"])
            assert any(UNDECIDED in warning for warning in warnings)


def test_the_console_shows_members_that_await_their_weights(committee):
    approve_members(committee)

    with console(committee.db) as client:
        assert "/reviews/2024-03" in client.get("/indices/TEST/reviews").text
        assert "Only the members are approved" in client.get("/indices/TEST/reviews/2024-03").text


def test_a_later_fact_says_that_it_would_have_changed_the_approved_members(committee):
    approve_members(committee)
    file = committee.file("date,index,security,revenue_share\n2024-02-01,TEST,BOLT,0.1")

    said = committee.attempt(f"import profiles {file}").err

    assert "would have left out BOLT" in said
    assert "--members --propose --replace" in said


def test_the_weights_announcement_names_a_member_that_was_announced_and_has_gone(committee):
    approve_members(committee)
    committee.load("actions", "ex_date,security,type\n2024-03-05,BOLT,delisting")
    approve_weights(committee)

    (announcement,) = committee.folder.rglob("TEST-2024-03-announcement.txt")
    assert "BOLT was announced as a member" in announcement.read_text()
