import re
import subprocess
import sys

import pytest
from typer.main import get_command

from replay.cli.app import app
from tests.support.desk import command

COMMANDS = get_command(app).commands


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_takes_db_and_has_help_with_an_example(name):
    text = command(name, "--help").out

    assert "--db" in text
    assert re.search(rf"Example:\n +.*index-ledger {name}\b", text)


def test_no_summary_is_cut_short_in_the_list_of_commands():
    assert re.findall(r"^  \w+ .*\.\.\.$", command("--help").out, re.M) == []


def test_help_imports_nothing_heavy():
    timed = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "replay.cli", "--help"], capture_output=True, text=True
    )

    imported = {line.rpartition("|")[2].strip() for line in timed.stderr.splitlines()}

    assert "typer" in imported
    assert imported.isdisjoint(
        {"sqlalchemy", "eventsourcing", "attrs", "cattrs", "pandas", "jinja2", "cryptography", "fastapi"}
    )
