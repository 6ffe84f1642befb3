"""The expected dates are worked from a wall calendar and the exchanges' holiday lists."""

import pytest

from ledger.errors import CalculationError, RefusedError
from ledger.events.composition import Basket
from ledger.events.governance import FactsRetracted
from ledger.events.reviews import ReviewRecorded
from ledger.events.sessions import Session
from projections.review.schedule import dates_of, scheduled, undecided_reviews
from tests.support.market import day

STAGES = ("selection", "weight", "announcement", "implementation", "effective")


def dates(market, month):
    return dates_of(market.facts, "TEST", day(f"{month}-01"))


def months(market, first, last):
    return [found.review for found in scheduled(market.facts, "TEST", day(first), day(last))]


@pytest.mark.parametrize(
    ("rulebook", "month", "expected"),
    [
        ("wagr", "2024-03", "02-29 03-07 03-06 03-15 03-18"),
        ("wagr", "2021-06", "05-28 06-10 06-09 06-18 06-21"),  # 31 May is Memorial Day.
        ("wagr", "2008-03", "02-29 03-13 03-12 03-21 03-24"),  # Good Friday is a calculation day.
        ("mvbjk", "2024-09", "08-30 09-11 09-13 09-20 09-23"),
        ("mvbjk", "2008-03", "02-29 03-12 03-14 03-20 03-21"),  # The third Friday is Good Friday.
        ("mvbjk", "2026-06", "05-29 06-10 06-12 06-18 06-19"),  # The third Friday is Juneteenth.
        ("stream", "2023-10", "09-29 10-12 10-12 10-20 10-23"),
        ("stream", "2022-04", "03-31 04-07 04-07 04-14 04-18"),  # The third Friday is Good Friday.
        ("stream", "2020-04", "03-31 04-09 04-09 04-17 04-20"),  # The second Friday is Good Friday.
        ("stream", "2024-04", "03-28 04-11 04-11 04-19 04-22"),  # The last weekday of March is Good Friday.
        ("solgame", "2016-12", "11-30 12-07 11-30 12-07 12-08"),
        ("solgame", "2021-06", "05-31 06-07 05-31 06-07 06-08"),  # Every weekday is a trading day.
        ("akgame", "2022-03", "02-22 03-01 02-22 03-01 03-02"),
        ("akgame", "2025-09", "08-25 09-02 08-25 09-02 09-03"),  # 1 September is Labor Day.
        ("akgame", "2023-09", "08-25 09-01 08-25 09-01 09-05"),  # 4 September is Labor Day.
    ],
)
def test_each_rulebook_dates_its_review(market, rulebook, month, expected):
    market.adopt("2005-01-03", rulebook)

    found = dates(market, month)

    assert " ".join(f"{getattr(found, stage):%m-%d}" for stage in STAGES) == expected


def test_wagr_has_a_diary_around_its_review(market):
    market.adopt("2005-01-03", "wagr")

    found = dates(market, "2024-03")

    assert found.approval == day("2024-03-06")
    assert {name: str(on) for name, on in found.milestones} == {
        "candidate_list": "2024-02-20",  # The Monday is Presidents' Day.
        "constituent_list": "2024-03-01",
        "share_weights": "2024-03-08",
    }


def test_akgame_waits_for_a_member_whose_exchange_is_closed(market):
    market.adopt("2021-10-22", "akgame")
    market.security("SEOUL", exchange="XKRX")
    market.weights("2021-10-22", SEOUL=1)

    found = dates(market, "2022-03")  # 1 March is a holiday in Korea.

    assert (found.selection, found.implementation) == (day("2022-02-23"), day("2022-03-02"))


@pytest.mark.parametrize(("delisted", "implemented"), [(False, "2022-03-02"), (True, "2022-03-01")])
def test_akgame_waits_for_an_early_close_only_while_it_holds_the_stock(market, delisted, implemented):
    market.adopt("2021-10-22", "akgame")
    market.security("LOCAL", exchange="XLOC")
    market.weights("2021-10-22", LOCAL="0.5", ACME="0.5")
    market.record(Session(day("2022-03-01"), "XLOC", "early"))
    if delisted:
        market.action("2022-01-10", "LOCAL", "delisting")

    assert dates(market, "2022-03").implementation == day(implemented)


def test_solgame_has_no_review_before_december_2016(market):
    market.adopt("2016-07-21", "solgame")

    assert months(market, "2016-01-01", "2017-12-31") == ["2016-12", "2017-06", "2017-12"]


def test_an_amendment_governs_the_reviews_that_take_effect_under_it(market):
    market.adopt("2022-01-03", "wagr")
    market.adopt("2022-01-03", "wagr", "[review.schedule]\nmonths = [12]", effective="2022-06-20")

    assert months(market, "2022-01-01", "2023-12-31") == ["2022-03", "2022-12", "2023-12"]


def test_a_ceased_index_has_no_more_reviews(market):
    market.adopt("2022-01-03", "wagr")
    market.decide("2022-06-20", "cease")

    assert months(market, "2022-01-01", "2023-12-31") == ["2022-03"]


def test_a_month_without_a_review_is_refused(market):
    market.adopt("2022-01-03", "wagr")

    with pytest.raises(RefusedError, match="no review in 2022-04"):
        dates(market, "2022-04")


def test_a_schedule_that_weights_after_it_implements_stops(market):
    late = '[review.schedule]\nweight = { rule = "last_business_day" }'
    market.adopt("2022-01-03", "wagr", late)

    with pytest.raises(CalculationError, match="out of order"):
        dates(market, "2022-03")


def undecided(market, through):
    return undecided_reviews(market.facts, "TEST", day(through))


def test_a_review_is_open_from_its_effective_date(market):
    market.adopt("2022-01-03", "wagr")

    assert undecided(market, "2022-03-18") == []
    assert undecided(market, "2022-03-21") == ["2022-03"]


def test_the_starting_basket_settles_a_review_at_the_base_close(market):
    market.adopt("2018-01-19", "stream")

    assert undecided(market, "2018-04-23") == ["2018-04"]


def test_a_basket_or_a_decision_to_change_nothing_settles_a_review(market):
    market.adopt("2022-01-03", "wagr")
    market.weights("2022-03-21", ACME=1)
    market.weights("2022-06-21", ACME=1)  # The Monday is a holiday in New York.
    market.append(ReviewRecorded("TEST", dates(market, "2022-09"), unchanged=True))
    market.weights("2022-12-20", ACME=1)  # A day late.

    assert undecided(market, "2022-12-31") == ["2022-12"]


def test_withdrawing_its_basket_reopens_a_review(market):
    market.adopt("2022-01-03", "wagr")
    market.weights("2022-03-21", ACME=1)
    market.append(ReviewRecorded("TEST", dates(market, "2022-03")))
    market.append(FactsRetracted((Basket("TEST", day("2022-03-21"), ()).address,)))

    assert undecided(market, "2022-03-31") == ["2022-03"]


def test_an_index_without_reviews_has_none_open(market):
    market.adopt("2022-01-03", "wagr", "reviews = false")

    assert undecided(market, "2024-01-01") == []
