"""A ledger in which release 1 itself published an error, made by `make_release_1_error.py`.

TEST was published as 2000, 2000, 2000, 2200, 2300, and should be 2000, 2000, 2000, 2000, 2200. Its level is
200 times ACME's close.
"""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from ledger.events.actions import Action
from ledger.events.base import Source, deliver
from ledger.events.publication import LevelsPublished, SeriesFigures
from ledger.store import Store
from tests.support.desk import Desk, command, prices_text

ROOT = Path(__file__).parents[3]
RELEASE_1 = "97b9eaa7eaa8b12f03482c4a51cd9c2cd02aaa85"
LEFT_AT, DIFFERING = 31, [21, 23, 31]
AS_PUBLISHED = ["2000.00", "2000.00", "2000.00", "2200.00", "2300.00"]
RIGHT = ["2000.00", "2000.00", "2000.00", "2000.00", "2200.00"]


@pytest.fixture
def upgraded(tmp_path):
    return Desk(shutil.copytree(ROOT / "tests/samples/release-1-error", tmp_path / "sample"), init=False)


@pytest.fixture(scope="module")
def release_1(tmp_path_factory):
    """Runs a command of release 1, built from the history."""
    archive = subprocess.run(["git", "archive", RELEASE_1], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip("This checkout does not hold the history of release 1")
    source = tmp_path_factory.mktemp("release-1")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(source, filter="data")

    def run(*words):
        words = [sys.executable, "-m", "replay.cli", *map(str, words)]
        env = os.environ | {"PYTHONPATH": str(source)}
        return subprocess.run(words, cwd=source, env=env, capture_output=True, text=True)

    assert run("--version").stdout == "index-ledger 1.0.0\n"
    return run


def settle(desk, outcome):
    number = desk.json("recalculate --reason 'The float was wrong'")["proposal"]
    desk.approve(number, f"--outcome {outcome}")
    return number


def next_day(desk, close="12.1", day="2024-01-16"):
    """15 January was a holiday in New York, and carries the closes of the 12th."""
    desk.closes(day, ACME=close, ZERO=12)
    desk.publish(day)


def published(desk):
    assert desk.json("verify --seal seal.json")["ok"]
    return list(desk.levels("--view published").values())


def test_verify_reports_a_difference_between_revisions_and_no_tampering(upgraded):
    said, result = upgraded.attempt("verify"), upgraded.attempt("verify --format json")

    report = json.loads(result.out)
    assert (result.status, report["earlier"]) == (1, [{"version": "1.0.0", "through": LEFT_AT}])
    assert [(one["event"], one["revision"]) for one in report["failures"]] == [(n, 1) for n in DIFFERING]
    assert "FAILED" not in said.out
    assert f"index-ledger copy through-{LEFT_AT}.db --through {LEFT_AT}" in said.out


@pytest.mark.parametrize(
    "line",
    [
        "publish TEST --through 2024-01-16",
        "correct prices fix.csv --reason x",
        "import actions late.csv",
        "decide delete TEST ZERO --effective 2024-02-01 --reason x",
        "undo 24 --reason x",
        "files TEST 2024-01-16 --out outbox",
        "evidence TEST --out new.zip",
    ],
)
def test_nothing_steps_and_nothing_else_takes_the_blame(upgraded, line):
    upgraded.closes("2024-01-16", ACME=11, ZERO=12)
    upgraded.file(prices_text("2024-01-11", ZERO=13), "fix.csv")
    upgraded.file("ex_date,security,type,amount\n2024-01-11,ZERO,special_dividend,1\n", "late.csv")

    assert "index-ledger recalculate TEST" in upgraded.refused(line)


def test_replayed_levels_come_with_a_warning(upgraded):
    upgraded.closes("2024-01-16", ACME=11, ZERO=12)

    warned = upgraded.attempt("levels TEST --from 2024-01-16").err

    assert "published 2300.00 for 2024-01-12, and revision 2 gives 2200.00" in warned


def test_an_index_whose_figures_still_replay_is_untouched(upgraded):
    upgraded.closes("2024-01-16", ACME=12)

    upgraded.publish("2024-01-16", "OTHER")

    assert upgraded.levels("--view published", "OTHER")["2024-01-16"] == "2400.00"
    assert "nothing to recalculate" in upgraded.refused("recalculate OTHER --reason x")
    upgraded.run("evidence OTHER --out other.zip")


@pytest.mark.parametrize(
    ("outcome", "past", "later", "corrected"),
    [
        ("restate", RIGHT, ["2200.00", "2420.00"], "2640.00"),
        ("forward", AS_PUBLISHED, ["2200.00", "2420.00"], "2640.00"),
        ("stand", AS_PUBLISHED, ["2300.00", "2530.00"], "2760.00"),
    ],
)
def test_each_outcome_settles_it_and_the_ledger_carries_on(
    upgraded, release_1, outcome, past, later, corrected
):
    number = settle(upgraded, outcome)
    next_day(upgraded)
    assert published(upgraded) == [*past, *later]

    upgraded.approve(upgraded.correct("prices", prices_text("2024-01-16", ACME="13.2")), "--outcome restate")

    assert published(upgraded) == [*past, later[0], corrected]
    upgraded.run("evidence TEST --seal seal.json --out new.zip")
    assert [upgraded.json(f"verify {what}")["superseded"] for what in ("", "new.zip")] == [3, 3]
    assert "2300.00    2200.00" in upgraded.run(f"notice {number}")
    assert "recalculation" in {one["kind"] for one in upgraded.json("records TEST --point e")}
    assert upgraded.levels("--view first-published")["2024-01-12"] == "2356.10"
    upgraded.run(f"copy earlier.db --through {LEFT_AT - 1}")
    proof = release_1(
        "verify", "--db", upgraded.folder / "earlier.db", "--seal", upgraded.folder / "seal.json"
    )
    assert (proof.returncode, f"Verified {LEFT_AT} events" in proof.stdout) == (0, True)


@pytest.mark.parametrize(
    ("outcome", "levels"),
    [
        ("restate", [*RIGHT[:3], "2100.00", "2200.00", "2200.00", "2420.00", "2420.00"]),
        ("forward", [*AS_PUBLISHED, "2300.00", "2530.00", "2420.00"]),
        ("stand", [*AS_PUBLISHED, "2300.00", "2530.00", "2530.00"]),
    ],
)
def test_a_correction_of_days_that_stand_makes_the_approver_choose(upgraded, outcome, levels):
    recalculation = settle(upgraded, "stand")
    next_day(upgraded)

    shown = upgraded.json(
        f"correct prices {upgraded.file(prices_text('2024-01-11', ACME='10.5'))} --reason x"
    )
    upgraded.approve(shown["proposal"], f"--outcome {outcome}")
    next_day(upgraded, day="2024-01-17")

    policy = next(one["policy"] for one in shown["impact"]["indices"] if one["index"] == "TEST")
    assert (policy["required"], f"proposal {recalculation}" in policy["why"]) == ("choose", True)
    assert published(upgraded) == levels


def test_a_correction_before_the_days_that_stand_changes_its_own_day_alone(upgraded):
    settle(upgraded, "stand")
    next_day(upgraded)

    upgraded.approve(upgraded.correct("prices", prices_text("2024-01-09", ACME=9)), "--outcome restate")

    assert published(upgraded) == ["2000.00", "1800.00", *AS_PUBLISHED[2:], "2300.00", "2530.00"]


def test_a_pending_recalculation_is_named_and_a_second_is_refused(upgraded):
    first, second = (upgraded.json("recalculate --reason x")["proposal"] for _ in range(2))
    upgraded.closes("2024-01-16", ACME=11, ZERO=12)
    assert f"index-ledger approve {first}" in upgraded.refused("publish TEST --through 2024-01-16")

    upgraded.approve(first, "--outcome stand")

    again = upgraded.refused(f"approve {second} --actor committee --reason x --outcome stand")
    assert "has since been recalculated" in again
    assert "cannot be reversed" in upgraded.refused(f"undo {first} --reason x")


def test_an_old_notice_stays_as_it_was_issued(upgraded):
    issued = (upgraded.folder / "notice.txt").read_text()
    assert upgraded.run("notice 24 --index TEST") == issued

    settle(upgraded, "restate")

    assert upgraded.run("notice 24 --index TEST") == issued
    days = upgraded.json("impact 24")["impact"]["indices"][1]["series"][0]["days"]
    assert [day["corrected"] for day in days] == AS_PUBLISHED[1:]


def test_an_old_pack_is_checked_as_far_as_it_can_be_and_names_its_release(upgraded, release_1):
    pack, key = upgraded.folder / "pack.zip", upgraded.folder / "key.pub"

    result = command("verify", pack, "--public-key", key)

    assert (result.status, "FAILED" in result.out) == (1, False)
    assert "The chain meets the seal" in result.out
    assert "Release 1.0.0 replays the rest" in result.out
    assert release_1("verify", pack, "--public-key", key).returncode == 0


def test_an_index_that_this_revision_cannot_calculate_is_recalculated_with_the_correction_that_mends_it(desk):
    """The earlier revision needed no tax rate. With 25% of 4, the divisor is 1.97, and 2000 gives 1015.23."""
    desk.start(index="GROSS").closes("2024-03-05", ACME=100, BOLT=50)
    desk.adopt(
        'id = "TEST"\nname = "Net"\nbase_date = 2024-03-04\nbase_value = 1000\n'
        'series = [{ ticker = "TEST", currency = "USD", returns = "net" }]\n'
    )
    basket = "effective_date,security,shares\n2024-03-04,ACME,10\n2024-03-04,BOLT,20\n"
    desk.load("baskets", basket, "--index TEST --reason launch")
    desk.load("actions", "ex_date,security,type,amount\n2024-03-05,ACME,cash_dividend,4\n")
    with Store(desk.db) as store, store.transaction("ops") as transaction:
        figures = SeriesFigures("TEST", "2024-03-04|2024-03-05", "1000.00|1000.00", "2|2")
        transaction.record(
            [LevelsPublished("TEST", (figures,), transaction.position, "1.0.0")], Source("publish")
        )

    assert "no tax rate" in desk.refused("recalculate --reason x")
    desk.approve(desk.correct("taxes", "date,country,rate\n2020-01-01,US,0.25\n"))

    assert list(desk.levels("--view published").values()) == ["1000.00", "1015.23"]
    assert desk.json("verify")["superseded"] == 1


def test_a_copy_does_not_run_past_its_position_or_back_over_a_longer_one(upgraded):
    assert upgraded.json("copy part.db --through 26")["position"] == LEFT_AT
    assert "ahead of" in upgraded.refused("copy part.db --through 20")
    assert "There is no position 99" in upgraded.refused("copy none.db --through 99")
    assert not (upgraded.folder / "none.db").exists()


def forge(desk, *events):
    with Store(desk.db) as store, store.transaction("forger") as transaction:
        transaction.record(events, Source("forged"))
    report = json.loads(desk.attempt("verify --format json").out)
    return [
        one["problem"] for one in report["failures"] if one["event"] == desk.position and not one["revision"]
    ]


def test_once_any_index_has_this_revision_a_forgery_cannot_pass_for_a_difference(upgraded):
    settle(upgraded, "restate")

    (problem,) = forge(
        upgraded, *deliver([Action(date(2024, 1, 9), "ACME", "split", held=Decimal(1), received=Decimal(2))])
    )[:1]

    assert "would move the published level of OTHER" in problem


def test_verify_names_a_publication_that_stepped_past_the_recalculation(upgraded):
    upgraded.closes("2024-01-16", ACME=11, ZERO=12)
    figures = SeriesFigures("TEST", "2024-01-15|2024-01-16", "2200.00|2200.00", "500000|500000")

    (problem,) = forge(upgraded, LevelsPublished("TEST", (figures,), upgraded.position, "1.1.0", revision=2))

    assert "await a recalculation" in problem
