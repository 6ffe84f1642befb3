"""The console gives the figures that the command line gives."""

import csv
import io
import json
import zipfile
from decimal import Decimal

import pytest

from tests.support.desk import command
from tests.support.pages import figure, text

SAME = {
    "series/MVBJK/levels?from=2025-05-01": "levels MVBJK --from 2025-05-01",
    "series/WAGRN/levels?view=published": "levels WAGRN --view published",
    "series/AKGAME/levels?view=first-published": "levels AKGAME --view first-published",
    "series/MVBJK/levels/{day}?view=first-published": "explain MVBJK {day} --view first-published",
    "series/WAGRE/holdings/{day}?next_open=true": "holdings WAGRE {day} --next-open",
    "series/WAGRN/divisors?from=2025-04-01": "divisors WAGRN --from 2025-04-01",
    "series/MVBJK/diff?before={proposal}": "diff MVBJK --before {proposal}",
    "indices/MVBJK/findings?as_known={proposal}": "check MVBJK --all --as-known {proposal}",
    "proposals?pending=false": "proposals",
    "proposals/{proposal}?as_known=": "impact {proposal}",
    "events?security={security}&from={day}": "log --security {security} --from {day}",
}


@pytest.mark.parametrize("output", ["json", "csv"])
@pytest.mark.parametrize("route", SAME)
def test_a_route_gives_the_bytes_of_its_command(route, output, demo, demo_desk, story):
    printed = demo_desk.attempt(f"{SAME[route].format(**story._asdict())} --format {output}").out

    answer = demo.get(f"/api/v1/{route.format(**story._asdict())}&format={output}")

    assert len(printed.splitlines()) > 1
    assert answer.text == printed


def test_an_answer_names_the_log_that_it_comes_from(demo, demo_desk, story):
    status = demo_desk.json(f"status --as-known {story.proposal}")

    answer = demo.get(f"/api/v1/status?as_known={story.proposal}")

    assert answer.json() == status
    assert (answer.headers["ledger-position"], answer.headers["ledger-hash"]) == (
        str(story.proposal),
        status["hash"],
    )


def test_the_overview_has_each_last_level_and_what_is_pending(demo, demo_desk):
    page, status = demo.page("/"), demo_desk.json("status")

    for series in (series for index in status["indices"] for series in index["series"]):
        last = demo_desk.json(f"levels {series} --view published")[-1]
        assert (
            page.link(f"{Decimal(last['level']):,f}")
            == f"/series/{series}/levels/{last['date']}?view=published"
        )
    assert [row["Proposal"] for row in page.rows("Pending proposals")] == [
        f"Proposal {one['proposal']}" for one in status["pending"]
    ]


@pytest.mark.parametrize(("series", "status"), [("MVBJK", "Restated"), ("WAGR", "Stands")])
def test_the_pages_of_levels_list_every_day_as_first_and_last_published(series, status, demo, demo_desk):
    rows, address = [], f"/series/{series}"
    while address:
        page = demo.page(address)
        rows, address = rows + page.cells("Levels"), page.link("Next")

    for column, view in (("Current", "published"), ("First published", "first-published")):
        shown = [(text(row["Date"]), figure(row[column])) for row in reversed(rows)]
        assert shown == list(demo_desk.levels(f"--view {view}", series).items())
    assert {text(row["Date"]): text(row["Status"]) for row in rows}["2025-04-08"] == status


def test_the_chart_marks_corrections_reviews_and_divisor_changes(demo, demo_desk, story):
    steps = demo_desk.json("divisors MVBJK")
    changes = {one["date"] for one in steps if one["divisor_before"] not in (None, one["divisor_after"])}
    reviews = {one["date"] for one in demo_desk.json("log --topic review --index MVBJK")}

    chart = demo.page("/series/MVBJK").root.find(".//svg")

    marked = {
        kind: {text(mark)[:10] for mark in chart.findall(f"a/path[@class='{kind}']")}
        for kind in ("correction", "review", "divisor")
    }
    assert marked == {"correction": {"2025-04-08", story.day}, "review": reviews, "divisor": changes}
    assert len({line.get("d") for line in chart.findall("path[@fill='none']")}) == 2


def test_holdings_are_those_of_the_day_asked_for(demo, demo_desk):
    rows = demo.page("/series/WAGRE/holdings?date=2025-02-03").cells("Holdings")

    columns = {"Shares": "shares", "Price": "price", "FX": "fx", "Value": "value"}
    assert {text(row["Security"]): [Decimal(figure(row[c])) for c in columns] for row in rows} == {
        one["security"]: [Decimal(one[key]) for key in columns.values()]
        for one in demo_desk.json("holdings WAGRE 2025-02-03")
    }


