"""The same events give the same bytes."""

import decimal
import os
import subprocess
import sys

import pytest
from freezegun import freeze_time

from tests.support.desk import command

QUERIES = [
    "levels WAGRNE --cold",
    "levels AKGAME --view published",
    "holdings SOLGAME 2025-05-16 --next-open",
    "divisors STREAMT --cold",
    "review MVBJK 2025-03 --candidates",
    "verify",
]


def answers(db):
    results = [command(*query.split(), "--format", "json", "--db", db) for query in QUERIES]
    assert [result.status for result in results] == [0] * len(QUERIES)
    return "".join(result.out for result in results)


@pytest.fixture(scope="module")
def usual(demo_folder):
    return answers(demo_folder / "ledger.db")


def test_postgresql_gives_the_same_ledger_and_answers_as_sqlite(usual, postgres_url, tmp_path):
    assert command("demo", tmp_path, "--db", postgres_url).status == 0

    assert answers(postgres_url) == usual


def test_another_hash_seed_time_zone_and_locale_give_the_same_ledger_and_answers(usual, tmp_path):
    environment = os.environ | {"PYTHONHASHSEED": "271828", "TZ": "Pacific/Kiritimati", "LC_ALL": "C"}

    def run(*words):
        line = [sys.executable, "-m", "replay.cli", *words]
        return subprocess.run(line, env=environment, capture_output=True, check=True).stdout

    run("demo", tmp_path)

    db = tmp_path / "ledger.db"
    assert (
        b"".join(run(*query.split(), "--format", "json", "--db", db) for query in QUERIES) == usual.encode()
    )


# The clock is frozen when some modules have been imported and others have not.
HOSTILE_DEMO = """
import decimal, sys, exchange_calendars, freezegun
import ledger.events.registry
from replay.cli import main
decimal.setcontext(decimal.Context(prec=3, rounding=decimal.ROUND_DOWN, traps=[decimal.Inexact], capitals=0))
with freezegun.freeze_time("2041-07-01"):
    main(["demo", sys.argv[1]])
"""


def test_the_callers_decimal_context_and_todays_date_change_nothing(usual, tmp_path):
    subprocess.run([sys.executable, "-c", HOSTILE_DEMO, tmp_path], capture_output=True, check=True)
    hostile = decimal.Context(prec=2, rounding=decimal.ROUND_UP, traps=[decimal.Inexact], capitals=0)

    with freeze_time("2019-02-03"), decimal.localcontext(hostile):
        assert answers(tmp_path / "ledger.db") == usual
