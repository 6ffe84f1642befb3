"""A real Dask scheduler and its workers on the loopback address, and a PostgreSQL that wants a password."""

import json
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import pytest
from distributed import Client

from replay.workers import pools
from tests.faults.conftest import guarded_url, own_server  # noqa: F401
from tests.faults.test_servers import until
from tests.support.desk import Desk
from tests.support.sql import PASSWORD
from tests.support.workers import PUBLISH, launched, probed, working_day

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder):
        self.folder, self.workers = folder, []
        self.passwords, self.log = folder / "pgpass", folder / "cluster.log"
        self.passwords.touch(0o600)
        self._card = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0")
        until(lambda: self._card.exists() and self._card.read_text().rstrip().endswith("}"))
        self.address = json.loads(self._card.read_text())["address"]

    def _start(self, role, *options, **settings):
        program = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--scheduler-file", self._card]
        settings = os.environ | settings | {"DASK_TEMPORARY_DIRECTORY": str(self.folder)}
        with self.log.open("a") as log:
            return subprocess.Popen([*program, *LOOPBACK, *options], env=settings, stdout=log, stderr=log)

    def hire(self, count):
        settings = probed(self.folder) | {"PGPASSFILE": str(self.passwords)}
        self.workers += [
            self._start("worker", "--no-nanny", "--nthreads", "2", **settings) for _ in range(count)
        ]
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)

    def give_password(self):
        self.passwords.write_text("*:*:*:*:{}\n".format(PASSWORD.replace(":", r"\:")))


@pytest.fixture
def cluster(tmp_path):
    yield (started := Cluster(tmp_path))
    for process in (*started.workers, started.scheduler):
        process.kill()
        process.wait()
    assert "hunter2" not in started.log.read_text()


@pytest.fixture
def shared(guarded_url, tmp_path):  # noqa: F811
    return launched(Desk(tmp_path, guarded_url.format(quote(PASSWORD, safe=""))))


def test_a_cluster_that_loses_workers_midway_gives_what_one_process_does(
    cluster, shared, postgres_url, tmp_path
):
    cluster.give_password()
    cluster.hire(3)

    found, reads = working_day(shared, f"--scheduler {cluster.address}", doomed=("publish", "verify"))

    assert found == working_day(launched(Desk(tmp_path / "alone", postgres_url)), "--workers 1")[0]
    assert [worker.poll() for worker in cluster.workers].count(-signal.SIGKILL) == 2
    assert reads.pop("approve") <= 2  # Once to check the impact, and once for the notices.
    assert reads == {"publish": 1, "correct": 1, "verify": 1}
    assert "hunter2" not in str(found)


def test_a_cluster_that_cannot_finish_says_why_and_records_nothing(cluster, shared, monkeypatch):
    line = f"{PUBLISH} --scheduler {cluster.address}"
    cluster.hire(1)

    message = shared.refused(line)
    assert "A cluster is sent no password: give its workers PGPASSWORD" in message
    assert "hunter2" not in message

    cluster.give_password()
    (cluster.folder / "doom").touch()
    monkeypatch.setenv("INDEX_LEDGER_WAIT", "0.2")
    assert "has no worker, so nothing was recorded" in shared.refused(line)
    assert cluster.workers[0].wait() == -signal.SIGKILL

    monkeypatch.setenv("INDEX_LEDGER_WAIT", "60")
    monkeypatch.setattr(pools, "_CONNECT_SECONDS", 2)
    connected = cluster.log.read_text().count("Receive client connection")
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(shared.refused, line)
        until(lambda: cluster.log.read_text().count("Receive client connection") > connected)
        cluster.scheduler.kill()
        assert cluster.address in waiting.result(timeout=50)


@pytest.fixture
def closed_address():
    """A port that is reserved, and on which nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{reserved.getsockname()[1]}"


def test_a_scheduler_that_is_not_there_or_a_missing_extra_is_named(shared, closed_address, monkeypatch):
    line = f"{PUBLISH} --scheduler {closed_address}"
    monkeypatch.setattr(pools, "_CONNECT_SECONDS", 0.2)

    assert f"No Dask scheduler answers at {closed_address}" in shared.refused(line)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install 'index-ledger[cluster]'" in shared.refused(line)


def test_options_that_cannot_work_are_refused_before_any_connection(desk, closed_address):
    assert "move the ledger with: index-ledger copy" in desk.refused(f"verify --scheduler {closed_address}")
    assert "Give only one" in desk.refused(f"verify --scheduler {closed_address} --workers 2")
    message = desk.refused(
        f"verify --scheduler {closed_address.replace('tcp://', 'postgresql://a:hunter2@')}"
    )
    assert "tcp://HOST:PORT" in message
    assert "hunter2" not in message
