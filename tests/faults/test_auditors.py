"""Users with only the rights that docs/running.md gives them."""

import json
import os
import re
import signal
import subprocess
import sys
import uuid
from contextlib import closing
from pathlib import Path

import pytest

from tests.faults.children import children
from tests.support import sql
from tests.support.desk import Desk, prices_text
from tests.test_docs import ROOT, blocks

QUERIES = [
    "status",
    "log --limit 5",
    "levels TEST",
    "levels TEST --cold",
    "levels TEST --view first-published",
    "holdings TEST 2024-03-05 --next-open",
    "divisors TEST",
    "schedule MVBJK --from 2024-01-01 --to 2024-12-31",
    "check TEST",
    "proposals",
    "impact {decided}",
    "impact {pending} --dry-run",
    "explain TEST 2024-03-05",
    "diff TEST --before {decided}",
    "reconcile TEST theirs.csv",
    "notice {decided}",
    "records TEST",
    "verify",
    "import prices next.csv --dry-run",
]
EXPORTS = [
    "files TEST 2024-03-05 --out files",
    "keygen own.key",
    "seal --key own.key --out own.seal",
    "verify --seal own.seal",
    "evidence TEST --out pack.zip",
    "copy own.db",
]
WRITES = ["import prices next.csv", "approve {pending} --actor chair --reason checked", "rebuild"]
SESSION = """
import json, pathlib, sys
from tests.support.desk import Desk
desk = Desk(pathlib.Path(sys.argv[1]), sys.argv[2], init=False)
print(json.dumps([desk.attempt(line) for line in sys.argv[3:]]))
"""


def as_a_user(folder, db, lines):
    """In a process that files' permissions bind, even under root."""
    bound = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] * (os.geteuid() == 0)
    program = [*bound, sys.executable, "-c", SESSION, folder, db, *lines]
    return [tuple(result) for result in json.loads(subprocess.check_output(program, cwd=ROOT))]


def granted(db):
    """The URLs of `ops` and `auditor`. Roles belong to the whole server, so they get names of their own."""
    suffix = uuid.uuid4().hex
    Desk(Path(), db, init=False).run("rebuild")
    roles = [f"CREATE ROLE {role}_{suffix} LOGIN PASSWORD 'secret'" for role in ("ops", "auditor")]
    grants = re.sub(r"\b(ops|auditor)\b", rf"\1_{suffix}", blocks("docs/running.md", "sql")[0])
    sql.execute(db, *roles, grants)
    return [re.sub("//[^/]*@", f"//{role}_{suffix}:secret@", db) for role in ("ops", "auditor")]


def test_an_auditor_can_run_every_query_and_change_nothing(db, tmp_path):
    (vault := tmp_path / "vault").mkdir()
    desk = Desk(tmp_path, db if sql.is_postgres(db) else vault / "ledger.db")
    desk.db, auditor = granted(db) if sql.is_postgres(db) else (desk.db, desk.db)
    desk.start().closes("2024-03-05", ACME=101, BOLT=50)
    desk.run("adopt mvbjk")
    desk.publish("2024-03-05")
    desk.approve(decided := desk.correct("prices", prices_text("2024-03-05", ACME=102)))
    pending = desk.correct("prices", prices_text("2024-03-05", ACME=103))
    desk.file("date,level\n2024-03-05,1010.00\n", "theirs.csv")
    desk.file(prices_text("2024-03-06", ACME=101, BOLT=50), "next.csv")
    lines = [line.format(decided=decided, pending=pending) for line in (*QUERIES, *EXPORTS, *WRITES)]
    expected = [(0, *desk.attempt(line)[1:]) for line in lines[: len(QUERIES)]]
    for path in (*vault.iterdir(), vault):
        path.chmod(0o555)

    results = as_a_user(tmp_path, auditor, lines)

    assert results[: len(QUERIES)] == expected
    assert [err for status, _, err in results[: -len(WRITES)] if status] == []
    for status, _, message in results[-len(WRITES) :]:
        assert (status, "Nothing was recorded" in message, "Ask " in message) == (2, True, True), message
    assert desk.position == pending
    assert sql.execute(auditor, "SELECT count(*) FROM ledger_publications") == [(3,)]


def test_a_writers_rights_do_not_let_it_change_an_event(postgres_url, tmp_path):
    Desk(tmp_path, postgres_url)
    ops, _ = granted(postgres_url)

    for change in (
        "UPDATE events SET topic = ''",
        "DELETE FROM events",
        "DROP TRIGGER events_no_change ON events",
    ):
        with pytest.raises(sql.REFUSALS, match=r"append-only|permission denied|must be owner"):
            sql.execute(ops, change)
    Desk(tmp_path, ops, init=False).start().run("rebuild")


def die_writing(db):
    with closing(sql.connect(db)) as connection:
        connection.executescript(
            "PRAGMA cache_size = 1; BEGIN; CREATE TABLE spilt AS SELECT zeroblob(1000000) AS filler;"
        )
        os.kill(os.getpid(), signal.SIGKILL)


def test_an_auditor_is_told_what_to_do_about_a_file_that_a_killed_writer_left(desk):
    before = desk.start().run("verify")
    (child := children.Process(target=die_writing, args=(desk.db,))).start()
    child.join()
    Path(desk.db).chmod(0o444)

    ((status, _, message),) = as_a_user(desk.folder, desk.db, ["verify"])

    assert (status, "Ask a user who may write to run: index-ledger status" in message) == (2, True)
    Path(desk.db).chmod(0o644)
    desk.run("status")
    assert desk.run("verify") == before
