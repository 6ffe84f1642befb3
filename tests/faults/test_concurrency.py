"""Several processes on one ledger."""

import threading
import time
from collections import Counter
from datetime import date, timedelta

import pytest

from ledger.events.market import ClosesRecorded
from ledger.store import Store
from ledger.store.head import linked_rows
from tests.faults.children import children
from tests.support.desk import Desk, prices_text

FIX = prices_text("2024-03-05", ACME=102)


def run_script(folder, db, lines, start, results):
    desk = Desk(folder, db, init=False)
    start.wait()
    results.put([desk.attempt(line) for line in lines])


def race(desk, scripts, meanwhile=lambda: time.sleep(0.01)):
    """Each script of commands runs in a process of its own, and all start at once."""
    start, results = children.Barrier(len(scripts)), children.Queue()
    racers = [
        children.Process(target=run_script, args=(desk.folder, desk.db, s, start, results)) for s in scripts
    ]
    for racer in racers:
        racer.start()
    while any(racer.is_alive() for racer in racers):
        meanwhile()
    return [result for _ in racers for result in results.get(timeout=1)]


def test_four_writers_leave_no_gap_duplicate_or_fork_and_readers_see_whole_batches(any_desk):
    desk, seen = any_desk.start(), set()
    days = [date(2024, 4, 1) + timedelta(days=7 * (n // 5) + n % 5) for n in range(60)]
    files = [
        desk.file("date,security,close\n" + "".join(f"{day},ACME,100\n" for day in days[n : n + 3]))
        for n in range(0, len(days), 3)
    ]
    shared, before = files.pop(), desk.position
    scripts = [[f"import prices {name} --actor ops{n}" for name in [shared, *files[n::4]]] for n in range(4)]

    with Store(desk.db) as store:

        def read():
            log = store.log()
            seen.add((log.stored - before, len(log.days(ClosesRecorded, first=days[0]))))
            time.sleep(0.005)

        results = race(desk, scripts, read)
        log, head = store.log(), store.head()
        rows = list(linked_rows(store.database, head.position, head.hash))

    assert [result.err for result in results if result.status] == []
    assert Counter(row.about.day for row in rows[before:]) == Counter(days)
    assert {row.entry().stamp.actor for row in rows[before:]} == {"ops0", "ops1", "ops2", "ops3"}
    assert len(seen) > 1
    assert all(events == priced and events % 3 == 0 for events, priced in seen)
    assert desk.json("verify")["position"] == log.stored


@pytest.mark.parametrize("rival", ["approve", "reject"])
def test_of_two_verdicts_on_one_proposal_one_wins(any_desk, rival):
    desk = any_desk.start()
    desk.closes("2024-03-05", ACME=101, BOLT=50)
    desk.publish("2024-03-05")
    proposal = desk.correct("prices", FIX)

    lines = [f"approve {proposal} --actor chair", f"{rival} {proposal} --actor deputy"]
    won, lost = sorted(race(desk, [[f"{line} --reason checked"] for line in lines]))

    assert (won.status, lost.status) == (0, 2)
    assert f"Proposal {proposal} was already" in lost.err
    assert len(desk.json("log --topic approval") + desk.json("log --topic rejection")) == 1
    assert desk.json("verify")["ok"]


def test_a_lock_held_too_long_is_refused_while_queries_go_on(any_desk, monkeypatch):
    desk = any_desk.start()
    line = f"import prices {desk.file(FIX)}"
    monkeypatch.setenv("INDEX_LEDGER_WAIT", "0.1")

    with Store(desk.db) as store, store.transaction("slow"):
        message = desk.refused(line)
        assert desk.levels() == {"2024-03-04": "1000.00"}

    assert "Nothing was recorded" in message
    assert "held the ledger too long" in message
    assert "INDEX_LEDGER_WAIT" in message
    desk.run(line)


def test_a_writer_waits_for_a_lock_that_is_soon_released(any_desk):
    desk, locked = any_desk.start(), threading.Event()

    def hold():
        with Store(desk.db) as store, store.transaction("slow"):
            locked.set()
            time.sleep(0.3)

    (holder := threading.Thread(target=hold)).start()
    locked.wait()
    desk.load("prices", FIX)
    holder.join()

    assert "2024-03-05" in desk.levels()


@pytest.mark.parametrize("wait", ["soon", "-1", "nan", "inf"])
def test_a_wait_that_is_no_number_of_seconds_is_refused(desk, monkeypatch, wait):
    monkeypatch.setenv("INDEX_LEDGER_WAIT", wait)

    assert "seconds" in desk.refused("status")
