"""What release 1 stored must open, whole, for good. These expectations and samples never change."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from attrs import fields

from ledger.entry import GENESIS, chained_row
from ledger.events.registry import event_class, topics
from ledger.store import Store
from tests.support.desk import Desk, command

SAMPLE = Path(__file__).parent / "format-1"
FORMAT_PAGE = (Path(__file__).parents[2] / "docs/format.md").read_text(encoding="utf-8")
SEALED = json.loads((SAMPLE / "seal.json").read_text())

# 5 ACME at 100 and 10 BÖ|LT at 50 dollars. ACME's 200 of 5 March was 110. BÖ|LT's 55 of 6 March was 60, and
# that day stands, so later days are scaled by 1050/1100: 1250 on 7 March, and a tenth more on the 8th.
LEVELS = {
    "first-published": ["1000.00", "1500.00", "1050.00", "1193.18", "1312.50"],
    "published": ["1000.00", "1050.00", "1050.00", "1193.18", "1312.50"],
    "replayed": ["1000.00", "1050.00", "1100.00", "1193.18", "1312.50"],
}


@pytest.fixture
def desk(tmp_path):
    return Desk(shutil.copytree(SAMPLE, tmp_path / "sample"), init=False)


def test_the_ledger_verifies_against_its_seal(desk):
    assert desk.json("verify --seal seal.json --public-key key.pub")["hash"] == SEALED["hash"]


def test_the_pack_verifies_against_its_seal():
    result = command("verify", SAMPLE / "pack.zip", "--public-key", SAMPLE / "key.pub", "--format", "json")

    assert (result.status, json.loads(result.out)["hash"]) == (0, SEALED["hash"])


@pytest.mark.parametrize("view", LEVELS)
def test_the_levels_are_those_that_the_formula_gives(desk, view):
    assert list(desk.levels(f"--view {view}").values()) == LEVELS[view]


def test_every_event_decodes_with_nothing_lost(desk):
    with Store(desk.db) as store:
        previous, rows = GENESIS, list(store.log().rows())

    for row in rows:
        entry = row.entry()
        assert chained_row(row.position, entry.event, entry.stamp, previous) == row
        previous = row.hash
    assert previous == SEALED["hash"]


def test_every_event_can_be_listed(desk):
    listed = desk.csv("log")

    assert [int(row["position"]) for row in listed if row["summary"]] == [*range(1, SEALED["position"] + 1)]


def test_it_can_be_carried_on(desk):
    desk.closes("2024-03-11", ACME=121)
    desk.publish("2024-03-11")

    assert desk.levels("--view published")["2024-03-11"] == "1443.75"
    assert desk.json("verify --seal seal.json --public-key key.pub")["position"] > SEALED["position"]


def test_it_moves_to_postgresql(desk, postgres_url):
    desk.run(f"copy {postgres_url}")

    assert desk.json(f"verify --seal seal.json --db {postgres_url}")["hash"] == SEALED["hash"]


def test_the_documented_script_recomputes_the_chain(desk):
    script = re.search(r"```python\n(.*?)```", FORMAT_PAGE, re.S)[1]

    done = subprocess.run([sys.executable, "-c", script, desk.db], capture_output=True, text=True)

    assert done.stdout == f"{SEALED['position']} {SEALED['hash']}\n"


def test_every_topic_is_in_a_sample():
    sampled = set()
    for path in SAMPLE.parent.glob("*/ledger.db"):
        with Store(path) as store:
            sampled |= {row.topic for row in store.log().rows()}

    assert sampled == set(topics())


@pytest.mark.parametrize("topic", topics())
def test_every_topic_is_documented_with_its_fields(topic):
    (line,) = [row for row in FORMAT_PAGE.splitlines() if re.match(rf"\| [^|]*`{re.escape(topic)}`", row)]

    assert [field.name for field in fields(event_class(topic)) if f"`{field.name}`" not in line] == []
