import gc
import os
import uuid
from pathlib import Path

import exchange_calendars  # noqa: F401  (its first import crashes under freezegun)
import psycopg
import pytest
from hypothesis import HealthCheck, settings

from tests.support import postgres
from tests.support.desk import Desk, command
from tests.support.market import Market

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # The tests build many small objects and few cycles.


@pytest.fixture
def market():
    return Market()


@pytest.fixture(scope="session")
def market_data():
    if not (folder := os.environ.get("INDEX_LEDGER_MARKET_DATA")):
        pytest.skip("INDEX_LEDGER_MARKET_DATA does not name a folder of real market data")
    return Path(folder).resolve()


@pytest.fixture(autouse=True)
def _no_settings_from_the_shell(monkeypatch):
    monkeypatch.delenv("INDEX_LEDGER_DB", raising=False)
    monkeypatch.delenv("INDEX_LEDGER_ACTOR", raising=False)


@pytest.fixture(scope="session")
def postgres_server():
    """The URL of the server that INDEX_LEDGER_TEST_POSTGRES names, or of one started for this run."""
    if url := os.environ.get("INDEX_LEDGER_TEST_POSTGRES"):
        yield url
        return
    if not postgres.binaries():
        pytest.skip("PostgreSQL is not installed, and INDEX_LEDGER_TEST_POSTGRES names no server")
    server = postgres.Server()
    yield server.url
    server.remove()


@pytest.fixture
def postgres_url(postgres_server):
    """An empty database."""
    name = f"ledger_{uuid.uuid4().hex}"
    with psycopg.connect(postgres_server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        yield f"{postgres_server.rpartition('/')[0]}/{name}"
        connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["sqlite", "postgres"])
def db(request, tmp_path):
    """A place for a ledger, on each database in turn."""
    return (
        request.getfixturevalue("postgres_url")
        if request.param == "postgres"
        else str(tmp_path / "ledger.db")
    )


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


@pytest.fixture
def any_desk(tmp_path, db):
    return Desk(tmp_path, db)


@pytest.fixture(scope="session")
def demo_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("story") / "demo"
    result = command("demo", folder)
    assert result.status == 0, result.err
    return folder, result.out


@pytest.fixture(scope="session")
def demo_folder(demo_run):
    """Shared by all tests, so copy it before recording anything."""
    return demo_run[0]
