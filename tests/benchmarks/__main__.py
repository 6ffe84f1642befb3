"""Times Index Ledger in turn with its peers, and prints each ratio with its target.

The peers of tests/benchmarks/peers.txt are installed with pip, in an environment of their own. It exits 1 if
a target is missed, and stops at once if two engines disagree on a level.
"""

import argparse
import os
import platform
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks import global_rows, rows
from tests.benchmarks.bench import Bench

GROUPS = global_rows.GROUPS | rows.GROUPS

HEADINGS = ("Work", "Against", "Ours", "Theirs", "Ratio", "CPU ratio", "Target", "Result")


def arguments():
    parser = argparse.ArgumentParser("python -m tests.benchmarks", description=__doc__)
    parser.add_argument("--rows", nargs="+", choices=GROUPS, default=list(GROUPS), help="default: all")
    parser.add_argument("--runs", type=int, default=5, help="to take the median of (default: 5)")
    parser.add_argument("--peers", type=Path, metavar="DIR", help="keep the peers' environment here")
    parser.add_argument(
        "--scripts",
        type=Path,
        metavar="DIR",
        default=Path("../shared/bench"),
        help="the folder of global_market.py and global_peers.py",
    )
    parser.add_argument("--securities", type=int, default=500, help="the targets are for 500")
    parser.add_argument("--days", type=int, default=2520, help="the targets are for 2520")
    given = parser.parse_args()
    if given.runs < 1 or given.securities < 2 or not 100 <= given.days <= 5000:
        parser.error("Give at least 1 run and 2 securities, and from 100 to 5000 days.")
    if 10**12 % given.securities:
        parser.error("Equal weights must be exact decimals. Give securities such as 20, 100, 250 or 500.")
    return given


def cells(row):
    def shown(usage):
        return f"{usage.megabytes:,.0f} MB" if row.memory else f"{usage.wall:.3f} s ({usage.cpu:.3f})"

    if not row.theirs:
        figures = ["", "", "", f"{row.target} s"]
    else:
        cpu_ratio = "" if row.memory else f"{row.ours.cpu / row.theirs.cpu:.2f}"
        figures = [shown(row.theirs), f"{row.figure:.2f}", cpu_ratio, str(row.target or "")]
    verdict = "" if not row.target else "missed" if row.is_missed else "met"
    return [row.work, row.against, shown(row.ours), *figures, verdict]


def processor():
    info = Path("/proc/cpuinfo")
    names = [line for line in info.read_text().splitlines() if "model name" in line] if info.exists() else []
    return names[0].partition(":")[2].strip() if names else platform.machine()


def main():
    given, started, load = arguments(), time.perf_counter(), os.getloadavg()[0]
    found = []
    with TemporaryDirectory() as folder:
        bench = Bench(Path(folder), given.peers, given.securities, given.days, given.runs, given.scripts)
        for group in dict.fromkeys(given.rows):
            print(f"{time.perf_counter() - started:4.0f} s  {group}", file=sys.stderr)
            for row in GROUPS[group](bench):
                found.append(row)
                print(*cells(row), sep=" | ", file=sys.stderr)
    print(
        f"{given.securities:,} securities × {given.days:,} sessions. Medians of {given.runs} runs, in wall "
        f"time with CPU time in brackets.\n{os.cpu_count()} cores of {processor()}, {platform.system()}, "
        f"Python {platform.python_version()}. Load {load:.1f} at the start. "
        f"It took {(time.perf_counter() - started) / 60:.1f} minutes, and the levels agree.\n"
    )
    table = [HEADINGS, *map(cells, found)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    table.insert(1, ["-" * width for width in widths])
    for line in table:
        print("|", " | ".join(map(str.ljust, line, widths)), "|")
    return int(any(row.is_missed for row in found))


if __name__ == "__main__":
    sys.exit(main())
