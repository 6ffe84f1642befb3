import pytest
from freezegun import freeze_time

from ledger.store import Store
from projections.proposals import proposal
from replay.governance.reviews.documents import review_documents
from tests.support.listing import RULES


def propose(desk, what="2024-03"):
    return desk.json(f"review TEST {what} --propose --actor ops")


def weights(rows):
    return {row["security"]: row["weight"] for row in rows}


def test_the_schedule_has_the_interface_s_columns_first(committee):
    text = committee.run("schedule TEST --from 2024-03-15 --to 2024-06-20 --format csv")

    header, only = text.splitlines()

    assert header.startswith("review,selection_date,weight_date,implementation_date,effective_date,")
    assert only.startswith("2024-03,2024-02-29,2024-03-07,2024-03-15,2024-03-18,")


def test_a_review_shows_its_basket_and_records_nothing(committee):
    before = committee.position

    assert weights(committee.csv("review TEST 2024-03")) == {"ACME": "0.75", "BOLT": "0.25"}
    assert weights(committee.json("review TEST 2024-03")) == {"ACME": "0.75", "BOLT": "0.25"}
    assert committee.position == before


def test_why_a_company_is_not_in_the_index_has_an_answer(committee):
    rows = committee.csv("review TEST 2024-03 --security TINY")

    assert [(row["rule"], row["figure"]) for row in rows if row["result"] == "fail"] == [
        ("market_cap", "150,000,000")
    ]


def test_a_review_can_be_seen_as_known_earlier(committee):
    before = committee.position
    committee.load("profiles", "date,index,security,revenue_share\n2024-02-01,TEST,BOLT,0.1")

    assert list(weights(committee.csv("review TEST 2024-03"))) == ["ACME"]
    assert list(weights(committee.csv(f"review TEST 2024-03 --as-known {before}"))) == ["ACME", "BOLT"]


def test_publication_waits_for_a_decision_and_a_rejection_is_none(committee):
    publish = "publish TEST --through 2024-03-18"
    committee.run(f"reject {propose(committee)['proposal']} --actor committee --reason 'Not yet'")

    assert "no decision on its review of 2024-03" in committee.refused(publish)
    assert "2024-03, 2024-06" in committee.attempt("levels TEST").err
    committee.publish("2024-03-15")
    assert "no decision on its review of 2024-03" in committee.refused(
        f"{publish} --accept-warnings --reason 'It cannot wait'"
    )

    committee.approve(propose(committee)["proposal"])
    committee.run(publish)


def test_the_committee_can_let_the_holdings_stand(committee):
    committee.approve(propose(committee, "2024-03 --no-change --reason 'Markets are disorderly'")["proposal"])

    committee.publish("2024-03-20")

    assert [row["cause"] for row in committee.csv("divisors TEST")] == ["base"]


def test_overrides_reach_the_index_and_their_reasons_the_record(committee):
    proposed = propose(committee, "2024-03 --exclude 'BOLT=Under inquiry' --add TINY --reason 'Growing fast'")
    committee.approve(proposed["proposal"])

    (review,) = proposed["reviews"]
    recorded = committee.csv("review TEST 2024-03 --approved --candidates")

    assert (review["additions"], review["deletions"]) == (["TINY"], ["BOLT"])
    assert list(weights(committee.csv("holdings TEST 2024-03-18"))) == ["ACME", "TINY"]
    assert [row["note"] for row in recorded if row["rule"] == "committee"] == [
        "Under inquiry",
        "Growing fast",
    ]


def test_an_approved_review_has_a_pro_forma_file_and_an_announcement(committee):
    committee.load("securities", "security,name,currency\nEVIL,=1+1,USD")
    committee.load("prices", "date,security,close\n2024-03-07,EVIL,10")
    committee.load("shares", "date,security,shares\n2024-01-02,EVIL,100000000")
    number = propose(committee, "2024-03 --exclude BOLT=Confidential --add EVIL=Why")["proposal"]
    committee.approve(number)

    with Store(committee.db) as store:
        documents = review_documents(store.log(), proposal(store.log(), number))

    announcement = documents["TEST-2024-03-announcement.txt"]
    assert "\nEVIL,0.25,'=1+1,added,,100000000,1,1,2024-03," in documents["TEST-2024-03-proforma.csv"]
    assert "BOLT (BOLT Inc): excluded by the committee" in announcement
    assert "effective on 2024-03-18" in announcement
    assert "Confidential" not in announcement


