from datetime import date
from decimal import Context, Decimal, localcontext

import pytest

from ledger.errors import RefusedError
from ledger.events.base import deliver
from ledger.events.market import Close
from ledger.events.reviews import Override
from projections.calculation.engine import from_the_base
from projections.corrections.reviews import changed_reviews
from projections.facts.resolved import Facts
from tests.support.listing import Listing

RECENT = date(2023, 11, 1)


def crowd(market, rulebook, count=30, toml=""):
    """Companies S01 to S30, worth from 30 billion down to 1 billion, in two segments."""
    listing = Listing(market, rulebook, toml, first=RECENT)
    for n in range(1, count + 1):
        listing.company(f"S{n:02}", shares=(count + 1 - n) * 10**8, segment=("iGaming", "E-Sports")[n % 2])
    return listing


@pytest.mark.parametrize("rulebook", ["wagr", "mvbjk", "stream", "solgame", "akgame"])
def test_the_starting_basket_gives_the_index_its_pro_forma_weights(market, rulebook):
    result = crowd(market, rulebook).review("base")
    market.record(result.basket)

    holdings = market.holdings(market.facts.rules("TEST").tickers[0], "2024-01-02")

    assert sum(result.record.weights.values()) == 1
    assert holdings.keys() == result.record.weights.keys()
    assert all(abs(holdings[n].weight - w) < Decimal("1E-14") for n, w in result.record.weights.items())


def test_mvbjk_holds_each_company_s_own_shares_with_a_cap_factor(market):
    listing = Listing(market, "mvbjk", "", first=RECENT)
    listing.company("BIG", shares=10**10, free_float="0.495")
    for n in range(23):
        listing.company(f"S{n:02}")

    big, small, *_ = listing.review().basket.lines

    # 23 billion are 92% of the index, so 8% is 2 billion of BIG's 50.
    assert (big.shares, big.free_float, big.cap_factor) == (10**10, Decimal("0.5"), Decimal("0.04"))
    assert small.cap_factor == 1


def test_members_are_selected_on_one_date_and_weighted_on_another(market):
    listing = Listing(market, "wagr", '[review.weighting]\nrule = "capped"')
    listing.company("FALLS", price=lambda on: 10 if on <= date(2024, 2, 29) else 1)
    listing.company("RISES", price=lambda on: 9 if on == date(2024, 3, 7) else 10)

    result = listing.review()

    assert result.record.weights == {"FALLS": Decimal("0.1"), "RISES": Decimal("0.9")}
    assert result.basket.weight_date == date(2024, 3, 7)


def test_exposure_scales_a_wagr_weight(market):
    listing = Listing(market, "wagr", "", first=RECENT)
    listing.company("PART", exposure=Decimal("0.5"), shares=2 * 10**8)
    for n in range(24):
        listing.company(f"S{n:02}")

    assert set(listing.review().record.weights.values()) == {Decimal("0.04")}


def test_mvbjk_keeps_the_rest_of_its_selection_list_in_order(market):
    assert crowd(market, "mvbjk").review().basket.reserves == ("S26", "S27", "S28", "S29", "S30")


def test_mvbjk_with_too_few_eligible_asks_the_committee_for_the_rest(market):
    record = crowd(market, "mvbjk", count=22).review().record

    assert len(record.weights) == 22
    assert any("asks for 25" in warning for warning in record.warnings)


def test_a_review_shows_additions_deletions_and_turnover(market):
    listing = Listing(market, "wagr")
    listing.company("STAYS")
    listing.company("GOES", revenue="0.4")
    listing.company("NEW")
    listing.company("NEWER")
    listing.company("NEWEST")
    listing.members("STAYS", "GOES")

    record = listing.review().record

    assert (record.additions, record.deletions) == (["NEW", "NEWER", "NEWEST"], ["GOES"])
    assert record.turnover == Decimal("0.75")


def test_akgame_drops_a_spun_off_line_and_takes_no_newcomer(market):
    listing = Listing(market, "akgame")
    for name in ("PARENT", "CHILD", "OUTSIDER", "CHOSEN"):
        listing.company(name)
    listing.members("PARENT")
    market.action("2024-02-01", "PARENT", "spin_off", held=1, received=1, other="CHILD")
    market.decide("2024-02-05", "add", "CHOSEN", weight="0.1")

    assert listing.failures() == {"PARENT": [], "CHOSEN": [], "CHILD": ["listed"], "OUTSIDER": ["listed"]}
    assert listing.review().record.deletions == ["CHILD"]


def test_an_exclusion_lets_the_next_in_rank_in(market):
    record = crowd(market, "solgame").review(overrides=[Override("S01", "exclude", "Under inquiry")]).record

    assert list(record.weights) == [f"S{n:02}" for n in range(2, 22)]
    assert record.candidates[0].verdicts[-1].note == "Under inquiry"


