import csv
import json
from collections import Counter

import pytest


def findings(desk, options=""):
    result = desk.attempt(f"check TEST {options} --format json")
    found = json.loads(result.out)
    assert result.status == any(finding["status"] == "open" for finding in found)
    return found


@pytest.fixture
def spiked(desk):
    desk.start().closes("2024-03-05", ACME=101, BOLT=51)
    desk.closes("2024-03-06", ACME=180, BOLT=52)
    return desk


def test_a_finding_gives_its_cause_and_its_fix(spiked):
    result = spiked.attempt("check TEST")

    assert result.status == 1
    assert "ACME rises 78.2% from 101 to 180" in result.out
    assert "Fix: index-ledger correct prices FILE" in result.out


def test_publishing_stops_only_at_the_day_of_a_finding(spiked):
    assert "large_move: ACME rises" in spiked.refused("publish TEST --through 2024-03-06")
    assert "Published 2 levels" in spiked.run("publish TEST --through 2024-03-05")


def test_a_fault_in_an_outsider_does_not_stop_a_publication(desk):
    desk.start().load("securities", "security,name,currency\nCOLA,Cola,USD\n")
    desk.closes("2024-03-04", COLA=5)
    desk.closes("2024-03-05", ACME=101, BOLT=51, COLA=500)

    desk.run("publish TEST --through 2024-03-05")

    assert [(f["security"], f["status"]) for f in findings(desk)] == [("COLA", "open")]


def test_a_correction_closes_a_finding_and_history_keeps_it(spiked):
    before = spiked.position
    spiked.approve(spiked.correct("prices", "date,security,close\n2024-03-06,ACME,108\n"))

    assert findings(spiked) == []
    assert len(findings(spiked, f"--as-known {before}")) == 1


def test_acceptance_is_recorded_with_its_reason(spiked):
    spiked.run("publish TEST --through 2024-03-06 --accept-warnings --reason 'takeover bid'")

    (finding,) = findings(spiked, "--all")

    assert finding["status"] == "accepted"
    assert "takeover bid" in spiked.run("log --format json")
    assert findings(spiked) == []


def test_acceptance_lapses_when_the_figures_change(spiked):
    spiked.run("check TEST --accept --reason 'takeover bid' --actor ops")
    spiked.approve(spiked.correct("prices", "date,security,close\n2024-03-06,ACME,190\n"))

    assert "to 190" in spiked.refused("publish TEST --through 2024-03-06")


def test_findings_accepted_beforehand_let_a_publication_through(spiked):
    assert "needs its reason" in spiked.refused("check TEST --accept --actor ops")
    spiked.run("check TEST --accept --reason 'takeover bid' --actor ops")

    assert "Published 3 levels" in spiked.run("publish TEST --through 2024-03-06")


def test_one_securitys_finding_can_be_accepted_alone(desk):
    desk.start().closes("2024-03-05", ACME=180, BOLT=5100)

    desk.run("check TEST --security ACME --accept --reason 'takeover bid' --actor ops")

    assert [finding["security"] for finding in findings(desk)] == ["BOLT"]
    assert "ACME" in desk.refused("check TEST --security ACNE")


def test_accepting_one_day_of_a_gap_does_not_accept_the_next(desk):
    desk.start().closes("2024-03-05", ACME=101)
    desk.publish("2024-03-05", accepting=["missing_price"])
    desk.closes("2024-03-06", ACME=102)

    assert "2024-03-06 missing_price: BOLT" in desk.refused("publish TEST --through 2024-03-06")


def index_of(desk, base, members, currency="USD", calendar="weekdays"):
    series = f'series = [{{ ticker = "TEST", currency = "{currency}" }}]'
    desk.adopt(
        f'id = "TEST"\nname = "T"\nbase_date = {base}\nbase_value = 100\ncalendar = "{calendar}"\n{series}'
    )
    lines = "".join(f"{base},{member},1000\n" for member in members)
    desk.load("baskets", f"effective_date,security,shares\n{lines}", "--index TEST --reason launch")


