"""Who is answered, and that nothing is written. Only loopback is ever bound."""

import re
import signal
import socket
import subprocess
import sys

import httpx
import pytest

from ledger.errors import LedgerError, RefusedError
from replay.web.access import Access
from replay.web.readonly import open_read_only
from tests.support.desk import command

TOKEN = "a-token-for-the-tests"


@pytest.fixture(autouse=True)
def _no_token_from_the_shell(monkeypatch):
    monkeypatch.delenv("INDEX_LEDGER_TOKEN", raising=False)


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:8000", "127.0.0.1:1", "[::1]:8000"])
def test_loopback_answers_to_its_own_names(host, demo):
    assert demo.get("/api/v1/status", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize(
    "host",
    ["other.example", "localhost.other.example", "127.0.0.1.example", "localhost@a.example", "[::2]", ""],
)
def test_loopback_tells_another_name_nothing(host, demo):
    page = demo.page("/", 400, headers={"Host": host, "X-Forwarded-Host": "localhost"})

    assert "answers only to localhost" in page.text
    assert "position" not in page.text
    assert demo.get("/api/v1/status", headers={"Host": host}).status_code == 400


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.1", "ledger.example"])
def test_any_other_address_needs_a_token(host):
    with pytest.raises(RefusedError, match="Set INDEX_LEDGER_TOKEN"):
        Access(host)


def test_the_command_refuses_before_it_listens(desk, monkeypatch):
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it listened"))

    assert "needs an access token" in desk.refused("serve --host ledger.example")
    assert "16 or more" in desk.refused("serve --token short")
    missing = command("serve", "--db", desk.folder / "missing.db")
    assert (missing.status, "index-ledger init" in missing.err) == (2, True)


@pytest.mark.parametrize("host", ["127.0.0.1", "ledger.example"])
def test_with_a_token_nothing_of_the_ledger_is_shown_without_it(host, desk, serve):
    client = serve(desk.start(), access=Access(host, TOKEN))
    client.base_url = f"http://{host}"
    wrong = [
        "",
        "Bearer",
        f"Bearer {TOKEN}x",
        f"Bearer {TOKEN[:-1]}",
        TOKEN,
        "Basic !",
        b"Basic \xe9",
        b"Bearer \xe9",
    ]

    for address in (
        "/",
        "/series/TEST",
        "/nowhere",
        "/api/v1/status",
        "/api/v1/openapi.json",
        f"/?token={TOKEN}",
    ):
        for authorization in wrong:
            answer = client.get(address, headers={"Authorization": authorization})
            assert (answer.status_code, answer.headers["www-authenticate"][:5]) == (401, "Basic")
            assert not re.search(f"TEST|position|{TOKEN}", answer.text)
    assert client.get("/static/%2e%2e/app.py").status_code == 404
    assert client.get("/series/TEST", headers={"Authorization": f"Bearer {TOKEN}"}).status_code == 200
    assert client.get("/series/TEST", auth=("auditor", TOKEN)).status_code == 200


@pytest.mark.parametrize("method", ["POST", "PUT", "PATCH", "DELETE"])
def test_only_reading_is_answered(method, demo):
    answer = demo.request(method, "/api/v1/proposals")

    assert (answer.status_code, answer.headers["allow"]) == (405, "GET, HEAD")


def test_the_database_refuses_the_consoles_connections_any_write(any_desk, serve):
    any_desk.start()

    assert serve(any_desk).page("/series/TEST").rows("Levels")[0]["Current"] == "1,000.00"
    with (
        open_read_only(any_desk.db) as store,
        pytest.raises(LedgerError, match=r"readonly|read-only"),
        store.database.reading() as connection,
    ):
        connection.exec_driver_sql("CREATE TABLE scribble (n integer)")


def test_the_missing_extra_is_named(desk, monkeypatch):
    monkeypatch.setitem(sys.modules, "fastapi", None)

    assert "pip install 'index-ledger[web]'" in desk.refused("serve")


def test_a_port_in_use_is_refused(desk):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Give another --port" in desk.refused(f"serve --port {taken.getsockname()[1]}")


def test_the_command_listens_on_loopback_and_stops_quietly(desk):
    line = [sys.executable, "-m", "replay.cli", "serve", "--port", "0", "--db", desk.db]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as server:
        try:
            (address,) = re.findall(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())
            with httpx.Client(base_url=address, trust_env=False, timeout=60) as client:
                page, head = client.get("/"), client.head("/events")
        finally:
            server.send_signal(signal.SIGINT)
        _, errors = server.communicate(timeout=60)

    assert "No rulebook has been adopted" in page.text
    assert (head.status_code, head.content) == (200, b"")
    assert (server.returncode, errors) == (0, "")
