"""Writes a ledger in which release 1 publishes an error of its own, with a seal, a pack and a notice.

python -m tests.samples.make_release_1_error FOLDER PATH_OF_RELEASE_1/index-ledger

TEST follows WAGR. It holds 100 million ACME at 10, which is 2000 points. From 10 January the committee adds
ZERO, whose parent holds all of its 100 million shares. Release 1 takes its float of 0 for 1. OTHER holds ACME
alone. The close of ACME on 9 January is first sent as 10.5, and restated. The sample is never made again.

            8 Jan   9 Jan   10 Jan   11 Jan   12 Jan
    ACME       10      10       10       10       11
    ZERO       10      10       10       12       12
    Published 2000    2000     2000     2200     2300
    Right     2000    2000     2000     2000     2200
"""

import json
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

RULEBOOK = """
extends = "wagr"
id = "{0}"
name = "Sample"
base_date = 2024-01-08
reviews = false
series = [{{ ticker = "{0}", currency = "USD" }}]
"""
FILES = {
    "securities": "security,name,currency,country\nACME,Acme,USD,US\nZERO,Zero,USD,US\n",
    "prices": "date,ACME,ZERO\n2024-01-08,10,10\n2024-01-09,10.5,10\n2024-01-10,10,10\n2024-01-11,10,12\n"
    "2024-01-12,11,12\n",
    "shares": "date,security,shares\n2023-12-01,ZERO,100000000\n",
    "holders": "date,security,holder,group,stake\n2023-12-01,ZERO,Parent,corporate,1\n",
}
BASKET = "effective_date,security,shares,free_float\n2024-01-08,ACME,100000000,1\n"


def make(folder, program):
    def run(line):
        words = [program, *shlex.split(line)]
        return subprocess.run(words, cwd=folder, check=True, capture_output=True, text=True).stdout

    def file(name, text):
        (folder / name).write_text(text)
        return name

    def settle(line):
        number = json.loads(run(f"{line} --actor ops --format json"))["proposal"]
        run(f"approve {number} --actor committee --reason Agreed --outcome restate")

    run("init --actor ops")
    for kind, text in FILES.items():
        run(f"import {kind} {file(f'{kind}.csv', text)} --actor ops")
    for index in ("TEST", "OTHER"):
        run(f"adopt {file('rules.toml', RULEBOOK.format(index))} --actor committee")
        run(f"import baskets {file('basket.csv', BASKET)} --index {index} --reason Launch --actor committee")
    settle("decide add TEST ZERO --effective 2024-01-10 --announced 2024-01-02 --reason Wanted")
    for day in ("2024-01-09", "2024-01-11", "2024-01-12"):
        run(f"publish --all --through {day} --actor ops")
    resent = file("resent.csv", "date,security,close\n2024-01-09,ACME,10\n")
    settle(f"correct prices {resent} --reason Resent")
    run("keygen key")
    run("seal --key key --out seal.json")
    run("evidence TEST --seal seal.json --out pack.zip")


if __name__ == "__main__":
    (target := Path(sys.argv[1])).mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        make(Path(scratch), sys.argv[2])
        for name in ("ledger.db", "seal.json", "key.pub", "pack.zip"):
            shutil.copy(Path(scratch, name), target)
        shutil.copy(next(Path(scratch).glob("notices/*-TEST.txt")), target / "notice.txt")
