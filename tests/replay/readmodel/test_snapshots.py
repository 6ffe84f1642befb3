import shutil
from datetime import date
from pathlib import Path

import pytest

from ledger.store import Store
from projections.facts import Facts
from replay.readmodel import snapshots
from replay.readmodel.adjustments import adjustments_back
from replay.readmodel.snapshots import resume
from tests.support import sql
from tests.support.desk import Desk, prices_text
from tests.support.spring import run_to_may

QUERIES = ("levels TEST --from 2024-05-02", "holdings TEST 2024-05-02", "divisors TEST --from 2024-04-03")
DAMAGE = [
    "DROP TABLE ledger_snapshots",
    "DROP TABLE ledger_status",
    "DROP TABLE tracking",
    "DELETE FROM ledger_snapshots",
    "UPDATE ledger_snapshots SET state = 'nonsense'",
    "UPDATE ledger_snapshots SET state = NULL",
    "UPDATE ledger_snapshots SET state = (SELECT state FROM ledger_snapshots WHERE date = '2024-03-04')",
    "UPDATE ledger_status SET manifest = replace(manifest, '2024-05-02', '2024-04-30')",
    "UPDATE ledger_status SET manifest = '['",
    "UPDATE tracking SET notification_id = 999",
    "UPDATE tracking SET notification_id = 2",
]


def resumes_from(desk, before, as_known=None):
    with Store(desk.db) as store:
        calculation = resume(store, Facts(store.log(as_known)), "TEST", date.fromisoformat(before))
    return str(calculation.state.day) if calculation.started else None


def causes_back(desk):
    with Store(desk.db) as store:
        steps = adjustments_back(store, Facts(store.log()), "TEST", "TEST", date(2024, 5, 2))
        return [(step.cause, step.price_after) for step in steps]


def test_a_replay_resumes_from_the_latest_snapshot_or_from_a_month_s_first(any_published):
    starts = [
        resumes_from(any_published, day) for day in ("2024-05-03", "2024-05-02", "2024-04-30", "2024-03-04")
    ]

    assert starts == ["2024-05-02", "2024-05-01", "2024-04-01", None]


def test_a_view_that_differs_resumes_from_before_the_difference(published):
    known = published.position
    published.approve(published.correct("prices", prices_text("2024-04-03", ACME=62)))

    assert resumes_from(published, "2024-05-03") == "2024-05-02"
    assert resumes_from(published, "2024-05-03", as_known=known) == "2024-04-01"


def test_a_snapshot_from_another_version_is_not_used(published, monkeypatch):
    monkeypatch.setattr(snapshots, "VERSION", "0.9")

    assert resumes_from(published, "2024-05-03") is None


@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_snapshots_change_no_answer(published, damage):
    sql.execute(published.db, damage)

    for query in QUERIES:
        assert published.json(query) == published.json(f"{query} --cold")


def test_a_missing_table_does_not_spoil_a_transaction_on_a_server(any_published):
    sql.execute(any_published.db, "DROP TABLE ledger_status")

    any_published.approve(any_published.correct("prices", prices_text("2024-05-02", ACME=84)))

    assert any_published.levels("--view published")["2024-05-02"] == "1372.38"  # 2620 / (2 × 2100 / 2200)


def restore(desk, source, *tables):
    copies = [s for t in tables for s in (f"DELETE FROM {t}", f"INSERT INTO {t} SELECT * FROM old.{t}")]
    sql.execute(desk.db, f"ATTACH '{source}' AS old", *copies)


@pytest.mark.parametrize("more", [(), ("ledger_status",), ("ledger_status", "tracking")])
def test_snapshots_put_back_from_before_a_correction_are_not_believed(published, tmp_path, more):
    old = shutil.copy(published.db, tmp_path / "old.db")
    published.approve(published.correct("prices", prices_text("2024-04-02", BOLT=60)))
    restore(published, old, "ledger_snapshots", *more)

    assert published.levels("--from 2024-05-02") == published.levels("--from 2024-05-02 --cold")


def test_another_ledger_s_snapshots_are_not_believed(published, tmp_path):
    other = run_to_may(Desk(tmp_path / "other"))
    restore(published, other.db, "ledger_snapshots", "ledger_status", "tracking")

    assert other.position == published.position
    assert resumes_from(published, "2024-05-03") is None


@pytest.mark.parametrize(
    "damage",
    [
        "SELECT 1",
        "UPDATE ledger_divisors SET price_after = 1",
        "UPDATE ledger_divisors SET price_after = 'x'",
        "DELETE FROM ledger_divisors WHERE cause = 'split'",
        "DROP TABLE ledger_divisors",
    ],
)
def test_past_adjustments_come_newest_first_whatever_the_table_says(published, damage):
    sql.execute(published.db, damage)

    assert causes_back(published) == [("special_dividend", 45), ("split", 60), ("base", None)]


def test_no_query_writes(published):
    published.closes("2024-05-03", ACME=64, BOLT=47)
    sql.execute(published.db, "DROP TABLE ledger_snapshots")
    before = Path(published.db).read_bytes()

    for query in (*QUERIES, "explain TEST 2024-05-03", "verify"):
        published.run(query)

    assert Path(published.db).read_bytes() == before
