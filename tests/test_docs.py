"""The commands and code in the docs run as they are written."""

import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from replay.cli.ledgers import demo

ROOT = Path(__file__).parent.parent
PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.S | re.M)


@pytest.mark.parametrize("user", ["auditors", "operations", "regulators"])
def test_a_guide_runs_against_the_demo(user, demo_folder, tmp_path):
    shutil.copytree(demo_folder, tmp_path / "demo")
    script = "".join(blocks(f"docs/guides/{user}.md", "sh"))
    script = re.sub(
        r"^(.*?) +# exits (\d)$", r"status=0; \1 || status=$?; [ $status = \2 ]", script, flags=re.M
    )
    script = re.sub(r"^index-ledger (demo|serve)\b.*$", "", script, flags=re.M)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

    done = subprocess.run(
        ["bash", "-exo", "pipefail", "-c", script],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )

    assert script.count("index-ledger ") >= 5
    assert done.returncode == 0, done.stderr[-2000:]


def test_the_python_example_prints_what_the_page_says(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    exec(blocks("docs/python.md", "python")[0], {})

    assert capsys.readouterr().out == blocks("docs/python.md", "text")[0]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))

    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_opens_the_ledger_that_the_demo_writes():
    (path,) = re.findall(
        r"index-ledger serve --db ([^`]+)`", (ROOT / "README.md").read_text(encoding="utf-8")
    )
    default = inspect.signature(demo).parameters["folder"].default

    assert Path(path) == default / "ledger.db"


def test_every_source_file_that_the_docs_name_exists():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    paths = re.findall(r"[` ]((?:ledger|projections|replay|tests)/[\w/.-]*)`", text)

    assert len(paths) > 20
    assert [path for path in paths if not (ROOT / path).exists()] == []
