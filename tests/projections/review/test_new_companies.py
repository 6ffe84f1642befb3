"""The March 2024 review selects on 29 February and weights on 6 (MVBJK) or 7 March (WAGR)."""

from datetime import date
from decimal import Decimal

import pytest

from ledger.errors import RefusedError
from ledger.events.candidates import Profile
from ledger.events.market import Close
from ledger.events.reviews import Override
from projections.review.rerun import change_in
from tests.support.listing import BASE, Listing

BY_SIZE = '[review.weighting]\nrule = "capped"\ncap = 1\ntiers = []'


@pytest.fixture(params=["wagr", "mvbjk"])
def listing(request, market):
    listing = Listing(market, request.param, BY_SIZE)
    for name in ("ACME", "BOLT", "CORE"):
        listing.company(name)
    listing.record()
    market.shares(BASE, ACME=10**8, BOLT=10**8, CORE=10**8)
    return listing


def create(listing, name, on):
    listing.company(name, first=on, shares=None, revenue=None)
    listing.record()
    listing.market.record(Profile(date(2024, 2, 1), name, "TEST", Decimal(1)))


def form(listing, on, first_close=None, **terms):
    create(listing, "NEW", first_close or on)
    for name in ("ACME", "BOLT"):
        listing.market.action(on, name, "merger", other="NEW", held=1, received=1, **terms)


def after_the_review(listing):
    market = listing.market
    market.record(listing.review().basket)
    holdings = market.holdings(listing.rules.tickers[0], "2024-03-20")
    return {security: line.shares for security, line in holdings.items()}


@pytest.mark.parametrize("announced", [{}, {"announced": "2024-02-01"}])
@pytest.mark.parametrize("on", ["2024-02-20", "2024-03-04", "2024-03-08", "2024-03-18", "2024-03-19"])
def test_a_company_that_members_form_during_a_review_is_in_the_index_after_it(listing, on, announced):
    form(listing, on, **announced)

    assert after_the_review(listing) == {"CORE": 10**8, "NEW": 2 * 10**8}


def test_a_count_from_before_a_company_is_formed_does_not_gain_its_shares_again(market, listing):
    form(listing, "2024-03-04", first_close="2024-03-01")
    market.count("2024-03-01", "NEW", 2 * 10**8)

    assert after_the_review(listing)["NEW"] == 2 * 10**8


def test_a_new_company_has_the_float_of_the_shares_that_it_comes_of(market, listing):
    form(listing, "2024-03-04")
    market.count("2024-02-01", "ACME", 10**8, free_float="0.3")

    assert [line.free_float for line in listing.review().basket.lines] == [1, Decimal("0.65")]


def test_members_that_merge_into_a_company_with_no_profile_hold_its_place(market, listing):
    for name in ("ACME", "BOLT"):
        market.action("2024-03-12", name, "merger", other="NEW", held=1, received=1)

    assert list(listing.review().record.weights) == ["ACME", "BOLT", "CORE"]


def test_closes_that_come_after_a_proposal_and_would_seat_a_company_change_it(market, listing):
    market.action("2024-03-04", "ACME", "spin_off", other="CHILD", held=2, received=1, price=5)
    market.record(Profile(date(2024, 2, 1), "CHILD", "TEST", Decimal(1)))
    before, proposed = market.facts, listing.review().record
    market.record(*(Close(date(2024, 3, n), "CHILD", Decimal(5), Decimal(10**6)) for n in (4, 5, 6, 7)))

    assert change_in(before, market.facts, proposed)[0].startswith("included CHILD")


def test_a_second_merger_adds_to_the_shares_of_the_first(market, listing):
    for on, name in (("2024-02-12", "ACME"), ("2024-03-12", "CORE")):
        market.action(on, name, "merger", other="BOLT", held=1, received=1)

    assert after_the_review(listing) == {"BOLT": 3 * 10**8}


@pytest.mark.parametrize("on", ["2024-02-12", "2024-03-04", "2024-03-12", "2024-03-18"])
def test_a_review_does_not_undo_the_shares_issued_in_a_merger(market, listing, on):
    market.action(on, "ACME", "merger", other="BOLT", held=1, received=1)

    assert after_the_review(listing) == {"BOLT": 2 * 10**8, "CORE": 10**8}


@pytest.mark.parametrize("on", ["2024-03-04", "2024-03-12"])
def test_a_company_spun_off_during_a_review_stays_and_is_not_announced_as_deleted(market, listing, on):
    create(listing, "CHILD", on)
    market.action(on, "ACME", "spin_off", other="CHILD", held=2, received=1, price=5)

    assert [c.security for c in listing.review().record.candidates if c.member and not c.weight] == []
    assert after_the_review(listing)["CHILD"] == 5 * 10**7


def test_the_committee_can_exclude_an_arrival_only_if_the_basket_would_name_it(market, listing):
    for name, on in (("EARLY", "2024-03-04"), ("LATE", "2024-03-12")):
        create(listing, name, on)
        market.action(on, "ACME", "spin_off", other=name, held=2, received=1, price=5)

    record = listing.review(overrides=[Override("EARLY", "exclude", "Not a gaming company")]).record

    assert sorted(record.weights) == ["ACME", "BOLT", "CORE"]
    assert any(warning.startswith("LATE comes of the spin_off of ACME") for warning in record.warnings)
    with pytest.raises(RefusedError, match="decide delete TEST LATE"):
        listing.review(overrides=[Override("LATE", "exclude", "Not a gaming company")])
