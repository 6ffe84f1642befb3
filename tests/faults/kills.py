"""Kills a hundred commands as they write, on each database: python -m tests.faults.kills"""

import argparse
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from tests.faults.campaign import INSIDE, Campaign
from tests.support import postgres


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=100, help="Inside a write, on each database.")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        places = {"SQLite": None}
        if postgres.binaries():
            stack.callback((server := postgres.Server()).remove)
            places["PostgreSQL"] = server.url
        else:
            print("PostgreSQL is not installed, so only SQLite is tried.", file=sys.stderr)
        print("| Database | Command | Killed at | Recorded | Kills |\n|---|---|---|---|---|")
        for name, db in places.items():
            campaign = Campaign(folder / name, db, options.seed, rounds=options.kills)
            for line in campaign.commands():
                campaign.strike(line, campaign.random.choices([*INSIDE, "acknowledged"], [4, 5, 1])[0])
                if campaign.inside >= options.kills:
                    break
            else:
                sys.exit(f"Only {campaign.inside} kills landed inside a write on {name}.")
            for (verb, landed, recorded), count in sorted(campaign.tally.items()):
                print(f"| {name} | {verb} | {landed} | {'wholly' if recorded else 'not at all'} | {count} |")
    print("Every ledger kept all that was acknowledged, and verified after every kill.")


if __name__ == "__main__":
    main()