def test_the_committee_can_add_a_name_that_is_on_no_list(market):
    listing = crowd(market, "solgame")
    listing.company("EXTRA", revenue=None)

    weights = listing.review(overrides=[Override("EXTRA", "add", "Representative")]).record.weights

    assert (len(weights), weights["EXTRA"], "S20" in weights) == (20, Decimal("0.05"), False)


def test_an_addition_that_cannot_be_weighted_stops_the_review(market):
    listing = crowd(market, "wagr")
    listing.company("EXTRA", shares=None)

    result = listing.review(overrides=[Override("EXTRA", "add", "Representative")])

    assert result.basket is None
    assert "cannot weight EXTRA: no share count" in result.stopped.cause


def test_caps_that_cannot_be_met_stop_the_review_but_keep_its_verdicts(market):
    result = crowd(market, "stream", count=22).review()

    assert result.basket is None
    assert "the caps of 22 members add up to only 99%" in result.stopped.cause
    assert len(result.record.candidates) == 22


def test_a_misspelt_segment_fails_where_the_list_uses_the_rulebook_s_three(market):
    listing = Listing(market, "stream")
    for name, segment in zip("ABCD", ("content streaming", "esports", "IGAMING", "iGamng"), strict=True):
        listing.company(name, segment=segment)

    assert listing.failures() == {"A": [], "B": [], "C": [], "D": ["data"]}


def test_a_list_with_its_own_words_for_the_segments_is_ranked_by_them_with_a_warning(market):
    listing = Listing(market, "stream")
    listing.company("ACME", segment="Betting")

    record = listing.review().record

    assert list(record.weights) == ["ACME"]
    assert "does not name them: betting" in record.warnings[-1]


def test_a_review_waits_for_the_closes_of_its_selection_date(market):
    listing = Listing(market, "wagr")
    listing.company("ACME", price=lambda on: 10 if on < date(2024, 2, 29) else None)

    with pytest.raises(
        RefusedError, match="selects on 2024-02-29, but the candidates' closes end on 2024-02-28"
    ):
        listing.review()


def test_weights_are_indicative_until_the_weight_date_has_closed(market):
    listing = Listing(market, "wagr", '[review.weighting]\nrule = "capped"')
    listing.company("ACME", price=lambda on: 10 if on < date(2024, 3, 7) else None)

    assert listing.review().indicative


def test_a_close_that_is_missing_on_the_weight_date_is_carried_aloud(market):
    listing = Listing(market, "wagr", '[review.weighting]\nrule = "capped"')
    listing.company("ACME")
    listing.company("LATE", price=lambda on: 10 if on < date(2024, 3, 7) else None)

    assert "Assumed for LATE: the last close, of 2024-03-06, is carried." in listing.review().record.warnings


def test_a_price_weighted_index_shows_the_weights_that_its_prices_give(market):
    listing = Listing(market, "wagr", 'method = "price"')
    listing.company("ACME", price=30)
    listing.company("BOLT", shares=10**10)

    assert listing.review().record.weights == {"ACME": Decimal("0.75"), "BOLT": Decimal("0.25")}


def test_a_review_does_not_depend_on_the_caller_s_decimal_context(market):
    listing = crowd(market, "mvbjk")
    usual = listing.review()

    with localcontext(Context(prec=3)):
        assert listing.review() == usual


@pytest.mark.parametrize(
    ("on", "close", "change"),
    [
        ("2024-02-29", 1, "left out ACME and weighted BOLT at 100% in place of 50%"),
        ("2024-03-07", 30, "weighted ACME at 75% in place of 50%"),
        ("2024-02-28", 1, None),
        ("2024-03-19", 1, None),
    ],
)
def test_a_correction_says_how_it_would_have_changed_an_approved_review(market, on, close, change):
    listing = Listing(market, "wagr", '[review.weighting]\nrule = "capped"')
    listing.company("ACME")
    listing.company("BOLT")
    result = listing.review()
    market.record(result.basket)
    market.append(result.record)
    before = market.facts

    after = Facts(
        before.log.plus(deliver([Close(date.fromisoformat(on), "ACME", Decimal(close), Decimal(10**6))]))
    )
    sentences = changed_reviews(from_the_base, before, after, "TEST")

    assert [change in sentence for sentence in sentences] == ([True] if change else [])


def test_where_the_index_cannot_be_calculated_the_members_are_its_basket_s_with_a_warning(market):
    listing = Listing(market, "akgame")
    listing.company("ACME")
    listing.members("ACME")
    market.action("2024-01-10", "ACME", "cash_dividend", amount=1)

    record = listing.review().record

    assert (list(record.weights), record.additions, record.turnover) == (["ACME"], [], None)
    assert "no tax rate for US" in record.warnings[0]
