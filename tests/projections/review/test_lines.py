import pytest

from ledger.events.reviews import Override
from tests.support.listing import UNCAPPED, Listing


@pytest.fixture
def listing(market):
    return Listing(market, "mvbjk")


def test_the_largest_share_class_by_float_stands_for_a_company(listing):
    listing.company("A", issuer="ACME", shares=3 * 10**8, free_float="0.3")
    listing.company("B", issuer="ACME")

    assert listing.failures() == {"A": ["one_line"], "B": []}


@pytest.mark.parametrize(("shares", "winner"), [(125_000_000, "B"), (124_999_999, "A")])
def test_a_member_s_class_gives_way_only_to_one_25_percent_larger(listing, shares, winner):
    listing.company("A", issuer="ACME")
    listing.company("B", issuer="ACME", shares=shares)
    listing.members("A")

    assert list(listing.review().record.weights) == [winner]


def test_the_larger_class_must_pass_a_newcomer_s_tests(listing):
    listing.company("A", issuer="ACME", volume=70_000)
    listing.company("B", issuer="ACME", volume=70_000, shares=10**9)
    listing.members("A")

    assert listing.failures() == {"A": [], "B": ["traded_value"]}


LISTINGS = {
    "US": {"exchange": "XNAS", "kind": "adr", "volume": 200_000},
    "IOB": {"exchange": "XLON", "kind": "gdr", "volume": 300_000},
    "HOME": {"exchange": "XTKS", "volume": 400_000},
    "BUSY": {"exchange": "XHKG", "volume": 900_000},
    "LONDON": {"exchange": "XLON", "volume": 500_000},
}


@pytest.mark.parametrize("winner", ["US", "IOB", "HOME", "BUSY"])
def test_pricing_sources_go_us_then_iob_then_home_then_the_most_liquid(listing, winner):
    for name in list(LISTINGS)[list(LISTINGS).index(winner) :]:
        listing.company(name, issuer="ACME", country="JP", **LISTINGS[name])

    assert list(listing.review().record.weights) == [winner]


def test_within_a_country_the_most_liquid_exchange_gives_the_price(listing):
    listing.company("NYSE", issuer="ACME", shares=10**9)
    listing.company("NASDAQ", issuer="ACME", exchange="XNAS", volume=2 * 10**6)

    assert list(listing.review().record.weights) == ["NASDAQ"]


def test_named_classes_on_two_exchanges_compete_by_size(listing):
    listing.company("A", issuer="ACME", share_class="A", shares=10**9)
    listing.company("B", issuer="ACME", share_class="B", exchange="XNAS", volume=2 * 10**6)

    assert list(listing.review().record.weights) == ["A"]


def test_the_committee_can_choose_another_class(listing):
    listing.company("A", issuer="ACME", shares=10**9)
    listing.company("B", issuer="ACME")

    assert list(listing.review(overrides=[Override("B", "add", "Far more liquid")]).record.weights) == ["B"]


def test_wagr_treats_each_class_as_a_company(market):
    listing = Listing(market, "wagr")
    listing.company("A", issuer="ACME")
    listing.company("B", issuer="ACME")

    assert listing.failures() == {"A": [], "B": []}


def test_a_class_that_takes_over_from_a_member_keeps_its_place_in_the_buffer(market):
    """The others cover 93%, which is outside a newcomer's 85% and inside a member's 98%."""
    listing = Listing(market, "mvbjk", f"review.selection.minimum = 1{UNCAPPED}")
    listing.company("BIG", shares=20 * 10**8)
    listing.company("A", issuer="ACME")
    listing.company("B", issuer="ACME", shares=15 * 10**7)
    listing.members("A", "BIG")

    assert list(listing.review().record.weights) == ["B", "BIG"]
