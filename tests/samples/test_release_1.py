"""A ledger that release 1 wrote must give release 1's figures, to the last digit, in every later release.

`make_release_1.py` says what the sample holds. The sample and these expectations never change.
"""

import json
import lzma
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.desk import Desk

SAMPLE = Path(__file__).parent / "release-1"
ANSWERS = json.loads(lzma.decompress((SAMPLE / "answers.json.xz").read_bytes()))
HEAD = "12a19fae4c2b760859e54a133b55639680daf1bad1d4bd48124f3c62316c6cf2"

# Each index, and a series of it that reinvests dividends.
INDICES = {"WAGR": "WAGRN", "SOLGAME": "SOLGAME", "AKGAME": "AKGAME", "MVBJK": "MVBJKTR", "STREAM": "STREAMT"}
ACTION_TYPES = {
    "cash_dividend", "special_dividend", "treasury_stock_dividend", "spin_off", "other_security_dividend",
    "return_of_capital", "self_tender", "rights", "distribution_then_rights", "rights_then_distribution",
    "distribution_and_rights", "stock_dividend", "split", "capital_reduction", "par_value_change", "merger",
    "delisting", "insolvency", "nationalisation", "takeover_bid", "emergence", "dividend_true_up",
}  # fmt: skip


@pytest.fixture
def desk(tmp_path):
    (tmp_path / "ledger.db").write_bytes(lzma.decompress((SAMPLE / "ledger.db.xz").read_bytes()))
    return Desk(tmp_path, init=False)


def select(desk, query, *values):
    with closing(sqlite3.connect(desk.db)) as db:
        return [cell for (cell,) in db.execute(query, values)]


def events(desk, topic):
    states = select(desk, "SELECT state FROM events WHERE topic = ?", topic)
    return [json.loads(state.split(b"\n", 1)[1])["event"] for state in states]


def with_keys_of(kept, rows):
    """Later releases may add keys, so only those that release 1 gave are compared.

    They may also end a step's note with the terms that played no part.
    """
    unused = re.compile(r"(^|; )[a-z_, ]+ not used: .*")
    return [{key: unused.sub("", row[key]) if key == "note" else row[key] for key in kept[0]} for row in rows]


def test_it_verifies(desk):
    report = desk.json("verify")

    assert (report["ok"], report["hash"], report["publications"], report["levels"]) == (True, HEAD, 25, 131)


@pytest.mark.parametrize("series", ANSWERS["figures"])
def test_every_level_divisor_and_holding_is_that_of_release_1(desk, series):
    for query, kept in ANSWERS["figures"][series].items():
        assert with_keys_of(kept, desk.json(query)) == kept, query


@pytest.mark.parametrize("series", INDICES.values())
def test_the_snapshots_that_release_1_left_change_no_figure(desk, series):
    assert set(select(desk, "SELECT index_id FROM ledger_snapshots")) == set(INDICES)

    for query in (f"levels {series} --cold --view replayed", f"divisors {series} --cold"):
        kept = [row for row in ANSWERS["figures"][series][query] if row["date"] >= "2025-04-03"]
        warm = desk.json(f"{query.replace(' --cold', '')} --from 2025-04-03")
        assert with_keys_of(kept, warm) == kept, query


@pytest.mark.parametrize("index", INDICES)
def test_each_index_has_published_and_met_every_action_and_outcome(desk, index):
    series = INDICES[index]
    causes = {row["cause"] for row in ANSWERS["figures"][series][f"divisors {series} --cold"]}
    outcomes = {event["outcome"] for event in events(desk, "outcome.v1") if event["index"] == index}

    assert index in {event["index"] for event in events(desk, "publication.v1")}
    assert {event["fact"]["type"] for event in events(desk, "action.v1")} == ACTION_TYPES
    # Only SOLGAME keeps an insolvent member, so only there can one emerge.
    assert ACTION_TYPES - causes == (set() if index == "SOLGAME" else {"emergence"})
    assert outcomes == {"restate", "forward", "stand"}


@pytest.mark.parametrize("index", INDICES)
def test_accepted_warnings_stay_accepted(desk, index):
    """A later release may add checks, so findings of another kind, security or day are passed over."""
    kept = ANSWERS["findings"][index]
    places = {(one["check"], one["security"], one["date"]) for one in kept}

    found = json.loads(desk.attempt(f"check {index} --all --format json").out)

    def judgements(findings):
        keys = ("check", "security", "date", "through", "fingerprint", "status", "accepted_in")
        rows = (tuple(one[key] for key in keys) for one in findings)
        return {row for row in rows if row[:3] in places}

    assert {one["status"] for one in kept} == {"accepted"}
    # SOLGAME freezes a member at its close of the day that it is delisted, so that close is no fault.
    if index == "SOLGAME":
        (run,) = (
            one
            for one in kept
            if (one["check"], one["security"]) == ("price_after_exit", "DELISTED")
            and one["date"] == "2025-04-03"
        )
        kept = [one for one in kept if one is not run]
    assert judgements(found) == judgements(kept)


@pytest.mark.parametrize("kind", ["price", "action", "alias", "decision"])
def test_a_pending_proposal_is_approved_without_a_fresh_impact(desk, kind):
    proposal = ANSWERS["pending"][kind]

    desk.run(f"approve {proposal} --actor committee --reason checked --outcome restate")

    assert proposal in [event["proposal"] for event in events(desk, "approval.v1")]
