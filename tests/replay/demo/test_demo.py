import re
import shutil

from tests.support.desk import Desk, command


def test_the_demo_publishes_and_verifies_all_five_rulebooks_from_reviews(demo_folder):
    desk = Desk(demo_folder, init=False)

    indices = desk.json("status")["indices"]

    assert {one["index"]: one["published_through"] for one in indices} == dict.fromkeys(
        ["AKGAME", "MVBJK", "SOLGAME", "STREAM", "WAGR"], "2025-05-16"
    )
    assert {event["source"] for event in desk.json("log --topic baskets")} == {"review"}
    assert desk.json("verify")["ok"]


def test_the_warning_that_the_story_tells_of_is_on_the_record(demo_folder):
    desk = Desk(demo_folder, init=False)

    accepted = desk.json("log --topic acceptance --index MVBJK")[0]

    assert "JACKALOPE" in desk.run(f"log --position {accepted['position']} --format json")


def test_the_records_cover_all_eight_points(demo_folder):
    records = Desk(demo_folder, init=False).json("records MVBJK")

    assert {record["point"] for record in records} == set("abcdefgh")
    assert {"methodology-review", "complaint", "communication"} <= {record["kind"] for record in records}


def test_the_inbox_has_a_session_with_one_implausible_tick(demo_folder, tmp_path):
    desk = Desk(shutil.copytree(demo_folder, tmp_path / "demo"), init=False)

    levels = desk.json("intraday STREAM inbox/ticks.csv --actor ops")

    assert levels[0]["time"] == "2025-05-19T09:30:00-04:00"
    assert [tick["why"] for tick in desk.json("session STREAM 2025-05-19 --set-aside")] == ["implausible"]


def test_the_commands_that_it_suggests_work(demo_run, tmp_path):
    folder, story = demo_run
    desk = Desk(shutil.copytree(folder, tmp_path / "demo"), init=False)
    suggested = re.findall(
        r"^ +index-ledger (?!serve)(.*)$", story.replace(str(folder), str(desk.folder)), re.M
    )

    assert len(suggested) >= 4
    assert [line for line in suggested if desk.attempt(line).status] == []


def test_it_never_writes_over_a_ledger(demo_folder):
    result = command("demo", demo_folder)

    assert (result.status, result.out) == (2, "")
    assert "already exists" in result.err
