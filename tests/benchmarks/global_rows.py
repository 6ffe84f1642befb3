"""The main workload: a market of six exchanges, with four of the shipped rulebooks.

`global_market.py` writes it, and `global_peers.py` drives the peers on it.
"""

import json
import shutil
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager
from functools import cache, reduce

from tests.benchmarks.bench import Usage, typical
from tests.benchmarks.rows import FLAT, Row

INDICES = ("WAGR", "MVBJK", "STREAM", "SOLGAME")
FILES = ("securities", "taxes", "profiles", "prices", "fx", "shares", "actions")
THROUGH, LAST = "2025-11-27", "2025-11-28"
NEAR = 0.1
"""The peers follow simpler rules, so their last level is only near ours."""
_RUNS, _POLL = 3, 0.02


@cache
def files(bench, times=1, years=10):
    folder = bench.folder / f"global-{times}-{years}"
    bench.run(sys.executable, bench.scripts / "global_market.py", folder, bench.securities * times, years)
    return folder


class Office:
    """One ledger, taken through the whole of an administrator's work. `took` has each step's usage."""

    def __init__(self, bench, market, name="ledger"):
        self.bench, self.market, self.db = bench, market, market / f"{name}.db"
        self.took, self.locked = {}, {}
        self.db.unlink(missing_ok=True)
        self.run("", "init")
        for index in INDICES:
            self.run("", "adopt", market / f"{index.lower()}.toml")

    def run(self, step, *words):
        with _watching_the_lock(self.db) as held:
            used = self.bench.command(*words, "--db", self.db)
        self.took[step] = self.took[step].then(used) if step in self.took else used
        self.locked[step] = max([self.locked.get(step, 0), *held])
        return used.output

    def approve(self, step, proposed, *options):
        number, out = json.loads(proposed)["proposal"], self.market / "notices"
        self.run(
            step, "approve", number, "--actor", "committee", "--reason", "checked", "--out", out, *options
        )

    def launch(self, indices=INDICES):
        for kind in FILES:
            self.run("import", "import", kind, self.market / f"{kind}.csv")
        for index in indices:
            words = ("review", index, "--through", THROUGH, "--propose", "--format", "json")
            self.approve(f"approve {index}", self.run(f"review {index}", *words))
        for series in ("WAGR", "WAGRT"):
            self.run(f"levels {series}", "levels", series, "--cold", "--format", "csv")
        return self

    def publish(self, step="publish", through=THROUGH, indices=INDICES):
        self.run(
            step, "publish", *indices, "--through", through, "--accept-warnings", "--reason", "benchmark"
        )
        return self

    def audit(self):
        self.run("verify", "verify")
        self.run("evidence", "evidence", "WAGR", "--out", self.market / "pack.zip")
        return self

    def correct(self):
        """A close of June 2016 was 5% too low."""
        with (self.market / "prices.csv").open() as rows:
            day, security, close, _ = next(row for row in rows if row.startswith("2016-06-14")).split(",")
        (file := self.market / "fix.csv").write_text(
            f"date,security,close\n{day},{security},{float(close) * 1.05:.2f}\n"
        )
        proposed = self.run("preview", "correct", "prices", file, "--reason", "vendor", "--format", "json")
        self.approve("approve correction", proposed, "--outcome", "restate")
        return self

    def evening(self):
        for kind in ("prices", "fx"):
            self.run("evening", "import", kind, self.market / f"last-{kind}.csv")
        return self.publish("evening", LAST)


@contextmanager
def _watching_the_lock(db):
    """Gives the length of each time for which another writer would have had to wait, in seconds."""
    held, done = [], threading.Event()

    def watch():
        since = None
        while not done.wait(_POLL):
            try:
                with closing(sqlite3.connect(f"file:{db}?mode=rw", timeout=0, uri=True)) as connection:
                    connection.execute("BEGIN IMMEDIATE")
                since = None
            except sqlite3.OperationalError:
                since = since or time.perf_counter()
                held.append(time.perf_counter() - since + _POLL)

    (watcher := threading.Thread(target=watch)).start()
    try:
        yield held
    finally:
        done.set()
        watcher.join()


def _peer(bench, name, market):
    return bench.peer(name, market, script=bench.scripts / "global_peers.py")


def _files_to_levels(took):
    return reduce(
        Usage.then, (took[step] for step in ("import", "review WAGR", "approve WAGR", "levels WAGRT"))
    )


def market(bench):
    """Each run is a new ledger, and the pandas script runs between its stages."""
    folder, offices, units, beacons = files(bench), [], [], []
    _peer(bench, "pandas", folder), _peer(bench, "beacon", folder)
    for _ in range(min(bench.runs, _RUNS)):
        office = Office(bench, folder)
        for stage in (office.launch, office.publish, office.audit, office.correct, office.evening):
            stage()
            units.append(_peer(bench, "pandas", folder))
        offices.append(office)
        beacons.append(_peer(bench, "beacon", folder))
    took = {step: typical([one.took[step] for one in offices]) for step in office.took}
    unit, beacon = typical(units), typical(beacons)
    ours = float(took["levels WAGRT"].output.splitlines()[-1].split(",")[1])
    if any(abs(float(peer.output) / ours - 1) > NEAR for peer in (unit, beacon)):
        sys.exit(f"The last level is {ours}, against {unit.output.strip()} and {beacon.output.strip()}.")
    targets = [
        ("Import all seven files", "import", 7),
        *((f"`review {index} --through`", f"review {index}", 5) for index in INDICES),
        *((f"Approve those of {index}", f"approve {index}", 2) for index in INDICES),
        ("`levels WAGR --cold`", "levels WAGR", 1),
        ("`levels WAGRT --cold`", "levels WAGRT", 1.5),
        ("Publish ten years of all four", "publish", 10),
        ("Preview the correction of a close of 2016", "preview", 6),
        ("Approve it", "approve correction", 10),
        ("`verify`", "verify", 10),
        ("`evidence WAGR`", "evidence", 8),
        ("Import and publish the next day", "evening", None),
    ]
    yield from (Row(work, took[step], "pandas script", unit, target) for work, step, target in targets)
    yield Row("WAGR from files to gross levels", _files_to_levels(took), "Beacon", beacon, 0.7)
    step = max(took, key=lambda step: took[step].megabytes)
    yield Row(f"Peak memory ({step})", took[step], "pandas script", unit, 1, memory=True)
    locked = {
        step: max(one.locked[step] for one in offices) for step in took.keys() - {"", "import", "publish"}
    }
    step = max(locked, key=locked.get)
    yield Row(f"Longest hold of the lock ({step})", Usage(locked[step], 0), target=2)
    pages = json.loads(bench.module("console", office.db).output)
    for page, seconds in sorted(pages.items(), key=lambda pair: -pair[1])[:5]:
        yield Row(f"Console: {page}", Usage(seconds, seconds), target=2)


