"""Ledgers that are empty, unfinished, stopped or damaged."""

import re
import shutil
import time
from pathlib import Path

import pytest

from tests.support.desk import Desk
from tests.support.pages import text
from tests.support.sql import edit, tamper

SAMPLE = Path(__file__).parents[2] / "samples/format-1"


def statuses(client):
    return {answer.status_code for answer in client.crawl().values()}


def verdict(client):
    deadline = time.monotonic() + 120
    while (state := client.api("verification"))["running"]:
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return state["last"]


@pytest.fixture
def published(desk):
    desk.start().closes("2024-03-05", ACME=110, BOLT=50)
    desk.publish("2024-03-05")
    return desk


def last_closes(desk):
    return desk.json("log --topic closes")[-1]["position"]


def test_an_empty_ledger_says_how_to_start(desk, serve):
    client = serve(desk)

    assert "index-ledger adopt" in client.page("/").text
    assert statuses(client) == {200}


def test_an_index_with_no_basket_says_so_on_every_tab(desk, serve):
    desk.adopt(
        'id = "NEW"\nname = "New"\nbase_date = 2024-03-04\nbase_value = 1000\n'
        'series = [{ ticker = "NEW", currency = "USD" }]'
    )
    client = serve(desk)

    assert client.page("/").rows("Indices")[0]["Status"] == "No level yet"
    for tab, status in (("", 200), ("/holdings", 422), ("/divisors", 422)):
        page = client.page(f"/series/NEW{tab}", status)
        assert "basket" in text(page.root.find(".//main"))
        assert "/series/NEW" in page.links
    assert statuses(client) <= {200, 400, 422}


def test_levels_that_are_not_published_are_marked(desk, serve):
    desk.start().closes("2024-03-05", ACME=300, BOLT=50)
    client = serve(desk)

    (index,) = client.page("/").rows("Indices")
    assert (index["Last level"], index["Status"]) == ("2,000.00", "Unpublished")
    assert int(index["Open findings"]) == len(client.page("/indices/TEST/findings").rows("Findings")) > 0
    assert "This level has not been published" in client.page("/series/TEST/levels/2024-03-05").text
    assert statuses(client) == {200}


def test_a_calculation_that_stops_shows_the_days_before_it_and_the_cause(published, serve):
    published.closes("2024-03-06", ACME=120, BOLT=50)
    published.closes("2024-03-07", ACME=120, BOLT=50)
    published.load(
        "actions", "ex_date,security,type,amount,currency\n2024-03-07,ACME,special_dividend,1,JPY\n"
    )
    cause = published.refused("levels TEST").splitlines()[0]
    client = serve(published)

    page = client.page("/series/TEST")

    assert [row["Current"] for row in page.rows("Levels")] == ["1,100.00", "1,050.00", "1,000.00"]
    assert all(
        cause in shown.text for shown in (page, client.page("/"), client.page("/series/TEST/divisors"))
    )
    assert cause in client.page("/series/TEST/levels/2024-03-07", 422).text
    pages = client.crawl(skip="^/api/")
    assert {answer.status_code for answer in pages.values()} == {200}


def test_a_withdrawn_level_can_still_be_traced(desk, serve):
    desk.start('calendar = "XNYS"').closes("2024-03-05", ACME=110, BOLT=50)
    desk.publish("2024-03-05")
    desk.approve(desk.correct("sessions", "exchange,date,status\nXNYS,2024-03-05,closed\n"))
    client = serve(desk)

    row = client.page("/series/TEST").cells("Levels")[0]

    assert text(row["Status"]) == "Withdrawn"
    assert client.page(row["Date"].find("a").get("href")).link("1,050.00")
    assert client.page("/series/TEST/levels/2024-03-05", 400).link("Trace it as first published")


def test_the_rulebook_in_force_follows_the_day(desk, serve):
    desk.start().adopt(
        'id = "TEST"\nname = "Test"\nbase_date = 2024-03-04\nbase_value = 1000\nrounding.level = 4\n'
        'series = [{ ticker = "TEST", currency = "USD" }]\n',
        "--effective 2024-06-03 --reason finer",
    )
    client = serve(desk)

    assert "Amended" not in client.page("/indices/TEST/rulebook?date=2024-05-31").text
    assert "level 4 Amended was 2" in client.page("/indices/TEST/rulebook?date=2024-06-03").text


