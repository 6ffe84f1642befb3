from datetime import date
from decimal import Decimal

import pytest

from ledger.events.candidates import ForeignLimit, HolderBlock
from tests.support.listing import UNCAPPED, Listing

M = 10**6


def worth(millions, by=0):
    """At 10 a share, and `by` shares more."""
    return {"shares": millions * M // 10 + by}


def trades(thousands, by=0):
    return {"volume": thousands * 100 + by}


# The shortest month, April 2023, has 20 weekdays. From September on, the shortest has 21.
@pytest.mark.parametrize(
    ("rulebook", "member", "rule", "passes", "fails"),
    [
        ("wagr", False, "revenue", {"revenue": "0.5001"}, {"revenue": "0.5"}),
        ("wagr", False, "market_cap", worth(200, 1), worth(200)),
        ("wagr", False, "float_cap", {"free_float": "0.1000001"}, {"free_float": "0.1"}),
        ("wagr", False, "traded_value", trades(1000), trades(1000, -1)),
        ("wagr", False, "kind", {"kind": "common"}, {"kind": "preferred"}),
        ("wagr", False, "exchange", {"exchange": "XLON"}, {"exchange": "OTCM"}),
        ("wagr", True, "member_float_cap", worth(50), worth(50, -1)),
        ("wagr", True, "member_traded_value", trades(600), trades(600, -1)),
        ("solgame", False, "revenue", {"revenue": "0.5001"}, {"revenue": "0.5"}),
        ("solgame", False, "revenue", {"revenue": "0.2", "exception": "Makes consoles"}, {"revenue": "0.2"}),
        ("solgame", False, "market_cap", worth(100), worth(100, -1)),
        ("solgame", True, "traded_value", trades(1000), trades(1000, -1)),
        ("solgame", False, "listing_country", {"exchange": "XTAI", "country": "KR"}, {"exchange": "XKRX"}),
        ("solgame", False, "listing_country", {"exchange": ""}, {"exchange": "", "country": "KR"}),
        ("akgame", True, "traded_value", trades(250), trades(250, -1)),
        ("mvbjk", False, "revenue", {"revenue": "0.5"}, {"revenue": "0.4999"}),
        ("mvbjk", False, "kind", {"kind": "adr"}, {"kind": "lp"}),
        ("mvbjk", False, "listing_country", {"exchange": "XHKG", "country": "CN"}, {"exchange": "XSHG"}),
        ("mvbjk", False, "free_float", {"free_float": "0.1"}, {"free_float": "0.0999"}),
        ("mvbjk", False, "market_cap", worth(150, 1), worth(150)),
        ("mvbjk", False, "traded_value", trades(1000), trades(1000, -1)),
        (
            "mvbjk",
            False,
            "monthly_volume",
            {"price": 100, "volume": 12_500},
            {"price": 100, "volume": 12_499},
        ),
        ("mvbjk", True, "member_revenue", {"revenue": "0.25"}, {"revenue": "0.2499"}),
        ("mvbjk", True, "member_free_float", {"free_float": "0.05"}, {"free_float": "0.0499"}),
        ("mvbjk", True, "member_market_cap", worth(75, 1), worth(75)),
        ("mvbjk", True, "member_traded_value", trades(200), trades(200, -1)),
        ("mvbjk", True, "member_activity", {"price": 100, "volume": 6000}, {"price": 100, "volume": 5999}),
        ("mvbjk", True, "member_activity", {"price": 30, "volume": 9524}, {"price": 30, "volume": 9523}),
        ("stream", False, "revenue", {"revenue": "0.2001"}, {"revenue": "0.2"}),
        (
            "stream",
            False,
            "revenue",
            {"revenue": "0.1", "exception": "Shapes the sector"},
            {"revenue": "0.1"},
        ),
        ("stream", False, "market_cap", worth(100), worth(100, -1)),
        (
            "stream",
            False,
            "float_cap",
            worth(200) | {"free_float": 0.25},
            worth(200, -1) | {"free_float": 0.25},
        ),
        ("stream", False, "free_float", {"free_float": "0.2"}, {"free_float": "0.1999"}),
        ("stream", True, "traded_value", trades(3000), trades(3000, -1)),
    ],
)
def test_each_threshold_on_both_sides(market, rulebook, member, rule, passes, fails):
    listing = Listing(market, rulebook, first=date(2023, 3, 1))
    listing.company("IN", **passes)
    listing.company("OUT", **fails)
    if member:
        listing.members("IN", "OUT")

    assert listing.failures() == {"IN": [], "OUT": [rule]}


def test_a_verdict_gives_its_figure_its_threshold_and_its_clause(market):
    listing = Listing(market, "wagr")
    listing.company("ACME", shares=15 * M)

    verdict = listing.verdict("ACME", "market_cap")

    assert (verdict.figure, verdict.threshold) == ("150,000,000", "above 200,000,000 USD (IV.iii)")


def test_a_size_exactly_on_the_threshold_stays_there_through_an_inverted_rate(market):
    listing = Listing(market, "solgame")
    market.rate("2024-01-01", "EUR", "USD", "1.1")
    listing.company("ACME", price=11, shares=10 * M)

    assert listing.failures() == {"ACME": []}


def test_traded_value_converts_pence_at_each_day_s_rate(market):
    listing = Listing(market, "akgame")
    listing.company("ACME", currency="GBX", price=1000, volume=M)
    market.rate("2023-01-02", "GBP", "USD", 1)
    market.rate("2024-02-12", "GBP", "USD", 2)

    # From 24 January to 23 February: 13 weekdays at 10 million dollars, then 10 at 20 million.
    assert listing.verdict("ACME", "traded_value").figure == "14,347,826.08"


@pytest.mark.parametrize(("traded_on", "passes"), [("2024-05-02", True), ("2024-05-01", False)])
def test_solgame_looks_back_30_calendar_days(market, traded_on, passes):
    listing = Listing(market, "solgame")
    listing.company("ACME", volume=lambda on: 10**9 * (str(on) == traded_on))

    assert listing.verdict("ACME", "traded_value").passed is passes


def test_a_halt_counts_as_no_trades_but_a_gap_in_all_the_records_does_not(market):
    listing = Listing(market, "wagr")
    listing.company("OPEN", price=lambda on: None if on.month == 12 else 10)
    listing.company("HALTED", price=lambda on: None if on.month in (12, 1) else 10)

    assert listing.verdict("OPEN", "traded_value").figure == "10,000,000"
    # 21 weekdays in February, and 21 sessions in January.
    assert listing.verdict("HALTED", "traded_value").figure == "5,000,000"


def test_an_mvbjk_newcomer_must_be_liquid_in_all_three_quarters(market):
    listing = Listing(market, "mvbjk")
    listing.company("ACME", volume=lambda on: 99_999 if on < date(2023, 9, 1) else M)

    verdict = listing.verdict("ACME", "traded_value")

    assert (verdict.passed, verdict.figure) == (False, "10,000,000 / 10,000,000 / 999,990")


def test_an_mvbjk_member_must_be_liquid_in_two_quarters_of_three(market):
    listing = Listing(market, "mvbjk")
    listing.company("TWO", volume=lambda on: M if on < date(2023, 12, 1) else 1)
    listing.company("ONE", volume=lambda on: M if on < date(2023, 9, 1) else 1)
    listing.members("ONE", "TWO")

    assert listing.failures() == {"TWO": [], "ONE": ["member_traded_value"]}


def test_a_share_count_is_brought_through_a_later_split(market):
    listing = Listing(market, "wagr")
    listing.company("ACME", price=lambda on: 10 if on.year == 2023 else 5)
    market.split("2024-01-01", "ACME", held=1, received=2)

    assert listing.verdict("ACME", "market_cap").figure == "1,000,000,000"


@pytest.mark.parametrize(
    ("lacking", "rule", "note"),
    [
        ({"shares": None}, "market_cap", "no share count"),
        ({"price": None}, "market_cap", "no close"),
        ({"volume": None}, "traded_value", "no volume"),
        ({"currency": "JPY"}, "market_cap", "No exchange rate leads from JPY to USD"),
        ({"segment": ""}, "data", "names no segment"),
    ],
)
def test_missing_data_fails_a_candidate_visibly(market, lacking, rule, note):
    listing = Listing(market, "stream")
    listing.company("WHOLE")
    listing.company("LACKS", **lacking)

    verdict, record = listing.verdict("LACKS", rule), listing.review().record

    assert (verdict.passed, verdict.data, list(record.weights)) == (False, "missing", ["WHOLE"])
    assert any("Failed for LACKS" in warning and note in warning for warning in record.warnings)


def test_a_member_with_no_profile_fails_its_revenue_test(market):
    listing = Listing(market, "wagr")
    listing.company("ACME", revenue=None)
    listing.members("ACME")

    assert "no profile" in listing.verdict("ACME", "revenue").note


def test_optional_data_that_is_absent_is_assumed_aloud(market):
    listing = Listing(market, "mvbjk", first=date(2023, 10, 2))
    listing.company("ACME", free_float=None, exchange="", country="")

    record = listing.review().record

    assert list(record.weights) == ["ACME"]
    assert [warning for warning in record.warnings if warning.startswith("Assumed")] == [
        "Assumed for ACME: no exchange or country is recorded, so it is taken as eligible.",
        "Assumed for ACME: no free float is recorded, so it is taken as 1.",
        "Assumed for ACME: the recorded closes begin on 2023-10-02, so liquidity is measured from then.",
    ]


def test_an_approved_list_of_exchanges_needs_the_exchange(market):
    listing = Listing(market, "wagr", '[review.screens.exchange]\nallow = ["XNYS"]' + UNCAPPED)
    for name, exchange in (("ON", "XNYS"), ("OFF", "XLON"), ("BLANK", "")):
        listing.company(name, exchange=exchange)

    assert listing.failures() == {"ON": [], "OFF": ["exchange"], "BLANK": ["exchange"]}


@pytest.mark.parametrize(("setting", "given"), [("", "66.7%"), ("share_changes.latest_float = false", "90%")])
def test_later_holders_go_before_a_supplied_factor_where_the_rulebook_says_so(market, setting, given):
    listing = Listing(market, "mvbjk", setting + UNCAPPED)
    for name, supplied in (("GIVEN", "0.9"), ("HELD", None), ("LIMITED", None)):
        listing.company(name, free_float=supplied)
        market.record(HolderBlock(date(2024, 1, 5), name, "Founder", "insider", Decimal("0.333")))
    market.record(ForeignLimit(date(2024, 1, 5), "LIMITED", Decimal("0.49")))

    floats = [listing.verdict(name, "free_float").figure for name in ("GIVEN", "HELD", "LIMITED")]

    assert floats == [given, "66.7%", "49%"]


@pytest.mark.parametrize(("earlier", "figure"), [("0.3", "30%"), ("0.9", "49%")])
def test_a_foreign_limit_only_ever_lowers_an_earlier_float(market, earlier, figure):
    listing = Listing(market, "mvbjk")
    listing.company("ACME", free_float=earlier)
    market.count("2024-01-05", "ACME", 10**8)
    market.record(ForeignLimit(date(2024, 2, 1), "ACME", Decimal("0.49")))

    assert listing.verdict("ACME", "free_float").figure == figure


def test_a_supplied_float_above_what_its_limit_or_later_holders_allow_is_doubtful(market):
    listing = Listing(market, "mvbjk")
    for name in ("HELD", "LIMITED", "SOUND"):
        listing.company(name, free_float="0.9")
    for name, stake in (("HELD", "0.5"), ("SOUND", "0.1")):
        market.record(HolderBlock(date(2024, 1, 5), name, "Founder", "insider", Decimal(stake)))
    market.record(ForeignLimit(date(2020, 1, 1), "LIMITED", Decimal("0.49")))

    doubts = [warning for warning in listing.review().record.warnings if "than the supplied one" in warning]

    assert [doubt.split(":")[0] for doubt in doubts] == ["Doubtful for HELD, LIMITED"]


def test_a_float_carries_past_a_count_without_one_until_the_committee_sets_it(market):
    listing = Listing(market, "mvbjk")
    listing.company("ACME", free_float="0.6")
    market.count("2024-01-05", "ACME", 10**8)
    assert listing.verdict("ACME", "free_float").figure == "60%"

    market.decide("2024-02-01", "float", "ACME", free_float="0.4")
    assert listing.verdict("ACME", "free_float").figure == "40%"


def test_a_bankrupt_company_is_out_until_it_emerges_or_is_kept(market):
    listing = Listing(market, "wagr")
    for name in ("BANKRUPT", "EMERGED", "KEPT"):
        listing.company(name)
        market.action("2024-01-10", name, "insolvency")
    listing.members("KEPT")
    market.action("2024-02-20", "EMERGED", "emergence")
    market.decide("2024-01-10", "keep", "KEPT")

    assert listing.failures() == {"BANKRUPT": ["trading"], "EMERGED": [], "KEPT": []}


def test_a_company_that_leaves_before_the_basket_takes_effect_is_not_put_in_it(market):
    listing = Listing(market, "wagr")
    for name in ("TAKEN", "EARLY", "LATER", "DELETED"):
        listing.company(name)
    listing.members("DELETED", "LATER")
    market.action("2024-03-18", "TAKEN", "merger", amount=11)
    market.action("2024-03-19", "EARLY", "merger", amount=11, announced="2024-03-01")
    market.action("2024-03-19", "LATER", "merger", amount=11)
    market.decide("2024-03-05", "delete", "DELETED")

    assert [name for name, failed in listing.failures().items() if not failed] == ["LATER"]


def test_a_company_due_for_early_deletion_is_left_out_even_if_a_split_delays_its_exit(market):
    listing = Listing(market, "wagr")
    for name in ("SPLITS", "STAYS"):
        listing.company(name)
        market.split("2024-03-18", name, held=1, received=2)
    # Two business days before Tuesday the 19th is Friday the 15th, ahead of the basket of Monday the 18th.
    market.action("2024-03-19", "SPLITS", "delisting", price=5, announced="2024-03-01")

    assert listing.failures() == {"SPLITS": ["trading"], "STAYS": []}


def test_a_share_count_that_lags_a_split_is_called_doubtful(market):
    listing = Listing(market, "wagr")
    for name, count in (("LAGS", 10**8), ("SPLIT", 2 * 10**8)):
        listing.company(name)
        market.split("2024-01-16", name, held=1, received=2)
        market.count("2024-02-01", name, count)

    assert [warning.split(":")[0] for warning in listing.review().record.warnings if "count" in warning] == [
        "Doubtful for LAGS"
    ]
