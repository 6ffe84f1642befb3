"""A family of indices, in one process and in several."""

import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from attrs import evolve

from ledger.store import Store, Workers
from projections.calculation import Calculation
from replay.workers import assignment, dispatch, over_indices, pools
from tests.support import sql
from tests.support.desk import Desk
from tests.support.workers import FAMILY, PUBLISH, launched, probed, working_day


@pytest.fixture
def probe(tmp_path, monkeypatch):
    for name, value in probed(tmp_path).items():
        monkeypatch.setenv(name, value)
    return tmp_path


def holders(*securities):
    return {
        i for i, (basket,) in FAMILY.baskets.items() for line in basket.lines if line.security in securities
    }


def test_local_processes_give_what_one_does_and_each_reads_a_close_once(desk, probe, tmp_path):
    found, reads = working_day(launched(desk), "--workers 2")

    assert found == working_day(launched(Desk(tmp_path / "alone")), "--workers 1")[0]
    shown, _, tables = found
    assert {one["index"] for one in shown["approve"]} == holders(*FAMILY.securities[:2])
    assert shown["verify"]["levels"] == tables["ledger_publications"].total() > 12 * 12 * 3
    assert reads == {"publish": 1, "correct": 1, "approve": 1, "verify": 1}


def test_only_the_indices_that_a_change_can_touch_are_calculated(desk, monkeypatch):
    FAMILY.start(desk, 11).run(f"publish --all --through {FAMILY.days[10]}")
    calculated, start = set(), Calculation.__init__

    def noted(calculation, facts, index, *arguments, **options):
        calculated.add(index)
        start(calculation, facts, index, *arguments, **options)

    monkeypatch.setattr(Calculation, "__init__", noted)

    desk.load("prices", FAMILY.prices(FAMILY.days[11:]))
    assert calculated == set()
    desk.approve(desk.correct("prices", FAMILY.resent(FAMILY.days[5], ["S0003"])))
    assert set() < calculated == holders("S0003") < set(FAMILY.sectors)


@pytest.mark.parametrize(
    ("indices", "seconds_each", "started"), [(200, 0.01, []), (200, 0.035, [3]), (200, 1, [8]), (15, 1, [])]
)
def test_processes_are_started_only_for_work_that_repays_them(
    desk, monkeypatch, indices, seconds_each, started
):
    names, calculated, pooled = [f"F{n:04}" for n in range(indices)], [], []

    def job(store, log, share):
        calculated.extend(share)
        return list(share)

    @contextmanager
    def threads(count):
        pooled.append(count)
        with ThreadPoolExecutor(count) as executor:
            yield pools.Pool(executor, count, Future.result)

    monkeypatch.setattr(pools, "processes", threads)
    monkeypatch.setattr(dispatch, "_cores", lambda: 8)
    monkeypatch.setattr(time, "process_time", lambda: len(calculated) * seconds_each)

    with Store(desk.db, workers=Workers(None)) as store:
        assert over_indices(store, store.log(), job, names) == names == sorted(calculated)
    assert pooled == started


def test_every_index_that_cannot_be_published_is_named_and_none_is_published(desk):
    FAMILY.start(desk, 11)
    line = f"publish F0000 F0001 F0002 --through {FAMILY.days[-1]}"

    message = desk.refused(f"{line} --workers 2")

    assert message == desk.refused(f"{line} --workers 1")
    assert all(f"No member of F000{n} has a price" in message for n in range(3))


def test_a_local_worker_that_is_killed_records_nothing(desk, probe):
    launched(desk)
    (probe / "doom").touch()

    assert "A worker process died, so nothing was recorded" in desk.refused(f"{PUBLISH} --workers 2")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": "0.1"}, "Install the same one on every machine"),
        ({"hash": "0" * 64}, "finds another ledger"),
        ({"head": 10_000}, "one that is behind"),
        ({"checked": True}, "breaks at event 2"),
    ],
)
def test_a_worker_refuses_any_other_engine_or_log_than_the_commands(desk, change, words):
    with Store(desk.start().db) as store:
        view = assignment.View.of(desk.db, 1, store.log(), checked=False)
    sql.edit(desk.db, 2, "Acme", "Apex")

    refusal = assignment.carry_out(assignment.Assignment(evolve(view, **change), lambda *_: [], ["TEST"]))

    assert words in str(refusal)