def test_ticks_and_intraday_levels_are_tables_that_show_their_corrections(desk, serve):
    desk.start('[intraday]\ntimezone = "UTC"\nopens = 09:00:00\ncloses = 16:00:00\n')
    ticks = "time,security,price\n2024-03-05T09:00:05Z,ACME,{}\n"
    desk.run(f"intraday TEST {desk.file(ticks.format(104) + '2024-03-05T09:00:20Z,ACME,101')} --actor ops")
    desk.approve(number := desk.correct("ticks", ticks.format(102), "--index TEST"))
    client = serve(desk)

    tick, level = (
        client.page(f"/events/{client.api(f'events?topic={topic}')[0]['position']}").rows("Contents")[0]
        for topic in ("ticks.v1", "intraday")
    )

    assert (tick["Price"], level["Level"]) == ("104", "1,020.00")
    assert re.fullmatch(rf".*price 102 #\d+ Proposal {number}", tick["Corrected since"])
    assert re.fullmatch(rf"1010.00 #\d+ Proposal {number}", level["Corrected since"])
    page = client.page(f"/proposals/{number}")
    assert [(row["Before"], row["After"]) for row in page.rows("Intraday levels")] == [
        ("1,020.00", "1,010.00")
    ]
    assert client.get(page.link("Impact CSV")).text == desk.run(f"impact {number} --format csv")


def test_every_kind_of_event_and_proposal_has_a_page(tmp_path, serve):
    client = serve(Desk(shutil.copytree(SAMPLE, tmp_path / "sample"), init=False))
    events = {event["topic"]: event for event in client.api("events")}

    assert len(events) > 30
    for event in events.values():
        assert event["hash"] in client.page(f"/events/{event['position']}").text
    for one in client.api("proposals"):
        assert one["proposed_by"] in client.page(f"/proposals/{one['proposal']}").text


def test_a_sound_ledger_is_verified_and_later_events_are_not_taken_on_trust(published, serve):
    client, head = serve(published, verifying=True), published.position
    assert verdict(client)["result"]["ok"]
    assert f"Verified to event {head}" in client.page("/").text

    published.closes("2024-03-06", ACME=111, BOLT=50)

    assert "Not yet checked: 1 later event" in client.page("/").text


def test_an_edited_close_puts_a_warning_on_every_page(published, serve):
    edit(published.db, position := last_closes(published), "110|50", "111|50")
    client = serve(published, verifying=True)

    assert verdict(client)["result"]["failures"][0]["event"] == position
    for address in ("/", "/series/TEST", "/series/TEST/levels/2024-03-05", "/events?as_known=2"):
        assert "This ledger fails to verify" in client.page(address).text
    assert client.page("/verification").rows("Failures")[0]["Event"] == f"#{position}"


@pytest.mark.parametrize(
    "damage",
    [
        lambda db, position: edit(db, position, "110|50", "x"),
        lambda db, position: edit(db, position, '"event"', "["),
        lambda db, position: tamper(db, f"DELETE FROM events WHERE originator_version = {position}"),
        lambda db, position: tamper(db, f"DELETE FROM events WHERE originator_version >= {position}"),
        lambda db, position: tamper(
            db, f"UPDATE events SET topic = 'x.v1' WHERE originator_version = {position}"
        ),
    ],
    ids=["a close", "a body", "a gap", "the end", "a topic"],
)
def test_a_ledger_that_cannot_be_read_points_to_verify(damage, published, serve):
    client, position = serve(published), last_closes(published)

    damage(published.db, position)

    assert "index-ledger verify" in client.page(f"/events/{position}", 503).text
    assert {answer.status_code for answer in client.crawl("/", "/events", skip="^/api").values()} <= {
        200,
        400,
        422,
        503,
    }
    client.page("/verification")
