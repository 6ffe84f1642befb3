"""Starts and measures whole processes. It imports nothing heavy: a child's peak memory starts from ours."""

import os
import subprocess
import sys
import time
from functools import cache, cached_property
from pathlib import Path
from statistics import median
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
MEGABYTE = 1 << (20 if sys.platform == "darwin" else 10)
TOLERANCE = 0.51e-6
"""Half of the last of our six decimal places, and a little for the peers' floats."""


class Usage(NamedTuple):
    wall: float
    cpu: float
    megabytes: float = 0
    output: str = ""

    def then(self, later):
        """Of two processes, one after the other."""
        peak = max(self.megabytes, later.megabytes)
        return Usage(self.wall + later.wall, self.cpu + later.cpu, peak, later.output)


def typical(usages):
    *figures, outputs = zip(*usages, strict=True)
    return Usage(*map(median, figures), outputs[-1])


def agree(name, ours, theirs):
    """Two tables that start with the columns `date,level`, on every day."""
    own, other = (dict(line.split(",")[:2] for line in text.splitlines()[1:]) for text in (ours, theirs))
    if not own or own.keys() != other.keys():
        sys.exit(f"{name}: the days differ ({len(own)} against {len(other)}).")
    for day, level in own.items():
        if not abs(float(level) - float(other[day])) <= TOLERANCE:
            sys.exit(f"{name}: the levels of {day} differ ({level} against {other[day]}).")


class Bench:
    def __init__(self, folder, peers, securities, days, runs, scripts):
        self.scripts = scripts.absolute()
        self.folder, self.securities, self.days, self.runs = folder, securities, days, runs
        self._peers = (peers or folder / "peers").absolute()
        self.market = cache(self._market)
        # Every engine gets a cache of bytecode and buffered output, as it has where it is installed.
        unset = ("PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED", "INDEX_LEDGER_DB")
        self._environment = {name: value for name, value in os.environ.items() if name not in unset} | {
            "PYTHONPYCACHEPREFIX": str(folder / "bytecode"),
            "INDEX_LEDGER_ACTOR": "ops",
        }

    def run(self, *words):
        words, out, errors = list(map(str, words)), self.folder / "stdout", self.folder / "stderr"
        with out.open("w") as stdout, errors.open("w") as stderr:
            started = time.perf_counter()
            child = subprocess.Popen(
                words, stdout=stdout, stderr=stderr, cwd=HERE.parents[1], env=self._environment
            )
            _, child.returncode, used = os.wait4(child.pid, 0)
            wall = time.perf_counter() - started
        if child.returncode:
            sys.exit(f"This failed: {' '.join(words)}\n{out.read_text()[-2000:]}{errors.read_text()[-4000:]}")
        return Usage(wall, used.ru_utime + used.ru_stime, used.ru_maxrss / MEGABYTE, out.read_text())

    def in_turn(self, *jobs, runs=None):
        """Each job's median. Taking turns shares out the machine's other work. A first round warms up."""
        rounds = [[job() for job in jobs] for _ in range(1 + (runs or self.runs))]
        return [typical(usages) for usages in zip(*rounds[1:], strict=True)]

    def module(self, name, *words):
        return self.run(sys.executable, "-m", f"tests.benchmarks.{name}", *words)

    def command(self, *words):
        return self.run(sys.executable, "-m", "replay.cli", *words)

    def peer(self, name, *words, script=HERE / "peers.py"):
        """The pandas script runs in our environment, where the peers' libraries cannot slow its imports."""
        python = sys.executable if name == "pandas" else self._peers_python
        return self.run(python, script, name, *words)

    @cached_property
    def _peers_python(self):
        python = self._peers / "bin" / "python"
        if not any(self._peers.glob("lib/*/site-packages/vectorbt")):
            print(f"Installing the peers in {self._peers}", file=sys.stderr)
            self.run(sys.executable, "-m", "venv", self._peers)
            self.run(python, "-m", "pip", "install", "--no-compile", "-r", HERE / "peers.txt")
        return python

    def _market(self, times=1):
        """The folder of the workload's files, for a multiple of its securities."""
        (folder := self.folder / f"market-{times}").mkdir()
        self.module("workload", folder, self.securities * times, self.days, *["--apart"] * (times == 1))
        return folder

    def unpriced(self, market, rulebook="one"):
        """A ledger that lacks only prices. Copy it before recording more."""
        if not (db := market / f"{rulebook}.db").exists():
            for words in (
                ["init"],
                ["import", "securities", market / "securities.csv"],
                ["adopt", market / f"{rulebook}.toml"],
                ["import", "baskets", market / "baskets.csv", "--index", "EW", "--reason", "benchmark"],
            ):
                self.command(*words, "--db", db)
        return db