def test_every_input_of_a_level_links_to_its_event(demo, demo_desk, story):
    found = demo_desk.json(f"explain MVBJK {story.day}")

    rows = {text(r["Security"]): r for r in demo.page(f"/series/MVBJK/levels/{story.day}").cells("Members")}

    assert len(rows) == len(found["members"])
    for member in found["members"]:
        row = rows[member["security"]]
        for column in ("Shares", "Free float", "Cap factor", "Price"):
            key = column.lower().replace(" ", "_")
            assert Decimal(figure(row[column])) == Decimal(member[key])
            assert row[column].find("a").get("href").startswith(f"/events/{member[f'{key}_event']}?")
        assert (row["FX"].find("a") is None) == (member["currency"] == "USD")


def test_an_event_shows_its_source_its_actor_and_its_correction(demo, demo_desk, story):
    logged = demo_desk.json(f"log --after {story.wrong_event - 1} --topic closes")[0]

    page = demo.page(f"/events/{story.wrong_event}")

    assert all(logged[key] in page.text for key in ("source", "sha256", "actor", "hash"))
    corrected, *others = page.rows("Contents")
    assert (corrected["Security"], Decimal(corrected["Close"])) == (story.security, Decimal("55.50"))
    assert "34.69" in corrected["Corrected since"]
    assert {row["Corrected since"] for row in others} == {""}


def test_a_correction_shows_its_impact_policy_people_and_notice(demo, demo_desk, story):
    page = demo.page(f"/proposals/{story.proposal}")

    for index in demo_desk.json(f"impact {story.proposal}")["impact"]["indices"]:
        rows = page.cells(f"{index['index']} before and after")
        assert [(text(r["Series"]), figure(r["Before"]), figure(r["After"])) for r in rows] == [
            (one["series"], day["published"], day["corrected"])
            for one in index["series"]
            for day in one["days"]
        ]
        assert index["policy"]["why"] in page.text
    assert [text(name) for name in page.root.findall(".//dl[@class='tiles']//strong")][:2] == [
        "ops",
        "committee",
    ]
    notice = demo_desk.run(f"notice {story.proposal} --index MVBJK")
    assert notice in [pre.text for pre in page.root.iter("pre")]
    assert demo.get(page.link(f"notice-{story.proposal}-MVBJK.txt")).text == notice


def test_a_review_gives_every_pass_and_fail_of_every_candidate(demo, demo_desk):
    page = demo.page("/indices/WAGR/reviews/2025-03")
    printed = demo_desk.csv("review WAGR 2025-03 --candidates")

    rows = page.cells("In the index") + page.cells("Not in the index")
    shown = [(text(row["Security"]), text(li[0]).lower()) for row in rows for li in row["Why"].iter("li")]
    assert sorted(shown) == sorted((one["security"], one["result"]) for one in printed)
    assert "fail" in dict(map(reversed, shown))
    assert list(csv.DictReader(io.StringIO(demo.get(page.link("CSV")).text))) == printed


def test_a_comparison_that_skips_days_out_of_reach_misses_no_change(demo, demo_desk, story):
    page = demo.page(f"/series/MVBJK/diff?before={story.proposal}")

    assert "Compared from" in page.text
    assert [(text(row["Date"]), figure(row["Difference"])) for row in page.cells("Days that changed")] == [
        (day["date"], f"{Decimal(day['difference']):+f}")
        for day in reversed(demo_desk.json(f"diff MVBJK --before {story.proposal}")["days"])
    ]


def test_the_log_pages_through_every_match_once_in_both_directions(demo, demo_desk):
    def walk(address, step):
        while address:
            page = demo.page(address)
            yield address, [int(row["Event"][1:]) for row in page.rows("Events")]
            address = page.link(step)

    wanted = [one["position"] for one in demo_desk.json("log --topic closes --from 2024-12-01")]

    back = list(walk("/events?topic=closes&from=2024-12-01", "Older"))
    forth = list(walk(back[-1][0], "Newer"))

    assert len(back) > 2
    assert [position for _, shown in back for position in shown] == wanted[::-1]
    assert [shown for _, shown in forth] == [shown for _, shown in reversed(back)]


def test_adjustments_page_back_by_whole_nights_to_the_base_date(demo, demo_desk, monkeypatch):
    monkeypatch.setattr("replay.web.adjustments._ROWS", 7)
    pages, address = [], "/series/WAGRT/divisors?from=2020-01-01"
    while address:
        page = demo.page(address)
        pages.append(
            [(row["From the open of"], row["Security"], row["Event"]) for row in page.rows("Adjustments")]
        )
        address = page.link("Older")

    steps = sorted(demo_desk.json("divisors WAGRT"), key=lambda step: step["date"], reverse=True)
    assert len(pages) > 2
    assert [row for rows in pages for row in rows] == [
        (step["date"], step["security"], f"#{step['event']}" if step["event"] else "") for step in steps
    ]


def test_the_evidence_pack_verifies_and_ends_at_the_point_shown(demo, story, tmp_path):
    page = demo.page(f"/indices/SOLGAME/evidence?as_known={story.proposal}")

    (pack := tmp_path / "pack.zip").write_bytes(demo.get(page.link("Download the pack")).content)

    assert command("verify", pack).status == 0
    with zipfile.ZipFile(pack) as archive:
        assert json.loads(archive.read("manifest.json"))["position"] == story.proposal
