"""An operations desk: a real ledger, driven through the command line in this process."""

import csv
import io
import json
import shlex
from contextlib import chdir, redirect_stderr, redirect_stdout
from itertools import count
from textwrap import dedent
from typing import NamedTuple

from ledger.events.findings import FindingsAccepted
from ledger.store import Store
from replay.cli import main


class Result(NamedTuple):
    status: int
    out: str
    err: str


def command(*words):
    out, err = io.StringIO(), io.StringIO()
    try:
        with redirect_stdout(out), redirect_stderr(err):
            main([str(word) for word in words])
        status = 0
    except SystemExit as stop:
        status = stop.code or 0
    return Result(status, out.getvalue(), err.getvalue())


class Desk:
    """Commands are typed as in a shell, without the program's name. The actor is `ops` by default."""

    RECORDING = frozenset(
        [
            "init",
            "adopt",
            "import",
            "publish",
            "correct",
            "recalculate",
            "decide",
            "undo",
            "impact",
            "withdraw",
        ]
    )

    def __init__(self, folder, db=None, init=True):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.db = folder, str(db or folder / "ledger.db")
        self._numbers = count(1)
        if init:
            self.run("init")

    def attempt(self, line):
        words = shlex.split(line)
        actor = ["--actor", "ops"] if words[0] in self.RECORDING and "--actor" not in words else []
        with chdir(self.folder):
            return command(*words, *actor, *([] if "--db" in words else ["--db", self.db]))

    def run(self, line):
        result = self.attempt(line)
        assert result.status == 0, result.err or result.out
        return result.out

    def refused(self, line):
        """The message of a refusal, which must have recorded nothing."""
        before, result = self.position, self.attempt(line)
        assert (result.status, self.position) == (2, before), result
        return result.err

    def json(self, line):
        return json.loads(self.run(f"{line} --format json"))

    def csv(self, line):
        return list(csv.DictReader(io.StringIO(self.run(f"{line} --format csv"))))

    def file(self, text, name=None):
        name = name or f"file{next(self._numbers)}.csv"
        (self.folder / name).write_text(dedent(text).lstrip("\n"), encoding="utf-8")
        return name

    def load(self, kind, text, options=""):
        return self.run(f"import {kind} {self.file(text)} {options}")

    def adopt(self, toml, options=""):
        return self.run(f"adopt {self.file(toml, f'rules{next(self._numbers)}.toml')} {options}")

    def closes(self, day, **prices):
        self.load("prices", prices_text(day, **prices))

    def publish(self, through, index="TEST", accepting=()):
        """The open findings must be of exactly the kinds in `accepting`, so a false alarm fails the story."""
        line = f"publish {index} --through {through} --reason test"
        if not accepting:
            return self.run(line)
        before, result = self.position, self.attempt(f"{line} --accept-warnings")
        assert result.status == 0, result.err or result.out
        # The option also lets a publication stop short of its last day, which no finding records.
        assert "so it is published through" not in result.err, result.err
        with Store(self.db) as store:
            log = store.log()
            acceptances = [log.event(at) for at in log.positions(FindingsAccepted) if at > before]
        accepted = [finding for event in acceptances for finding in event.findings]
        assert {finding.check for finding in accepted} == set(accepting), (
            f"Expected {sorted(accepting)}, but accepted {[(one.check, one.problem) for one in accepted]}"
        )
        return result.out

    def correct(self, kind, text, options=""):
        return self.json(f"correct {kind} {self.file(text)} --reason 'vendor error' {options}")["proposal"]

    def approve(self, proposal, options=""):
        return self.json(f"approve {proposal} --actor committee --reason checked {options}")

    def levels(self, options="", series="TEST"):
        return {row["date"]: row["level"] for row in self.json(f"levels {series} {options}")}

    @property
    def position(self):
        with Store(self.db) as store:
            return store.head().position

    def start(self, settings="", index="TEST"):
        """An index of 10 ACME at 100 and 20 BOLT at 50 on Monday 4 March 2024: 1000 points, divisor 2."""
        self.load("securities", "security,name,currency,country\nACME,Acme,USD,US\nBOLT,Bolt,USD,US\n")
        self.adopt(
            f'id = "{index}"\nname = "Test"\nbase_date = 2024-03-04\nbase_value = 1000\n'
            f'series = [{{ ticker = "{index}", currency = "USD" }}]\n{settings}'
        )
        self.closes("2024-03-04", ACME=100, BOLT=50)
        basket = "effective_date,security,shares\n2024-03-04,ACME,10\n2024-03-04,BOLT,20\n"
        self.load("baskets", basket, f"--index {index} --reason launch")
        return self


def prices_text(day, **prices):
    return "date,security,close\n" + "".join(f"{day},{name},{price}\n" for name, price in prices.items())
