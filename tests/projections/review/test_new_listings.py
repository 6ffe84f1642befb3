import pytest

from tests.support.listing import Listing


@pytest.fixture
def mvbjk(market):
    listing = Listing(market, "mvbjk")
    listing.company("OLD")
    return listing


@pytest.mark.parametrize(("first_traded", "failed"), [("2024-01-30", []), ("2024-01-31", ["new_listing"])])
def test_wagr_takes_an_ipo_after_more_than_22_trading_days(market, first_traded, failed):
    listing = Listing(market, "wagr")
    listing.company("OLD")
    listing.company("IPO", first_traded=first_traded, volume=100_000)

    assert listing.failures()["IPO"] == failed


def test_wagr_does_not_take_a_few_days_of_closes_for_a_long_history(market):
    listing = Listing(market, "wagr")
    listing.company("OLD")
    listing.company("IPO", first="2024-02-20", volume=10**9)

    assert listing.failures()["IPO"] == ["new_listing"]


@pytest.mark.parametrize(
    ("first_traded", "month", "admitted"),
    [
        ("2024-01-31", "2024-03", True),
        ("2024-02-01", "2024-03", False),
        ("2024-02-01", "2024-06", True),
        ("2024-01-31", "2024-06", False),  # Its one chance was in March.
        ("2023-11-01", "2024-03", True),
        ("2023-10-31", "2024-03", False),
    ],
)
def test_mvbjk_fast_tracks_an_ipo_at_one_review(mvbjk, first_traded, month, admitted):
    mvbjk.company("IPO", first_traded=first_traded)

    assert (mvbjk.failures(month)["IPO"] == []) is admitted


@pytest.mark.parametrize(
    ("price", "volume", "failed"),
    [(10, 100_000, []), (10, 99_999, ["traded_value"]), (100, 11_364, []), (100, 11_363, ["monthly_volume"])],
)
def test_a_fast_track_needs_a_million_a_day_and_250_000_shares_in_22_days(mvbjk, price, volume, failed):
    mvbjk.company("IPO", first_traded="2024-01-15", price=price, volume=volume)

    assert mvbjk.failures()["IPO"] == failed


def test_a_short_history_without_a_listing_date_gets_no_fast_track_and_says_why(mvbjk):
    mvbjk.company("IPO", first="2024-01-15")

    verdict = mvbjk.verdict("IPO", "traded_value")

    assert not verdict.passed
    assert "no first_traded date" in verdict.note


def test_a_spun_off_company_is_fast_tracked_from_its_ex_date(market, mvbjk):
    mvbjk.company("CHILD", first="2024-01-15", shares=None)
    mvbjk.record()
    market.action("2024-01-15", "OLD", "spin_off", held=2, received=1, other="CHILD")

    assert mvbjk.failures()["CHILD"] == []
    assert mvbjk.verdict("CHILD", "market_cap").figure == "500,000,000"


def test_a_spac_is_measured_from_its_merger(market, mvbjk):
    mvbjk.company("SPAC", kind="spac", volume=lambda on: 10**6 if str(on) >= "2024-01-15" else 10)
    market.security("TARGET")
    mvbjk.record()
    market.action("2024-01-15", "TARGET", "merger", other="SPAC")

    assert mvbjk.failures()["SPAC"] == []


def test_wagr_takes_an_undated_ipo_s_first_close_as_its_listing_and_says_so(market):
    listing = Listing(market, "wagr")
    listing.company("OLD")
    listing.company("IPO", first="2024-01-18", volume=150_000)

    assert listing.failures()["IPO"] == []
    assert listing.verdict("IPO", "new_listing").data == "assumed"


def test_akgame_s_founding_members_need_no_volumes(market):
    listing = Listing(market, "akgame")
    listing.company("ACME", volume=None)
    listing.company("THIN", volume=1)

    assert listing.failures("base") == {"ACME": [], "THIN": ["traded_value"]}
    assert listing.failures("2024-03")["ACME"] == ["traded_value"]
