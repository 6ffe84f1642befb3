"""`copy`, as a move between databases and as a live backup."""

import shutil

from ledger.store import Store
from tests.faults.test_concurrency import race
from tests.support import sql
from tests.support.desk import Desk, prices_text
from tests.support.family import Family


def rows(db):
    with Store(db) as store:
        return list(store.log().rows())


def test_a_ledger_moves_to_a_server_and_back_byte_for_byte(desk, postgres_url):
    desk.start().publish("2024-03-04")
    server, back = (Desk(desk.folder, db, init=False) for db in (postgres_url, desk.folder / "back.db"))

    assert desk.json(f"copy {server.db}")["hash"] == desk.json("status")["hash"]
    assert server.json("verify") == desk.json("verify")
    server.closes("2024-03-05", ACME=101, BOLT=50)
    server.publish("2024-03-05")

    assert "index-ledger rebuild" in server.run(f"copy {back.db}")
    assert [server.json(f"copy {desk.db}")["copied"] for _ in range(2)] == [2, 0]
    assert rows(back.db) == rows(desk.db) == rows(server.db)
    assert back.levels() == desk.levels() == {"2024-03-04": "1000.00", "2024-03-05": "1005.00"}


def test_a_backup_taken_during_writes_ends_on_a_whole_batch(any_desk):
    family = Family(indices=1, members=4, securities=8, days=37)
    desk, taken = family.start(any_desk, 1), set()
    files = [desk.file(family.prices(family.days[n : n + 3])) for n in range(1, 37, 3)]
    before = desk.position

    def back_up():
        done = desk.json("copy backup.db")
        taken.add((done["position"], done["hash"]))

    results = race(desk, [[f"import prices {name}" for name in files]], back_up)
    back_up()

    assert [result.err for result in results if result.status] == []
    assert any(before < position < before + 36 for position, _ in taken)
    assert taken <= {(row.position, row.hash) for row in rows(desk.db)[before - 1 :: 3]}
    assert desk.json("verify --db backup.db") == desk.json("verify")


def test_a_target_that_is_ahead_has_diverged_or_is_another_ledger_is_left_alone(desk, db, tmp_path):
    target = Desk(tmp_path / "target", db if sql.is_postgres(db) else None, init=False)
    desk.start().run(f"copy {target.db}")
    target.closes("2024-03-05", ACME=101, BOLT=50)
    held = rows(target.db)

    assert "Copy the other way" in desk.refused(f"copy {target.db}")
    desk.load("prices", prices_text("2024-03-05", ACME=102, BOLT=50))
    assert f"differs, from event {len(held)} on" in desk.refused(f"copy {target.db}")
    assert "is another ledger" in Desk(tmp_path / "other").refused(f"copy {target.db}")
    assert rows(target.db) == held


def test_a_broken_chain_never_reaches_a_backup(desk):
    desk.run("copy backup.db")
    kept = shutil.copy(desk.folder / "backup.db", desk.folder / "kept.db")
    sql.edit(desk.start().db, 2, "Acme", "Apex")

    assert "breaks at event 2" in desk.refused("copy backup.db")
    assert rows(desk.folder / "backup.db") == rows(kept)
