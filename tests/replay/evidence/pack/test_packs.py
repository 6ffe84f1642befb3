import os
import subprocess
import sys
import zipfile

import pytest
from freezegun import freeze_time

from ledger.archive import MemoryArchive
from ledger.log import Log
from ledger.store import Store
from replay.evidence.pack.building import build_pack
from tests.support.desk import Desk, command, prices_text
from tests.support.forgery import Unpacked


def test_a_pack_verifies_with_no_database_and_no_database_library(story):
    (story.folder / "ledger.db").unlink()
    script = (
        "import sys; from replay.cli import main\n"
        "try: main(['verify', 'pack.zip', '--public-key', 'key.pub'])\n"
        "finally: print('sqlalchemy' in sys.modules)"
    )

    done = subprocess.run([sys.executable, "-c", script], cwd=story.folder, capture_output=True, text=True)

    assert done.returncode == 0, done.stderr
    assert "replayed 4 levels in 3 publications" in done.stdout
    assert done.stdout.endswith("False\n")


def test_the_tables_set_first_published_against_current_levels(pack):
    levels = [list(row.values())[1:5] for row in pack.table("tables/levels.csv")]

    assert levels == [
        ["2024-03-04", "1000.00", "1000.00", "1000.00"],
        ["2024-03-05", "1050.00", "1010.00", "1010.00"],
        ["2024-03-06", "1020.00", "1020.00", "1020.00"],
    ]
    assert [(row["was"], row["becomes"]) for row in pack.table("tables/corrections.csv")] == [
        ("close 110", "close 102")
    ]


@pytest.mark.parametrize("outcome", ["forward", "stand"])
def test_a_level_left_standing_is_shown_beside_the_replay(story, outcome):
    proposal = story.correct("prices", prices_text("2024-03-06", ACME=106))
    story.approve(proposal, f"--outcome {outcome} --override")
    story.closes("2024-03-07", ACME=106, BOLT=50)
    story.publish("2024-03-07")
    story.run("evidence TEST --out pack.zip")

    pack = Unpacked(story.folder / "pack.zip")
    sixth, seventh = pack.table("tables/levels.csv")[2:]
    assert (sixth["published"], sixth["replayed"]) == ("1020.00", "1030.00")
    assert seventh["published"] == {"forward": "1030.00", "stand": "1020.00"}[outcome]
    assert "against the policy" in pack.text("report.html")
    assert story.json("verify pack.zip")["ok"]


@pytest.mark.parametrize("secret", ["RIVAL", "SECRET", "Bespoke", "Hidden Holdings", "hush", "overseer"])
def test_nothing_of_another_index_is_disclosed(story, secret):
    story.run("evidence RIVAL --out rival.zip")

    assert secret.encode() in (story.folder / "rival.zip").read_bytes()
    assert secret.encode() not in (story.folder / "pack.zip").read_bytes()


def test_the_whole_market_can_be_enclosed_without_other_indices(story):
    story.run("evidence TEST --whole-market --seal seal --out pack.zip")

    content = (story.folder / "pack.zip").read_bytes()
    assert b"Hidden Holdings" in content
    assert b"RIVAL" not in content
    assert story.json("verify pack.zip --public-key key.pub")["caveats"] == []


def test_a_proposal_that_also_changes_another_index_is_disclosed_with_a_warning(story):
    basket = story.file("effective_date,security,shares\n2024-03-08,SECRET,6\n", "basket.csv")
    story.correct("prices", prices_text("2024-03-06", ACME=106), f"--also baskets={basket} --index RIVAL")

    assert "which also changes RIVAL" in story.attempt("evidence TEST --out pack.zip").err
    assert "RIVAL" not in Unpacked(story.folder / "pack.zip").text("tables/corrections.csv")


def test_a_company_spun_off_by_a_member_is_enclosed(story):
    story.load("securities", "security,name,currency\nCUB,Cub,USD\n")
    story.load("actions", "ex_date,security,type,held,received,other\n2024-03-07,ACME,spin_off,1,1,CUB\n")
    story.closes("2024-03-07", ACME=94, BOLT=50)
    story.closes("2024-03-07", CUB=12)
    story.publish("2024-03-07")
    story.run("evidence TEST --out pack.zip")

    assert Unpacked(story.folder / "pack.zip").table("tables/levels.csv")[-1]["replayed"] == "1030.00"
    assert story.json("verify pack.zip")["levels"] == 5


