from datetime import date
from decimal import Decimal

import pytest

from ledger.errors import CalculationError
from ledger.events.candidates import Profile
from projections.review.interim import reweigh
from tests.support.listing import Listing


def members(market, on="2024-02-20"):
    return sorted(market.holdings(market.facts.rules("TEST").tickers[0], on))


@pytest.fixture(params=["wagr", "mvbjk"])
def listing(request, market):
    listing = Listing(market, request.param)
    listing.company("ACME")
    listing.company("BOLT")
    return listing


@pytest.mark.parametrize(
    ("buyer", "joins"),
    [({}, True), ({"revenue": "0.4"}, False), ({"revenue": None}, False), ({"volume": 99_999}, True)],
)
def test_an_outside_acquirer_comes_in_only_as_a_newcomer_would(market, listing, buyer, joins):
    listing.company("BUYER", **buyer)
    listing.members("ACME", "BOLT")
    market.action("2024-02-12", "ACME", "merger", other="BUYER", held=1, received=1)

    assert members(market) == ["BOLT", "BUYER"][: 1 + joins]


@pytest.mark.parametrize(("received", "stays"), [("0.3", True), ("0.1", False)])
def test_a_spun_off_company_is_kept_if_it_is_large_enough(market, listing, received, stays):
    listing.company("CHILD", first="2024-02-12", shares=None, revenue=None)
    listing.members("ACME", "BOLT")
    market.record(Profile(date(2024, 2, 12), "CHILD", "TEST", Decimal(1)))
    market.action("2024-02-12", "ACME", "spin_off", other="CHILD", held=1, received=received, price=10)

    assert ("CHILD" in members(market)) is stays


@pytest.mark.parametrize(("volume", "joins"), [(50_000, True), (49_999, False)])
def test_wagr_judges_a_merger_of_equals_on_their_combined_trading(market, volume, joins):
    listing = Listing(market, "wagr")
    listing.company("ACME", volume=volume)
    listing.company("PEER", volume=50_000)
    listing.company("BOLT")
    listing.company("NEWCO", first="2024-02-09", volume=0)
    listing.members("ACME", "BOLT")
    for name in ("ACME", "PEER"):
        market.action("2024-02-12", name, "merger", other="NEWCO", held=1, received=1)

    assert ("NEWCO" in members(market)) is joins


def test_mvbjk_replaces_from_its_review_s_selection_list_below_20_members(market):
    listing = Listing(market, "mvbjk", "", first=date(2023, 11, 1))
    for n in range(1, 28):
        listing.company(f"S{n:02}", shares=(28 - n) * 10**8)
    market.record(listing.review("base").basket)
    for n in range(1, 7):
        market.action(f"2024-02-{n + 11}", f"S{n:02}", "delisting")

    assert members(market) == [f"S{n:02}" for n in range(7, 27)]


def test_a_reweighting_follows_the_rulebook_or_stops_with_the_reason(market):
    listing = Listing(market, "wagr", '[review.weighting]\nrule = "capped"\ncap = 0.6')
    listing.company("ACME", shares=10**9)
    listing.company("BOLT")
    listing.record()

    weights = reweigh(market.facts, listing.rules, ["ACME", "BOLT"], date(2024, 2, 1))

    assert weights == {"ACME": Decimal("0.6"), "BOLT": Decimal("0.4")}
    with pytest.raises(CalculationError, match="add up to only 60%"):
        reweigh(market.facts, listing.rules, ["ACME"], date(2024, 2, 1))
