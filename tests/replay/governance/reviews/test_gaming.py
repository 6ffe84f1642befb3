"""All five rulebooks on real prices. The profiles are model-labelled, and are no publisher's list."""

import csv
from decimal import Decimal

import pytest

from tests.support.desk import Desk

SEGMENTS = {
    "iGaming": "ACEL AGS BALY BYD CHDN CZR DKNG EVRI GDEN GENI GLPI IGT LNW LVS MCRI MGM MGP MLCO PENN "
    "RRR RSI SRAD VICI WYNN",
    "E-Sports": "ATVI CRSR EA NTDOY NTES RBLX SE SKLZ SONY TCEHY TTWO U UBSFY ZNGA",
    "Content Streaming": "BILI NFLX ROKU SPOT",
}
AKGAME = "ATVI CRSR EA NTDOY NTES SONY TCEHY TTWO UBSFY ZNGA"
LAST = "2024-03-08"
# The real data has these findings, and stale share counts of CHDN and SKLZ, which AKGAME does not hold.
FAULTS = ["large_move", "missing_price", "price_after_exit"]


def profiles(index, names=None):
    """Every name counts as wholly engaged, so that the whole data set is the candidate list."""
    pairs = [(name, segment) for segment, listed in SEGMENTS.items() for name in listed.split()]
    rows = [
        f"2021-06-01,{index},{name},1,{segment}"
        for name, segment in pairs
        if not names or name in names.split()
    ]
    return "\n".join(["date,index,security,revenue_share,segment", *rows])


@pytest.fixture(scope="module")
def gaming(market_data, tmp_path_factory):
    desk, folder = Desk(tmp_path_factory.mktemp("gaming")), market_data / "gaming"
    for kind in ("securities", "prices", "shares", "taxes", "actions"):
        desk.run(f"import {kind} '{folder / kind}.csv'")
    desk.run(f"import fx '{folder}/eurofxref-hist.csv'")
    return desk


def adopt(desk, rulebook, index, base_date, names=None):
    desk.adopt(
        f'extends = "{rulebook}"\nid = "{index}"\nbase_date = {base_date}\n'
        f'series = [{{ ticker = "{index}", currency = "EUR", returns = "net" }}]'
    )
    desk.load("profiles", profiles(index, names))


@pytest.mark.parametrize(
    ("rulebook", "reviews", "cap"),
    [
        ("wagr", 10, "0.15"),
        ("mvbjk", 10, "0.08"),
        ("stream", 9, "0.045"),
        ("solgame", 5, "0.05"),
        ("akgame", 5, "0.17"),
    ],
)
def test_each_rulebook_runs_from_its_start_to_the_end_of_the_data(gaming, rulebook, reviews, cap):
    index = rulebook.upper()
    adopt(gaming, rulebook, index, "2021-10-22", AKGAME if rulebook == "akgame" else None)

    proposed = gaming.json(f"review {index} --through 2024-03-31 --propose --actor ops")
    gaming.approve(proposed["proposal"])
    # SOLGAME freezes a target at its close of the ex-date, so that close is in order.
    faults = set(FAULTS) - ({"price_after_exit"} if rulebook == "solgame" else set())
    gaming.publish(LAST, index, accepting=faults if rulebook == "akgame" else [*faults, "share_count"])

    assert len(proposed["reviews"]) == 1 + reviews
    for review in proposed["reviews"]:
        weights = {row["security"]: Decimal(row["weight"]) for row in review["basket"]}
        assert sum(weights.values()) == 1
        assert max(weights.values()) <= Decimal(cap)
    *_, in_force = (review for review in proposed["reviews"] if review["effective_date"] <= LAST)
    held = {row["security"] for row in gaming.csv(f"holdings {index} {LAST}")}
    assert held == {row["security"] for row in in_force["basket"]}
    assert not held & {"ATVI", "MGP", "ZNGA"}
    gaming.run("verify")


def test_solgame_s_20_are_the_largest_in_the_vendor_s_files(gaming, market_data):
    def latest(name, column):
        with (market_data / "gaming" / name).open() as file:
            return {
                r["security"]: Decimal(r[column]) for r in csv.DictReader(file) if r["date"] <= "2022-11-30"
            }

    closes, shares = latest("prices.csv", "close"), latest("shares.csv", "shares")
    listed = sorted(shares.keys() - {"MGP", "ZNGA"}, key=lambda name: closes[name] * shares[name])
    adopt(gaming, "solgame", "LARGEST", "2022-01-03")

    assert {row["security"] for row in gaming.csv("review LARGEST 2022-12")} == set(listed[-20:])


def test_the_casinos_alone_cannot_meet_wagr_s_caps(gaming):
    adopt(gaming, "wagr", "CASINOS", "2023-03-01", SEGMENTS["iGaming"])

    assert "cannot meet its caps" in gaming.refused("review CASINOS base --propose")
