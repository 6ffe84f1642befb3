"""A family's working day, whose results must not depend on who calculates them."""

import os
from collections import Counter
from pathlib import Path

from ledger.store import Store
from tests.support import sql
from tests.support.family import Family

FAMILY = Family(indices=12, members=4, securities=12, days=12)
PUBLISH = f"publish --all --through {FAMILY.days[-1]}"
TABLES = ("ledger_levels", "ledger_publications", "ledger_holdings", "ledger_divisors")


def launched(desk):
    """With one more event after the closes, since a worker reads the last one to check its hash."""
    FAMILY.start(desk, len(FAMILY.days)).load("taxes", f"date,country,rate\n{FAMILY.days[0]},DE,0.25\n")
    return desk


def working_day(desk, options, doomed=()):
    """What publishing, correcting, approving and verifying print, record and put in the read models.

    A worker is killed in each of the commands named in `doomed`. With the results come the most times that
    any one worker read any one day's closes, for each command.
    """
    reads = {}

    def run(line):
        if (verb := line.split()[0]) in doomed:
            (desk.folder / "doom").touch()
        result = desk.json(f"{line} {options}")
        reads[verb] = _most_reads(desk.folder)
        return result

    resent = desk.file(FAMILY.resent(FAMILY.days[5], FAMILY.securities[:2]), "resent.csv")
    shown = {"publish": run(PUBLISH), "correct": run(f"correct prices {resent} --reason resent")}
    shown["approve"] = run(f"approve {desk.position} --actor committee --reason checked")["outcomes"]
    shown["verify"] = run("verify")
    with Store(desk.db) as store:
        assert shown["verify"].pop("hash") == store.head().hash
        events = [row.event() for row in store.log().rows()]
    tables = {name: Counter(sql.execute(desk.db, f"SELECT * FROM {name}")) for name in TABLES}
    return (shown, events, tables), reads


def probed(folder):
    """The environment in which a worker loads the probe."""
    path = [Path(__file__).with_name("probe"), *filter(None, [os.environ.get("PYTHONPATH")])]
    return {"PROBE": str(folder), "PYTHONPATH": os.pathsep.join(map(str, path))}


def _most_reads(folder):
    counts = []
    for notes in folder.glob("*.read"):
        counts += Counter(notes.read_text().split()).values()
        notes.unlink()
    return max(counts, default=0)