@pytest.mark.parametrize(("today", "backfilled"), [("2024-03-15", False), ("2024-03-16", True)])
def test_a_review_proposed_after_its_implementation_is_back_filled(request, today, backfilled):
    with freeze_time(today):
        assert propose(request.getfixturevalue("committee"))["reviews"][0]["backfilled"] is backfilled


def test_past_reviews_go_in_one_proposal_and_each_sees_the_members_before_it(desk, stock):
    desk.adopt(RULES)
    stock({"ACME": (10, 300, "US"), "LATE": (10, 10, "US")})
    stock({"GONE": (10, 100, "US")}, through="2024-04-09")
    # LATE is large enough to enter only in March. In June it stays, on a member's softer limit.
    desk.load("shares", "date,security,shares\n2024-02-01,LATE,21000000\n2024-05-01,LATE,10000000")
    desk.load("actions", "ex_date,security,type\n2024-04-10,GONE,delisting")

    proposed = propose(desk, "--through 2030-01-01")
    desk.approve(proposed["proposal"])

    changes = [(r["review"], r["additions"], r["deletions"]) for r in proposed["reviews"]]
    assert changes == [("base", ["ACME", "GONE"], []), ("2024-03", ["LATE"], []), ("2024-06", [], [])]
    desk.publish("2024-06-28")
    assert "No review" in desk.refused("review TEST --through 2030-01-01 --propose")


def test_a_correction_names_the_review_that_it_would_have_changed_and_the_committee_can_redo_it(committee):
    committee.approve(propose(committee)["proposal"])
    fixed = committee.file("date,security,close\n2024-02-29,BOLT,0.1")

    shown = committee.json(f"correct prices {fixed} --reason 'vendor error'")
    committee.approve(shown["proposal"])

    assert "2024-03 review of TEST would have left out BOLT" in shown["impact"]["indices"][0]["warnings"][0]
    assert "BOLT" in weights(committee.csv("holdings TEST 2024-03-18"))
    assert "BOLT" in weights(committee.csv("review TEST 2024-03 --approved"))

    assert "already has a decision" in committee.refused("review TEST 2024-03 --propose")
    committee.approve(propose(committee, "2024-03 --replace --reason corrected")["proposal"])
    assert "BOLT" not in weights(committee.csv("holdings TEST 2024-03-18"))


def test_a_proposal_that_later_facts_would_change_is_not_approved(committee):
    number = propose(committee)["proposal"]
    committee.load("profiles", "date,index,security,revenue_share\n2024-02-01,TEST,BOLT,0.1")

    assert "would have left out BOLT" in committee.refused(f"approve {number} --actor committee --reason met")


def test_shares_cannot_be_proposed_before_their_weight_date_has_closed(desk, stock):
    desk.adopt(RULES)
    stock({"ACME": (10, 300, "US")}, through="2024-03-06")

    assert "indicative" in desk.attempt("review TEST 2024-03").err
    assert "fixed at the close of 2024-03-07" in desk.refused("review TEST 2024-03 --propose")


def test_a_request_that_makes_no_sense_is_refused_with_the_fix(committee):
    for words, message in {
        "": "YYYY-MM, or base",
        "March": "names no review",
        "2024-04": "has no review in 2024-04",
        "2024-09": "closes end on 2024-06-28",
        "2023-12 --propose": "starts on 2024-01-02",
        "2024-03 --exclude ACMEE=x": "Did you mean ACME",
        "2024-03 --exclude ACME --propose": "exclude ACME needs its reason",
        "2024-03 --exclude ACME=x --add ACME=y": "more than once",
        "2024-03 --exclude ACME=x --exclude BOLT=y": "leaves no member",
        "2024-03 --no-change --propose": "needs its reason",
        "2024-03 --propose --as-known 5": "--propose takes no",
        "--through 2024-06-28 --add TINY=x": "one review at a time",
        "2024-03 --approved": "No 2024-03 review of TEST has been approved",
    }.items():
        assert message in committee.refused(f"review TEST {words}")


def test_an_index_without_reviews_says_so(desk):
    assert "has no reviews" in desk.start().refused("review TEST base")


def test_a_second_proposal_cannot_quietly_replace_a_decided_review(committee):
    first, second = (propose(committee)["proposal"] for _ in range(2))
    committee.approve(first)
    committee.run(f"impact {second}")

    assert "--replace" in committee.refused(f"approve {second} --actor committee --reason x")


def test_an_insolvent_company_cannot_be_added(committee):
    committee.load("actions", "ex_date,security,type\n2024-03-05,TINY,insolvency\n")

    assert "insolvency of 2024-03-05" in committee.refused("review TEST 2024-03 --add TINY=wanted")
