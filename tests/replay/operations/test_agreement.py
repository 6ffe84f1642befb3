"""Commands that speak of one rule say the same of it."""

import json

import pytest

from tests.support.desk import prices_text

RULES = 'id = "TEST"\nname = "Test"\nbase_date = 2024-03-04\nbase_value = 1000\n'
RULES += 'series = [{ ticker = "TEST", currency = "USD" }]\n'
REVIEWED = """
reviews = true
[review.schedule]
months = [3]
implementation = { rule = "nth_weekday", nth = 1, weekday = "wednesday" }
selection = { rule = "offset", of = "implementation", days_before = 1 }
"""


def findings(desk, options=""):
    found = json.loads(desk.attempt(f"check TEST {options} --format json").out)
    return [(one["check"], one["date"], one["stops_publication"]) for one in found]


@pytest.mark.parametrize(("before", "after", "short"), [(60, 0, True), (0, 60, False), (2, 60, False)])
def test_notice_is_owed_under_the_rules_in_force_when_it_is_given(desk, before, after, short):
    desk.start(f"amendment_notice_days = {before}")
    amended = desk.file(f"{RULES}amendment_notice_days = {after}", "amended.toml")

    adopted = desk.attempt(f"adopt {amended} --effective 2024-03-07 --announced 2024-03-05 --reason change")

    assert ("2 days' notice, where the rulebook asks for 60" in adopted.err) == short
    assert [one[:2] for one in findings(desk)] == [("short_notice", "2024-03-07")] * short
    assert [record["kind"] for record in desk.json("records --point e")] == ["short notice"] * short


def test_a_shorter_notice_period_counts_only_once_it_is_in_force(desk):
    desk.start("amendment_notice_days = 60")
    desk.adopt(RULES, "--effective 2024-06-03 --announced 2024-03-04 --reason 'No notice from June'")

    renamed = desk.file(RULES.replace('"Test"', '"Renamed"'), "renamed.toml")
    adopted = desk.attempt(f"adopt {renamed} --effective 2024-06-10 --announced 2024-05-31 --reason name")

    assert "10 days' notice, where the rulebook asks for 60" in adopted.err
    assert [record["kind"] for record in desk.json("records --point e")] == ["short notice"]


def test_a_review_that_is_undone_stops_the_next_publication_until_it_is_decided_again(desk):
    desk.start(REVIEWED)
    desk.load(
        "profiles", "date,index,security,revenue_share\n2024-03-01,TEST,ACME,1\n2024-03-01,TEST,BOLT,1\n"
    )
    for day in (5, 6, 7, 8, 11):
        desk.closes(f"2024-03-{day:02}", ACME=100 + day, BOLT=50 + day)
    desk.approve(review := desk.json("review TEST 2024-03 --propose --actor ops")["proposal"])
    desk.publish("2024-03-08")
    desk.approve(desk.json(f"undo {review} --reason wrong")["proposal"])

    assert findings(desk) == [("undecided_review", "2024-03-07", True)]
    assert findings(desk, "--from 2024-03-11") == findings(desk)
    assert "review TEST 2024-03 --propose" in desk.refused("publish TEST --through 2024-03-11")

    desk.approve(desk.json("review TEST 2024-03 --propose --actor ops")["proposal"])
    desk.publish("2024-03-11")
    assert findings(desk) == []


def test_a_finding_on_a_published_day_is_not_said_to_stop_a_publication(desk):
    desk.start()
    for day in ("05", "06", "07"):
        desk.closes(f"2024-03-{day}", ACME=100 + int(day), BOLT=50)
    desk.publish("2024-03-06")
    desk.approve(desk.correct("prices", prices_text("2024-03-05", ACME=160)))

    assert findings(desk) == [("large_move", "2024-03-05", False), ("large_move", "2024-03-06", False)]
    desk.publish("2024-03-07")


def test_the_log_of_a_security_has_the_warnings_that_were_accepted_for_it(desk):
    desk.start().closes("2024-03-05", ACME=160, BOLT=51)
    desk.publish("2024-03-05", accepting=["large_move"])

    def topics(security):
        return [event["topic"] for event in desk.json(f"log --security {security}")]

    assert topics("BOLT") == ["securities.v1", "closes.v1", "basket.v1", "closes.v1"]
    assert topics("ACME") == [*topics("BOLT"), "acceptance.v1"]
