"""A kept ledger's figures may change only together with the calculation revision.

If this fails after a fix to the engine, raise `REVISION`, say in docs/upgrading.md what it changes, and pin
the new digests under the new number. The digests of a released revision never change. They are no proof that
a figure is right: other tests work the figures out.
"""

import hashlib
import lzma
from pathlib import Path

import pytest

from ledger.events.publication import LevelsPublished
from ledger.events.revision import REVISION
from ledger.store import Store
from projections.calculation import Calculation
from projections.facts import Facts
from projections.publications import published_through
from tests.support.desk import Desk

SAMPLES = Path(__file__).parent
PINNED = {
    2: {
        "format-1": "521543ec7939f1a8",
        "release-1": "f3ab17fc3ddccd26",
        "release-1-error": "c969571af0f2657e",
        "revision-2": "cd11a92a64ace7ab",
    },
}


def kept(name, folder):
    (stored,) = (SAMPLES / name).glob("ledger.db*")
    content = stored.read_bytes()
    (folder / "ledger.db").write_bytes(lzma.decompress(content) if stored.suffix == ".xz" else content)
    return Desk(folder, init=False)


def figures_digest(desk):
    """Every level, divisor and holding of every published index, on every day."""
    digest = hashlib.sha256()
    with Store(desk.db) as store:
        facts = Facts(store.log())
        for index in facts.log.indices(LevelsPublished):
            calculation = Calculation(facts, index)
            for day in calculation.days(carried_through=published_through(facts.log, index)):
                for ticker, (_, level, divisor) in day.figures.items():
                    members = sorted(calculation.state.books[ticker].members.items())
                    held = " ".join(f"{name} {member.index_shares.normalize()}" for name, member in members)
                    digest.update(f"{ticker} {day.date} {level} {divisor} {held}\n".encode())
    return digest.hexdigest()[:16]


@pytest.mark.parametrize("name", sorted(path.parent.name for path in SAMPLES.glob("*/ledger.db*")))
def test_figures_change_only_with_the_revision(name, tmp_path):
    assert figures_digest(kept(name, tmp_path)) == PINNED[REVISION][name]


def test_each_revision_is_in_the_manual():
    page = (SAMPLES.parents[1] / "docs/upgrading.md").read_text(encoding="utf-8")

    assert [n for n in range(1, REVISION + 1) if f"\n| {n} | " not in page] == []


def test_the_ledger_of_revision_2_verifies(tmp_path):
    """After its `stand`, TEST is 2300 at a close of 11, and so 2530 at 12.1. The 17th was withdrawn."""
    desk = kept("revision-2", tmp_path)

    report = desk.json("verify --reviews")

    assert (report["ok"], report["superseded"], report["reviews"]) == (True, 3, 4)
    assert list(desk.levels("--view published").items())[-1] == ("2024-01-16", "2530.00")
    # KEPT has 10 ACME and 10 ZERO, frozen at 8, over a divisor of 2. Dividends of 0.3 go ex on the 18th.
    assert list(desk.levels("--view published", "KEPT").values()) == ["101.0000", "101.0000", "101.50"]
