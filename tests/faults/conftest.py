import uuid

import pytest

from tests.support import postgres, sql
from tests.support.desk import Desk
from tests.support.sql import PASSWORD


@pytest.fixture(scope="package")
def own_server():
    """One that a test may stop, fill or reconfigure."""
    if not postgres.binaries():
        pytest.skip("PostgreSQL is not installed")
    server = postgres.Server()
    yield server
    server.remove()


@pytest.fixture
def own_desk(own_server, tmp_path):
    name = f"ledger_{uuid.uuid4().hex}"
    sql.execute(own_server.url, f"CREATE DATABASE {name}")
    return Desk(tmp_path, f"{own_server.url.rpartition('/')[0]}/{name}").start()


@pytest.fixture
def guarded_url(own_server):
    """Of an empty database whose owner must give `PASSWORD`. It has {} in the password's place."""
    name, rules = f"ops_{uuid.uuid4().hex}", own_server.folder / "data" / "pg_hba.conf"
    rules.write_text(f"host all {name} 127.0.0.1/32 scram-sha-256\n{rules.read_text()}")
    create = f"CREATE ROLE {name} LOGIN PASSWORD '{PASSWORD}'", f"CREATE DATABASE {name} OWNER {name}"
    sql.execute(own_server.url, "SELECT pg_reload_conf()", *create)
    return f"postgresql://{name}:{{}}@127.0.0.1:{own_server.port}/{name}"
