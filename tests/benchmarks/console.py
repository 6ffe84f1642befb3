"""Times each page of the console on the benchmark's ledger, beside a cold replay in the same run.

python -m tests.benchmarks.console [--securities 500] [--days 2520] [--runs 3] [--folder DIR]

The ledger has three series, all published, and two approved corrections: one a week old and one in the middle
of the history. Times are CPU seconds of this process, so they leave out the verifier, which has its own.
"""

import argparse
import gc
import platform
import time
from contextlib import nullcontext
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from fastapi.testclient import TestClient

from ledger.store import Store
from replay.audit.status import list_proposals
from replay.levels import levels
from replay.web.access import Access
from replay.web.app import create_app
from replay.web.visit import Answers
from tests.benchmarks import workload
from tests.support.desk import Desk

WEEK = 5


def build(folder, securities, days):
    desk = Desk(folder)
    workload.write(folder, securities, days)
    desk.run("import securities securities.csv")
    desk.run("adopt three.toml")
    for kind in ("prices", "taxes", "actions"):
        desk.run(f"import {kind} {kind}.csv")
    desk.run("import baskets baskets.csv --index EW --reason benchmark")
    header, *rows = (folder / "prices.csv").read_text().splitlines()
    desk.publish(rows[-1][:10], "EW")
    for at in (days // 2, days - WEEK):
        fact, _, close = rows[at * securities].rpartition(",")
        desk.approve(desk.correct("prices", f"{header}\n{fact},{float(close) * 1.02:.4f}\n"))


def addresses(ledger):
    with Store(ledger) as store:
        log = store.log()
        days = [level.date for level in levels(store, log, "EW", view="published")]
        old, new = (one.proposal for one in list_proposals(log))
        closes, publication = (
            next(row.position for row in log.rows() if row.topic.startswith(topic))
            for topic in ("closes", "publication")
        )
    base, middle, last = days[0], days[len(days) // 2], days[-1]
    return {
        "Overview": "/",
        "Levels": "/series/EW-NET",
        "Levels, in the past": f"/series/EW-NET?as_known={old}",
        "Trace, last day": f"/series/EW-NET/levels/{last}",
        "Trace, last day of the price series": f"/series/EW/levels/{last}",
        "Trace, a restated day": f"/series/EW-NET/levels/{middle}?view=published",
        "Trace, as first published": f"/series/EW-NET/levels/{middle}?view=first-published",
        "Trace, last day as first published": f"/series/EW-NET/levels/{last}?view=first-published",
        "Trace, one member": f"/series/EW-NET/levels/{last}?security=S0001",
        "Holdings": f"/series/EW-NET/holdings?date={middle}",
        "Holdings, in the past": f"/series/EW-NET/holdings?as_known={old}",
        "Adjustments": "/series/EW-NET/divisors",
        "Adjustments, few in ten years": "/series/EW/divisors",
        "Compare, across a recent correction": f"/series/EW-NET/diff?before={new}",
        "Compare, across an old correction": f"/series/EW-NET/diff?before={old}",
        "Reviews": "/indices/EW/reviews",
        "Findings": "/indices/EW/findings",
        "Findings, whole history": f"/indices/EW/findings?from={base}",
        "Rulebook": "/indices/EW/rulebook",
        "Evidence": "/indices/EW/evidence",
        "Proposals": "/proposals",
        "A recent correction": f"/proposals/{new}",
        "An old correction": f"/proposals/{old}",
        "Log": "/events",
        "Log, one topic": "/events?topic=rulebook",
        "Log, one day": f"/events?from={middle}&to={middle}",
        "Log, one security": "/events?security=S0001",
        "Log, an actor with no event": "/events?actor=nobody",
        "A day's closes": f"/events/{closes}",
        "A publication of every day": f"/events/{publication}",
        "Verification": "/verification",
        "API": "/api",
    }


def cpu_seconds(job):
    gc.collect()
    start = time.process_time()
    job()
    return time.process_time() - start


def cold_replay(ledger):
    with Store(ledger) as store:
        levels(None, store.log(), "EW-NET")


def run(ledger, runs):
    """A first visit finds nothing remembered from earlier requests. A second follows it at once."""
    app = create_app(str(ledger), Access())
    cold = median(cpu_seconds(lambda: cold_replay(ledger)) for _ in range(runs))
    print(f"Python {platform.python_version()}. A cold replay of one series: {cold:.2f} s\n")
    print("| Page | First visit, s | ÷ cold replay | Second visit, s | kB |\n|---|--:|--:|--:|--:|")
    with TestClient(app, "http://localhost") as client:
        for name, address in addresses(ledger).items():
            first, second, size = visits(client, address, runs)
            print(
                f"| {name} | {first:.2f} | {first / cold:.2f} | {second:.2f} | {size // 1000} |", flush=True
            )


def visits(client, address, runs):
    sizes, first, second = [], [], []

    def visit():
        sizes.append(len(client.get(address).raise_for_status().content))

    for _ in range(runs):
        client.app.state.answers = Answers()
        first.append(cpu_seconds(visit))
        second.append(cpu_seconds(visit))
    return median(first), median(second), sizes[0]


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--securities", type=int, default=500)
    parser.add_argument("--days", type=int, default=2520)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--folder", type=Path, help="Keep the ledger here, or use the one that is here.")
    options = parser.parse_args()
    with nullcontext(options.folder) if options.folder else TemporaryDirectory() as folder:
        ledger = Path(folder).resolve() / "ledger.db"
        if not ledger.exists():
            build(ledger.parent, options.securities, options.days)
        run(ledger, options.runs)


if __name__ == "__main__":
    main()
