"""Single clauses of the rulebooks' reviews."""

from decimal import Decimal

import pytest

from ledger.events.candidates import HolderBlock
from tests.support.listing import FIRST, Listing


@pytest.mark.parametrize("exchange", ["OTCM", "PINX", "PINC", "PSGM", "EXPM"])
def test_a_market_that_a_screen_denies_takes_its_segments_with_it(market, exchange):
    listing = Listing(market, "stream")
    listing.company("OTC", exchange=exchange)
    listing.company("LISTED", exchange="XNGS")

    assert listing.failures() == {"OTC": ["exchange"], "LISTED": []}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"listing_type": "primary", "exchange": "XLON"}, {"listing_type": "secondary"}),
        ({"listing_type": "primary", "exchange": "XLON"}, {}),
        ({"exchange": "XLON", "country": "GB"}, {"country": "GB"}),
    ],
)
def test_solgame_takes_the_primary_listing_though_another_trades_more(market, first, second):
    listing = Listing(market, "solgame")
    listing.company("PRIMARY", issuer="ACME", **first)
    listing.company("OTHER", issuer="ACME", volume=10**7, **second)

    failures = listing.failures()

    assert (failures["PRIMARY"], "listing" in failures["OTHER"]) == ([], True)


@pytest.mark.parametrize(("country", "free_float"), [("US", "0.7"), ("", "0.7"), ("NO", "1")])
def test_wagr_deducts_only_a_domestic_government_s_stake(market, country, free_float):
    listing = Listing(market, "wagr", 'review.weighting = { rule = "capped" }')
    listing.company("ACME", free_float=None)
    listing.record()
    market.record(HolderBlock(FIRST, "ACME", "State", "government", Decimal("0.3"), holder_country=country))

    assert [line.free_float for line in listing.review().basket.lines] == [Decimal(free_float)]


@pytest.mark.parametrize(
    ("cap_by", "weights"),
    [
        ("", {"A1": "0.4", "A2": "0.3", "B": "0.2", "C": "0.1"}),
        (', cap_by = "issuer"', {"A1": "0.3", "A2": "0.1", "B": "0.4", "C": "0.2"}),
    ],
)
def test_a_company_s_lines_can_share_one_cap(market, cap_by, weights):
    listing = Listing(market, "wagr", f'review.weighting = {{ rule = "capped", cap = 0.4{cap_by} }}')
    listing.company("A1", issuer="A", share_class="1", shares=9 * 10**8)
    listing.company("A2", issuer="A", share_class="2", shares=3 * 10**8)
    listing.company("B", shares=2 * 10**8)
    listing.company("C", shares=10**8)

    assert listing.review().record.weights == {name: Decimal(weight) for name, weight in weights.items()}


def test_a_segment_is_in_the_country_of_its_exchange(market):
    listing = Listing(market, "solgame")
    listing.company("NORDIC", exchange="FNSE", country="MT")

    assert listing.failures() == {"NORDIC": []}
