"""A PostgreSQL server that stops, and one that asks for a password."""

import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import quote

import pytest

from ledger.errors import StoreError
from ledger.store import Store
from tests.support import sql
from tests.support.desk import Desk, command, prices_text

CLOSES = prices_text("2024-03-05", ACME=101, BOLT=50)
PAUSE = """
CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(60); RETURN NULL; END';
CREATE CONSTRAINT TRIGGER pause AFTER UPDATE ON head INITIALLY {} FOR EACH ROW EXECUTE FUNCTION pause()
"""


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def crash_while_waiting(server, desk, waiting_for):
    """Import a file, and stop the server once the import waits for this."""
    waiting = f"SELECT 1 FROM pg_stat_activity WHERE wait_event = '{waiting_for}'"
    with ThreadPoolExecutor(1) as pool:
        importing = pool.submit(desk.attempt, f"import prices {desk.file(CLOSES)}")
        try:
            until(lambda: sql.execute(server.url, waiting))
        finally:
            server.stop()
            result = importing.result()
            (server.folder / "data" / "postgresql.auto.conf").write_text("")
            server.start()
    assert (result.status, result.out) == (2, "")
    return result.err


@pytest.mark.parametrize(
    ("when", "words"), [("IMMEDIATE", "Nothing was recorded"), ("DEFERRED", "commit was not confirmed")]
)
def test_a_server_that_stops_before_a_commit_is_durable_keeps_what_came_before(
    own_server, own_desk, when, words
):
    before = own_desk.json("verify")
    sql.execute(own_desk.db, PAUSE.format(when))

    assert words in crash_while_waiting(own_server, own_desk, "PgSleep")

    assert own_desk.json("verify") == before


def test_a_commit_that_was_durable_but_unconfirmed_is_safe_to_repeat(own_server, own_desk):
    before = own_desk.position
    sql.execute(own_server.url, "ALTER SYSTEM SET synchronous_standby_names = 'absent'")
    own_server.stop()
    own_server.start()

    message = crash_while_waiting(own_server, own_desk, "SyncRep")

    assert "All of it was recorded, or none of it" in message
    assert own_desk.position == before + 1
    own_desk.load("prices", CLOSES)
    assert own_desk.json("verify")["position"] == before + 1


def test_an_acknowledged_event_survives_a_crash_of_a_server_set_to_commit_lazily(own_server, own_desk):
    lazy = "ALTER DATABASE {} SET synchronous_commit = off".format(own_desk.db.rpartition("/")[2])
    sql.execute(own_desk.db, lazy)
    with Store(own_desk.db) as store:
        with store.transaction("ops") as transaction:
            assert transaction.connection.exec_driver_sql("SHOW synchronous_commit").scalar() == "on"
        own_desk.load("prices", CLOSES)

        own_server.stop()
        down = own_desk.attempt("status")
        own_server.start()

        with pytest.raises(StoreError, match="server is up"):
            store.log()
        assert store.log().stored == own_desk.position

    assert (down.status, "Check that the server is up" in down.err) == (2, True)
    assert own_desk.levels()["2024-03-05"] == "1005.00"


def test_a_password_is_in_no_output_file_or_event(own_server, tmp_path, guarded_url):
    db = guarded_url.format(quote(sql.PASSWORD, safe=""))
    desk = Desk(tmp_path, db, init=False)
    lines = [
        "init",
        "init",
        "status",
        "levels NONE",
        "import prices absent.csv",
        f"copy {db}",
        "copy backup.db",
    ]
    results = [desk.attempt(line) for line in lines]
    desk.start().load("prices", CLOSES)
    desk.publish("2024-03-05")
    proposal = desk.correct("prices", prices_text("2024-03-05", ACME=102))
    lines = [f"approve {proposal} --actor chair --reason x", "log", "verify", "evidence TEST --out pack.zip"]
    results += [desk.attempt(line) for line in [*lines, "copy backup.db --format json"]]
    wrong = [
        command("status", "--db", url)
        for url in (
            guarded_url.format("hunter2"),
            guarded_url.replace(":{}", "") + "?password=hunter2",
            db + "_absent",
            db + "?sslmode=hunter",
        )
    ]

    assert [result.status for result in results] == [0, 2, 0, 2, 2, 0, 0, 0, 0, 0, 0, 0]
    assert "password authentication failed" in wrong[0].err
    assert "createdb" in wrong[2].err
    assert {result.status for result in wrong} == {2}
    assert "hunter2" not in str([results, wrong])
    assert not [path for path in tmp_path.rglob("*") if path.is_file() and b"hunter2" in path.read_bytes()]


@pytest.mark.parametrize(
    "location",
    [
        "postgresql://ops:hunter2@hunter2@127.0.0.1:{}/x",
        "postgresql://ops:hunter2@127.0.0.1:{}port/x",
        "postgresql://ops@127.0.0.1:{}/x&password=hunter2",
        "postgresql:/ops:hunter2@127.0.0.1:{}/x",
        "postgressql://ops:hunter2@127.0.0.1:{}/x",
        "host=127.0.0.1 port={} password=hunter2",
    ],
)
def test_a_mistyped_url_is_not_quoted_back(own_server, location, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    result = command("init", "--db", location.format(own_server.port))

    assert result.status == 2
    assert "postgresql://USER@HOST:PORT/DATABASE" in result.err
    assert "hunter2" not in result.out + result.err
    assert not list(Path().iterdir())
