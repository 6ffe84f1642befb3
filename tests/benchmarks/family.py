"""Times a family against one of its indices, and in several processes: python -m tests.benchmarks.family"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from ledger.events.publication import LevelsPublished
from ledger.store import Store
from tests.support.desk import Desk
from tests.support.family import Family

MEMBERS, SECURITIES = 50, 500
MEGABYTE = 1 << (20 if sys.platform == "darwin" else 10)
# A child's peak memory starts from its parent's, so each command is started by a small process.
LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run([sys.executable, "-m", "replay.cli", *sys.argv[1:]], check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - started, used.ru_utime + used.ru_stime, used.ru_maxrss, file=sys.stderr)
"""


class Cost(NamedTuple):
    """Of a whole command. Processor time counts its workers, and memory is the largest process's."""

    seconds: float
    processor: float
    memory: float


class Run:
    """A launch and then a day's work, on a copy of a ledger that has all closes but the last day's."""

    def __init__(self, family, start, workers):
        self.desk = desk = Desk(start.folder / f"on-{workers}", init=False)
        self.costs, self._workers, self._name = {}, workers, f"{len(family.sectors)} on {workers}"
        start.run(f"copy {desk.db}")
        *_, before, last = family.days
        # Over years of random closes, one may repeat for days by chance, so any warning is accepted.
        publish = "publish --all --actor ops --accept-warnings --reason benchmark --through"
        prices = desk.file(family.prices([last]))
        resent = desk.file(family.resent(family.days[-3], family.sectors["F0000"][:2]))
        self._time("Publish the history", f"{publish} {before}")
        self._time("Import one day", f"import prices {prices} --actor ops")
        self._time("Publish that day", f"{publish} {last}")
        shown = self._time("Correct two closes", f"correct prices {resent} --reason resent --actor ops")
        line = f"approve {desk.position} --reason checked --actor committee --format json"
        self.restated = len(json.loads(self._time("Approve that", line))["outcomes"])
        self.levels = json.loads(self._time("Verify", "verify --format json"))["levels"]
        with Store(desk.db) as store:
            rows = list(store.log().rows())
        published = [row for row in rows if row.topic == LevelsPublished.TOPIC]
        self.results = shown, self.levels, [row.event() for row in published]
        self.events, self.log_bytes = len(rows), sum(len(row.state) for row in rows)
        self.daily_bytes = min(len(row.state) for row in published)

    def _time(self, name, line):
        words = [*line.split(), "--db", self.desk.db, "--workers", str(self._workers)]
        program = [sys.executable, "-c", LAUNCHER, *words]
        done = subprocess.run(program, cwd=self.desk.folder, capture_output=True)
        if done.returncode:
            sys.exit(f"{name} failed.\n{done.stderr.decode()}")
        cost = self.costs[name] = Cost(*map(float, done.stderr.split()[-3:]))
        print(f"{self._name}: {name}, {cost.seconds:.1f} s, {cost.processor:.1f} CPU s", file=sys.stderr)
        return done.stdout


def report(one, alone, shared, workers):
    print(
        f"| Work | Seconds | CPU seconds | CPU ÷ one index's | Peak MB | {workers} workers ÷ 1: time | CPU |"
    )
    print("|---" * 7 + "|")
    for name, cost in alone.costs.items():
        several = shared.costs[name]
        print(
            f"| {name} | {cost.seconds:.1f} | {cost.processor:.1f} "
            f"| {cost.processor / one.costs[name].processor:.1f} | {cost.memory / MEGABYTE:.0f} "
            f"| {several.seconds / cost.seconds:.2f} | {several.processor / cost.processor:.2f} |"
        )
    print(
        f"{alone.levels:,} levels verified, and {alone.restated} indices restated. "
        f"{alone.events:,} events take {alone.log_bytes >> 20} MB "
        f"of a file of {Path(alone.desk.db).stat().st_size >> 20} MB. "
        f"One index's publication of one day takes {alone.daily_bytes} bytes."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--indices", type=int, default=200)
    parser.add_argument("--days", type=int, default=252)
    parser.add_argument("--workers", type=int, default=max(2, os.cpu_count()))
    options = parser.parse_args()
    if options.workers < 2:
        parser.error("--workers is compared with one process, so give 2 or more")
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for number, (indices, counts) in enumerate([(1, [1]), (options.indices, [1, options.workers])]):
            family = Family(indices, MEMBERS, SECURITIES, options.days)
            start = family.start(Desk(Path(folder, str(number))), options.days - 1)
            runs += [Run(family, start, workers) for workers in counts]
        if runs[1].results != runs[2].results:
            sys.exit("The results depend on the number of workers.")
        print(f"{options.indices} indices of {MEMBERS} members, three series each, {options.days} days")
        report(*runs, options.workers)


if __name__ == "__main__":
    main()
