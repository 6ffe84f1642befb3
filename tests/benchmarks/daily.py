"""Imports and publishes the benchmark's index day by day, with corrections, and times a day's work.

python -m tests.benchmarks.daily FOLDER LEDGER RUNS

It prints, as JSON, each job's wall and CPU seconds on the last day's date in an early year, and on that day.
"""

import gc
import json
import os
import random
import shutil
import sys
import time
from datetime import date
from decimal import Decimal
from itertools import groupby
from pathlib import Path

from ledger.intake import ReadOptions
from ledger.store import Store
from replay.audit.explain import explain
from replay.cli import collect_rarely
from replay.governance.approve import approve
from replay.governance.correct import correct
from replay.levels import levels
from replay.operations.imports.files import import_files
from replay.operations.publish import publish
from tests.benchmarks.bench import Usage, typical

CORRECTIONS, SEED = 20, 7
WEEK = 5


class Office:
    def __init__(self, folder):
        with (folder / "prices.csv").open() as file:
            self.header = next(file)
            self.rows = {day: "".join(rows) for day, rows in groupby(file, lambda row: row[:10])}
        self.days, self.inbox = list(self.rows), folder / "inbox.csv"

    def delivered(self, rows):
        self.inbox.write_text(self.header + rows)
        return self.inbox

    def close_day(self, store, day, rows):
        import_files(store, "prices", [self.delivered(rows)], ReadOptions(), "ops")
        publish(store, ["EW"], date.fromisoformat(day), "ops")

    def propose(self, store, rows, dry_run=False):
        files = [("prices", self.delivered(rows))]
        found = correct(store, files, [], ReadOptions(), "ops", "vendor error", dry_run)
        assert found.impact.indices[0].policy, "the correction must change a published level"
        return found.proposal

    def timed(self, ledger, at):
        """Each job in turn, on a fresh copy of the ledger as it stood before a day, and with a new store."""
        day, recent = self.days[at], self.days[at - WEEK]
        jobs = {
            "cold": lambda store: levels(None, store.log(), "EW"),
            "publish": lambda store: self.close_day(store, day, self.rows[day]),
            "preview": lambda store: self.propose(store, mistaken(self.rows[recent]), dry_run=True),
            "explain": lambda store: explain(store, store.log(), "EW", date.fromisoformat(recent)),
        }
        copy, usages = flushed(shutil.copy(ledger, ledger.with_suffix(".copy"))), {}
        for name, job in jobs.items():
            gc.collect()  # A command would not pay for the last one's garbage.
            wall, cpu = time.perf_counter(), time.process_time()
            with Store(copy) as store:
                job(store)
            usages[name] = Usage(time.perf_counter() - wall, time.process_time() - cpu)
        return usages

    def timings(self, ledgers, runs):
        """The short history and the long one take turns. The first round only warms the imports."""
        rounds = [[self.timed(ledger, at) for at, ledger in ledgers.items()] for _ in range(runs + 1)]
        return [
            {job: typical(one[job] for one in own) for job in own[0]} for own in zip(*rounds[1:], strict=True)
        ]


def flushed(path):
    """Or the first commit would wait for the whole copy to reach the disk."""
    with Path(path).open("rb+") as file:
        os.fsync(file.fileno())
    return path


def mistaken(rows):
    """The first security's close, 2% too high."""
    first, _, rest = rows.partition("\n")
    fact, _, close = first.rpartition(",")
    return f"{fact},{Decimal(close) * Decimal('1.02'):.4f}\n{rest}"


def run(folder, ledger, runs):
    """Errors come to light at even intervals, each on a day drawn from the whole history so far."""
    office, draw, kept = Office(folder), random.Random(SEED), {}
    days, errors = office.days, {}
    for n in range(1, CORRECTIONS + 1):
        found = n * len(days) // (CORRECTIONS + 1)
        errors[found] = draw.choice([day for day in days[1 : found + 1] if day not in errors.values()])
    # The same date is as far from a month's snapshot and from a quarter's basket.
    anniversaries = [day for day in days[4 * WEEK :] if day[4:] == days[-1][4:]]
    with Store(ledger) as store:
        for at, day in enumerate(days):
            if day in (anniversaries[0], days[-1]):
                kept[at] = shutil.copy(ledger, ledger.with_suffix(f".{at}"))
            office.close_day(store, day, (mistaken if day in errors.values() else str)(office.rows[day]))
            if at in errors:
                approve(store, office.propose(store, office.rows[errors[at]]), "committee", "checked", {})
    return office.timings(kept, runs)


if __name__ == "__main__":
    collect_rarely()
    print(json.dumps(run(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]))))
