"""Disks that fill, and files that are damaged."""

import os
import resource
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest

from tests.faults.children import children
from tests.support import sql
from tests.support.desk import Desk
from tests.support.family import Family

FAMILY = Family(indices=1, members=4, securities=200, days=100)


@pytest.fixture
def small_disk(tmp_path_factory, own_server):
    """A real file system of 16 MB, inside the server's folder so that the server can reach it."""
    (folder := own_server.folder / tmp_path_factory.mktemp("disk").name).mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", folder]
    if subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("This user may not mount a file system")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def fill(disk, spare):
    with (ballast := disk / "ballast").open("wb", buffering=0) as file, suppress(OSError):
        while True:
            file.write(bytes(1 << 16))
    os.truncate(ballast, ballast.stat().st_size - spare)
    return ballast


def place_on(disk, server):
    (space := disk / "space").mkdir()
    os.chown(space, server.folder.stat().st_uid, -1)
    create = (
        f"CREATE TABLESPACE {disk.name} LOCATION '{space}'",
        f"CREATE DATABASE {disk.name} TABLESPACE {disk.name}",
    )
    sql.execute(server.url, *create)
    return f"{server.url.rpartition('/')[0]}/{disk.name}"


@pytest.mark.parametrize("database", ["sqlite", "postgres"])
def test_a_full_disk_records_nothing_and_loses_nothing(database, small_disk, own_server, tmp_path, request):
    db = place_on(small_disk, own_server) if database == "postgres" else small_disk / "ledger.db"
    if database == "postgres":
        drop = f"DROP DATABASE {small_disk.name} WITH (FORCE)", f"DROP TABLESPACE {small_disk.name}"
        request.addfinalizer(lambda: sql.execute(own_server.url, *drop))
    desk = FAMILY.start(Desk(tmp_path, db), 1)
    line, before = f"import prices {desk.file(FAMILY.prices(FAMILY.days))}", desk.json("verify")
    ballast = fill(small_disk, spare=40_000)

    message = desk.refused(line)

    assert "Nothing was recorded" in message
    assert "Free some disk space" in message
    assert desk.json("verify") == before
    ballast.unlink()
    desk.run(line)
    assert len(desk.levels(series="F0000")) == 100


def attempt_within(size, folder, line, results):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    results.put(Desk(folder, init=False).attempt(line))


def test_a_file_that_may_grow_no_further_is_left_as_it_was(desk):
    FAMILY.start(desk, 1)
    before, results = Path(desk.db).read_bytes(), children.Queue()
    line = f"import prices {desk.file(FAMILY.prices(FAMILY.days))}"

    child = children.Process(target=attempt_within, args=(len(before) + 20_000, desk.folder, line, results))
    child.start()
    child.join()

    status, _, message = results.get(timeout=1)
    assert (status, "Nothing was recorded" in message, "disk" in message) == (2, True, True)
    assert desk.json("verify")["ok"]
    assert Path(desk.db).read_bytes() == before


@pytest.mark.parametrize(
    "damage",
    [
        lambda sound: b"date,security,close\n" * 100,
        lambda sound: sound[: len(sound) // 2],
        lambda sound: sound[:4096] + b"\xff" * (len(sound) - 4096),
    ],
    ids=["another file", "cut short", "overwritten"],
)
def test_a_damaged_file_is_named_and_left_alone(desk, damage):
    desk.start()
    (path := Path(desk.db)).write_bytes(damaged := damage(path.read_bytes()))

    for line in ("status", "verify", "levels TEST", "publish TEST --through 2024-03-04", "copy backup.db"):
        status, out, message = desk.attempt(line)
        assert (status, out) == (2, "")
        assert f"{path}: " in message
        assert "restore a copy" in message

    assert desk.attempt("init").status == 2
    assert path.read_bytes() == damaged
    assert not (desk.folder / "backup.db").exists()


def test_no_lost_page_passes_for_a_sound_ledger_with_other_levels(desk):
    desk.start().closes("2024-03-05", ACME=101, BOLT=50)
    desk.publish("2024-03-05")
    sound, levels, statuses = (path := Path(desk.db)).read_bytes(), desk.run("levels TEST"), set()

    for start in range(0, len(sound), 4096):
        path.write_bytes(sound[:start] + bytes(4096) + sound[start + 4096 :])
        replayed = desk.attempt("levels TEST")
        assert replayed.status == 2 or replayed.out == levels
        statuses.add(replayed.status)

    assert statuses == {0, 2}