def evenings(bench):
    """The same day's work, after one year and after ten."""
    offices = [Office(bench, files(bench, years=years), "evening").launch().publish() for years in (1, 10)]
    kept = [shutil.copy(office.db, office.market / "kept.db") for office in offices]

    def evening(office, start):
        shutil.copy(start, office.db)
        office.took.pop("evening", None)
        return office.evening().took["evening"]

    early, late = bench.in_turn(
        *(lambda pair=pair: evening(*pair) for pair in zip(offices, kept, strict=True))
    )
    yield Row("Import and publish a day of all four", late, "the same after a year", early, FLAT)


def large_market(bench):
    """WAGR alone, once at each size, since the large one is slow."""
    small, large = (
        Office(bench, files(bench, times), "large").launch(INDICES[:1]).publish(indices=INDICES[:1]).audit()
        for times in (1, 10)
    )
    large.run("verify the pack", "verify", large.market / "pack.zip")
    for office in (small, large):
        office.took["from files to levels"] = _files_to_levels(office.took)
    for step in ("from files to levels", "publish", "verify", "evidence"):
        for memory in (False, True):
            work = f"Ten times the securities: {step}" + ", peak memory" * memory
            yield Row(work, large.took[step], "the market", small.took[step], 12, memory)


def ticks(bench):
    office = Office(bench, folder := files(bench), "ticks").launch(INDICES[:1]).publish(indices=INDICES[:1])
    bench.module("family", "ticks", office.db, file := folder / "ticks.csv")
    office.run("ticks", "intraday", "WAGR", file, "--format", "csv")
    unit = bench.in_turn(lambda: _peer(bench, "pandas", folder), runs=_RUNS)[0]
    yield Row("A session of a million ticks", office.took["ticks"], "pandas script", unit)
    yield Row(
        "A session of a million ticks, peak memory", office.took["ticks"], "pandas script", unit, memory=True
    )
    yield Row(
        "A session of a million ticks, longest hold of the lock", Usage(office.locked["ticks"], 0), target=2
    )


def family(bench):
    """200 indices, in one process and on two workers, on SQLite and then on PostgreSQL with Dask."""
    from tests.support.postgres import Server

    office = Office(bench, folder := files(bench), "family")
    for kind in FILES:
        office.run("", "import", kind, folder / f"{kind}.csv")
    bench.module("family", "indices", office.db)
    names = [f"F{number:03}" for number in range(200)]

    def work(db, *where):
        bench.command("copy", db, "--db", office.db)
        publish = (
            "publish",
            *names,
            "--accept-warnings",
            "--reason",
            "benchmark",
            "--db",
            db,
            *where,
            "--through",
        )
        took = {"publish a year": bench.command(*publish, THROUGH)}
        for kind in ("prices", "fx"):
            bench.command("import", kind, folder / f"last-{kind}.csv", "--db", db)
        took["publish a day"] = bench.command(*publish, LAST)
        return took | {"verify": bench.command("verify", "--db", db, *where)}

    alone, shared = (work(folder / f"on-{count}.db", "--workers", count) for count in (1, 2))
    server = Server()
    try:
        with _dask(folder) as address:
            clustered = work(server.url, "--scheduler", address)
    finally:
        server.remove()
    unit = bench.in_turn(lambda: _peer(bench, "pandas", folder), runs=_RUNS)[0]
    for step, used in alone.items():
        yield Row(f"200 indices: {step}", used, "pandas script", unit)
        yield Row(f"200 indices: {step}, on two workers", shared[step], "one process", used)
        yield Row(
            f"200 indices: {step}, on PostgreSQL and two Dask workers", clustered[step], "one process", used
        )


@contextmanager
def _dask(folder):
    """Gives the address of a scheduler with two workers, all on the loopback address."""
    card, started = folder / "scheduler.json", []
    common = [
        "--scheduler-file",
        card,
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    try:
        for role, *options in (
            ("scheduler", "--port", "0"),
            *[("worker", "--nthreads", "1", "--no-nanny")] * 2,
        ):
            program = [sys.executable, "-m", f"distributed.cli.dask_{role}", *common, *options]
            started.append(subprocess.Popen(program, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))
            while not (card.exists() and card.read_text().rstrip().endswith("}")):
                if started[0].poll() is not None:
                    sys.exit("The Dask scheduler did not start.")
                time.sleep(0.1)
        yield json.loads(card.read_text())["address"]
    finally:
        for process in started:
            process.kill()


GROUPS = {group.__name__: group for group in (market, evenings, large_market, ticks, family)}