@pytest.mark.parametrize("repaired", [False, True])
def test_the_london_feed_that_flips_between_pence_and_pounds(desk, market_data, repaired):
    desk.load("securities", "security,name,currency,exchange\nAET,Afentra,GBX,XLON\n")
    desk.run(
        f"import prices {market_data}/faults/AET-L-1d-100x-error{'-fixed' * repaired}.csv --security AET"
    )
    index_of(desk, "2022-05-03", ["AET"], "GBP")

    expected = [("hundredfold_flip", "2022-05-09"), ("hundredfold_flip", "2022-05-20")]
    assert [(f["check"], f["date"]) for f in findings(desk)] == ([] if repaired else expected)


def test_the_tokyo_split_that_was_applied_a_day_early(desk, market_data):
    """The vendor's repair adjusts every close. Ours keeps closes as traded, so it multiplies one back."""
    desk.load("securities", "security,name,currency,exchange\nSHIN,Shin-Etsu,JPY,XTKS\n")
    desk.run(f"import prices {market_data}/faults/4063-T-1d-bad-stock-split.csv --security SHIN")
    desk.load("actions", "ex_date,security,type,held,received\n2023-03-30,SHIN,split,1,5\n")
    index_of(desk, "2023-03-15", ["SHIN"], "JPY")
    found = findings(desk)

    desk.approve(desk.correct("prices", f"date,security,close\n2023-03-29,SHIN,{4206 * 5}\n"))

    assert [(f["check"], f["date"], f["through"]) for f in found] == [
        ("misdated_action", "2023-03-29", "2023-03-30")
    ]
    assert findings(desk) == []


def test_the_vendors_repaired_tokyo_file_has_no_fault(desk, market_data):
    desk.load("securities", "security,name,currency,exchange\nSHIN,Shin-Etsu,JPY,XTKS\n")
    desk.run(f"import prices {market_data}/faults/4063-T-1d-bad-stock-split-fixed.csv --security SHIN")
    index_of(desk, "2023-03-15", ["SHIN"], "JPY")

    assert findings(desk) == []


def test_the_gaming_data_gives_its_known_faults_and_few_others(desk, market_data):
    folder = market_data / "gaming"
    for kind in ("securities", "prices", "shares", "actions"):
        desk.run(f"import {kind} {folder}/{kind}.csv")
    desk.run(f"import fx {folder}/eurofxref-hist.csv")
    with (folder / "prices.csv").open() as prices:
        members = [row["security"] for row in csv.DictReader(prices) if row["date"] == "2021-06-01"]
    index_of(desk, "2021-06-01", members, "EUR")

    found = findings(desk)

    assert [(f["check"], f["security"], f["date"]) for f in found if f["check"] != "large_move"] == [
        ("price_after_exit", "ZNGA", "2022-05-23"),
        ("missing_price", "", "2022-12-21"),
        ("missing_price", "", "2022-12-28"),
        ("missing_price", "NTDOY", "2023-06-01"),
        ("share_count", "CHDN", "2023-07-03"),
        ("share_count", "SKLZ", "2023-07-03"),
        ("share_count", "SKLZ", "2023-08-01"),
        ("price_after_exit", "ATVI", "2023-10-13"),
    ]
    assert Counter(f["check"] for f in found)["large_move"] == 9

    stale = desk.file("date,security\n2022-05-23,ZNGA\n2023-10-13,ATVI\n")
    with (folder / "shares.csv").open() as shares:
        counts = {(row["date"], row["security"]): row["shares"] for row in csv.DictReader(shares)}
    lagging = [(f["date"], f["security"]) for f in found if f["check"] == "share_count"]
    rows = "".join(f"{day},{name},{counts['2023-09-01', name]}\n" for day, name in lagging)
    desk.approve(desk.correct("shares", f"date,security,shares\n{rows}", f"--also-retract prices={stale}"))

    assert findings(desk) == [f for f in found if f["check"] in ("large_move", "missing_price")]