def test_an_index_with_nothing_published_has_a_pack(desk):
    desk.start().run("evidence test --out pack.zip")

    assert desk.json("verify pack.zip")["index"] == "TEST"


def test_the_same_position_gives_the_same_bytes_years_later(story):
    position = story.position
    story.approve(story.correct("prices", prices_text("2024-03-06", ACME=106)))

    with freeze_time("2040-02-29"):
        story.run(f"evidence TEST --seal seal --as-known {position} --out later.zip")

    assert (story.folder / "later.zip").read_bytes() == (story.folder / "pack.zip").read_bytes()


def test_a_pack_owes_nothing_to_the_locale_the_hash_seed_or_zlib(story):
    places = [
        {"TZ": "Asia/Tokyo", "LC_ALL": "C", "PYTHONHASHSEED": "7"},
        {"TZ": "UTC", "PYTHONHASHSEED": "8"},
    ]
    line = [sys.executable, "-m", "replay.cli", "evidence", "TEST", "--out"]
    running = [
        subprocess.Popen([*line, f"{n}.zip"], cwd=story.folder, env=os.environ | place)
        for n, place in enumerate(places)
    ]

    assert [process.wait() for process in running] == [0, 0]
    assert (story.folder / "0.zip").read_bytes() == (story.folder / "1.zip").read_bytes()
    with zipfile.ZipFile(story.folder / "0.zip") as archive:
        assert {member.compress_type for member in archive.infolist()} == {zipfile.ZIP_STORED}


def test_the_database_leaves_no_mark_on_a_pack(any_desk):
    any_desk.start().publish("2024-03-04")
    with Store(any_desk.db) as store:
        log = store.log()
        in_memory = Log(MemoryArchive(log.rows(), log.stored), log.stored)

        assert build_pack(log, "TEST").content == build_pack(in_memory, "TEST").content


def test_a_pack_from_another_build_verifies_and_says_what_was_not_compared(story, pack):
    original = pack.text("report.html")
    pack.manifest["build"] = "0" * 64
    pack.replace("report.html", "<h1>", "<h1>As an older release put it: ").save()

    result = story.attempt("verify pack.zip --report fresh.html")

    assert result.status == 0
    assert "checked against the manifest only" in result.err
    assert (story.folder / "fresh.html").read_text(encoding="utf-8") == original


def test_a_pack_that_was_zipped_again_still_verifies(story, pack):
    pack.save(mend_manifest=False, compression=zipfile.ZIP_DEFLATED)

    assert story.json("verify pack.zip --public-key key.pub")["ok"]


def test_a_pack_never_overwrites_another_kind_of_file(story):
    assert "not a pack, so it was kept" in story.refused("evidence TEST --out ledger.db")


@pytest.mark.parametrize("index", ["WAGR", "SOLGAME", "AKGAME", "MVBJK", "STREAM"])
def test_each_index_of_the_demo_has_a_pack_that_gives_its_levels(demo_folder, tmp_path, index):
    desk = Desk(tmp_path, demo_folder / "ledger.db", init=False)
    desk.run(f"evidence {index} --out pack.zip")

    levels = Unpacked(tmp_path / "pack.zip").table("tables/levels.csv")
    ticker = levels[-1]["series"]
    assert {row["date"]: row["replayed"] for row in levels if row["series"] == ticker} == desk.levels(
        series=ticker
    )
    assert command("verify", tmp_path / "pack.zip").status == 0


def test_a_pack_carries_a_session_and_replays_its_levels(story, failure):
    ticks = story.file(
        """
        time,security,price
        2024-03-07T10:00:01Z,ACME,106
        2024-03-07T10:00:16Z,ACME,1060
        2024-03-07T10:00:17Z,BOLT,51
        """
    )
    story.run(f"intraday TEST {ticks} --actor feed")
    story.run("evidence TEST --out pack.zip")
    pack = Unpacked(story.folder / "pack.zip")

    records = {(row["point"], row["summary"]) for row in pack.table("tables/records.csv")}
    assert {("a", "2 ticks received"), ("d", "1 tick marked implausible")} <= records
    assert ("a", "2 levels from the ticks received by then") in records
    assert story.json("verify pack.zip")["ok"]

    pack.replace("events.jsonl", '"106|51"', '"107|51"').rechain().save()
    assert "publishes 1030.00 for TEST" in failure("pack.zip")
