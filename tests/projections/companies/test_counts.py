"""Float-adjusted shares between reviews, under WAGR X.v, X.vii and XI, and MVBJK 5.1 and 5.2."""

import pytest

from ledger.events.candidates import Profile
from tests.support.market import day, number
from tests.support.pair import MONDAY, TUESDAY
from tests.support.trio import APRIL, EVE, EX, MILLION, Trio

AHEAD = {"announced": "2024-03-01"}


@pytest.mark.parametrize(
    ("setting", "held"), [("", 700_000), ("share_changes.latest_float = false", MILLION)]
)
def test_a_later_block_goes_before_a_supplied_float_that_is_only_repeated(market, setting, held):
    trio = Trio(market, "wagr", toml=setting)
    trio.holder(TUESDAY, "A", "0.3")
    market.count("2024-03-20", "A", MILLION, free_float=1)

    assert trio.held() == held


def test_a_new_supplied_float_goes_before_a_block_and_a_decision(market):
    trio = Trio(market, "wagr")
    trio.holder(TUESDAY, "A", "0.3")
    market.decide(EX, "float", "A", free_float="0.5")
    market.count("2024-03-20", "A", MILLION, free_float="0.9")

    assert [trio.held(on=on) for on in (EVE, EX, APRIL)] == [700_000, 500_000, 900_000]


def test_an_offering_raises_the_count_and_the_float_together(market):
    trio = Trio(market, "wagr", a="0.4", recorded=False)
    trio.holder("2024-01-02", "A", "0.6")
    market.count(EX, "A", 1_200_000)
    trio.holder(EX, "A", "0.5")

    assert trio.held() == 600_000


def test_a_first_block_cannot_raise_a_float_that_only_the_basket_gave(market):
    trio = Trio(market, "wagr", a="0.5", recorded=False)
    trio.holder(EX, "A", "0.2")

    assert trio.held() == 500_000


@pytest.mark.parametrize("recorded", [True, False])
def test_a_foreign_limit_caps_the_float_until_it_is_raised(market, recorded):
    trio = Trio(market, "wagr", recorded=recorded)
    trio.limit(TUESDAY, "A", "0.49")
    trio.limit("2024-03-20", "A", "0.74")

    assert [trio.held(on=on) for on in (EX, APRIL)] == [490_000, 740_000]


@pytest.mark.parametrize("terms", [{}, AHEAD])
@pytest.mark.parametrize(("counted", "held"), [("A", 1_800_000), ("B", 1_720_000)])
def test_wagr_takes_the_survivor_s_whole_count_at_each_part_s_float(market, terms, counted, held):
    trio = Trio(market, "wagr", b="0.6")
    market.count(EVE, counted, 1_200_000)
    trio.a_buys(**terms)

    assert trio.held() == held


@pytest.mark.parametrize(("stake", "held"), [("0.2", 1_600_000), ("0.25", 1_500_000), ("0.08", 2_000_000)])
def test_wagr_takes_the_survivor_s_blocks_whatever_their_size(market, stake, held):
    trio = Trio(market, "wagr", b="0.6", recorded=False)
    trio.holder("2024-01-02", "B", "0.4")
    trio.a_buys()
    trio.holder(EX, "A", stake)

    assert trio.held() == held


@pytest.mark.parametrize(
    ("count", "free_float", "held"), [(2_030_000, "0.5", 1_500_000), (2_100_000, None, 1_575_000)]
)
def test_mvbjk_s_merged_company_is_worth_its_parts_unless_a_count_departs_from_the_terms(
    market, count, free_float, held
):
    """A's 3% of new shares wait for the review. Both floats together are 0.75, to two places."""
    trio = Trio(market, "mvbjk", a="0.5")
    market.count(TUESDAY, "A", 1_030_000)
    trio.a_buys()
    market.count(EX, "A", count, free_float=free_float)

    assert trio.held() == held


@pytest.mark.parametrize("rulebook", ["wagr", "mvbjk"])
def test_shares_issued_for_an_outsider_count_once_from_the_ex_date(market, rulebook):
    trio = Trio(market, rulebook)
    trio.a_buys(trio.outsider(80_000))
    market.count("2024-03-15", "A", 1_080_000)

    assert [trio.held(on=on) for on in (EVE, EX, APRIL)] == [MILLION, 1_080_000, 1_080_000]


@pytest.mark.parametrize("rulebook", ["wagr", "mvbjk"])
@pytest.mark.parametrize(
    ("count", "free_float", "held"), [(2_000_000, 1, 2_000_000), (2_400_000, "0.5", 1_200_000)]
)
def test_a_new_company_is_held_at_its_own_count_once(market, rulebook, count, free_float, held):
    trio = Trio(market, rulebook)
    for name in "AB":
        market.action(EX, name, "merger", other="NEW", held=1, received=1)
    for on in (EX, "2024-03-20"):
        market.count(on, "NEW", count, free_float=free_float)
        market.closes(on, NEW=10)

    assert trio.held("NEW") == held


@pytest.mark.parametrize("rulebook", ["wagr", "mvbjk", "stream"])
@pytest.mark.parametrize(
    ("decided", "on", "held"),
    [("A", "2024-03-11", 1_500_000), ("B", "2024-03-11", 1_500_000), ("A", EX, MILLION)],
)
def test_a_float_that_is_decided_while_a_basket_is_pending_keeps_its_turn(
    market, rulebook, decided, on, held
):
    trio = Trio(market, rulebook)
    market.decide(on, "float", decided, free_float="0.5")
    trio.a_buys()
    market.shares("2024-03-18", weight_date="2024-03-07", A=MILLION, B=MILLION, C=MILLION)

    assert [trio.held(on=on) for on in ("2024-03-15", APRIL)] == [held, held]


def test_a_decided_float_scales_a_weighted_line_from_the_company_s_true_float(market):
    trio = Trio(market, "akgame", a="0.8", toml="fee.rate = 0")
    market.weights("2024-03-11", A="0.5", B="0.5")
    market.decide(EX, "float", "A", free_float="0.4")

    assert trio.held() * 2 == trio.held("B")


@pytest.mark.parametrize(("holder", "stake"), [("Founder", "0.4"), ("Fund", "0.02")])
def test_a_founder_s_block_comes_off_a_spun_off_line_once(market, holder, stake):
    trio = Trio(
        market,
        "wagr",
        a="0.6",
        recorded=False,
        toml="review.screens.market_cap = false\nreview.screens.float_cap = false",
    )
    trio.holder("2024-01-02", "A", "0.4")
    market.action(EX, "A", "spin_off", other="KID", held=1, received=1, price=2)
    market.record(Profile(day(MONDAY), "KID", "TEST", number(1)))
    market.count(EX, "KID", MILLION)
    trio.holder("2024-03-20", "KID", stake, holder)

    assert trio.held("KID") == 600_000


def test_a_line_that_is_spun_off_with_no_price_grows_with_its_parent(market):
    trio = Trio(market, "mvbjk")
    market.count(TUESDAY, "A", 1_200_000)
    market.action("2024-04-01", "A", "spin_off", other="KID", held=1, received=1)

    assert [trio.held(name, "2024-04-01") for name in ("A", "KID")] == [1_200_000, 1_200_000]
    assert {str(figure.level) for figure in market.levels("PRICE")} == {"1000.00"}


@pytest.mark.parametrize(("lifted", "held"), [(1, 600_000), ("0.55", 550_000)])
def test_a_limit_that_is_lifted_gives_back_no_more_than_the_basket_s_float(market, lifted, held):
    trio = Trio(market, "wagr", a="0.6", recorded=False)
    trio.limit(TUESDAY, "A", "0.49")
    trio.limit("2024-03-20", "A", lifted)

    assert [trio.held(on=on) for on in (EX, APRIL)] == [490_000, held]


def test_an_insider_s_purchase_never_raises_the_float(market):
    trio = Trio(market, "wagr", a="0.6", recorded=False)
    trio.holder("2024-01-02", "A", "0.2")
    trio.holder(EX, "A", "0.25")

    assert trio.held() == 600_000


def test_a_float_that_is_decided_with_a_weight_is_not_taken_again(market):
    """A quarter of the index, beside 30,000,000, is 1,000,000 shares. The count then rises by a fifth."""
    trio = Trio(market, "wagr")
    joiner = trio.outsider(MILLION)
    market.decide(EX, "add", joiner, weight="0.25")
    market.decide(EX, "float", joiner, free_float="0.5")
    market.count("2024-03-20", joiner, 1_200_000)

    assert trio.held(joiner) == 1_200_000


def test_a_weighted_line_is_held_against_the_first_of_two_counts_in_a_month(market):
    trio = Trio(market, "mvbjk")
    market.weights("2024-03-07", B="0.5", C="0.5")
    market.count("2024-03-11", "C", MILLION)
    market.count("2024-03-20", "C", 1_200_000)

    assert trio.held("C") == trio.held("B") * number("1.2")


def test_a_late_filing_of_a_count_does_not_put_off_the_one_that_came_first(market):
    trio = Trio(market, "wagr")
    market.count("2024-03-18", "A", 1_200_000)
    market.count("2024-03-11", "A", 1_200_000, announced="2024-03-26")

    assert trio.held(on="2024-03-21") == 1_200_000


def test_a_later_change_of_issuer_leaves_the_shares_issued_in_another_listing(market):
    trio = Trio(market, "mvbjk")
    market.security("HOME", issuer="A", exchange="XLON")
    market.count("2024-03-01", "HOME", MILLION)
    market.closes(MONDAY, HOME=10)
    market.action(EX, trio.outsider(MILLION), "merger", other="HOME", held=1, received=1)
    market.security("A", issuer="ELSE", day=day("2024-06-03"))

    assert trio.held() == 2 * MILLION


@pytest.mark.parametrize(("setting", "held"), [("", 1_500_000), ("share_changes.survivor = false", MILLION)])
def test_a_confirming_count_keeps_both_cap_factors_only_under_a_survivor_rule(market, setting, held):
    trio = Trio(market, "mvbjk", toml=setting)
    market.shares(TUESDAY, A=(MILLION, 1, "0.5"), B=MILLION)
    trio.a_buys()
    market.count(EX, "A", 2 * MILLION)

    assert trio.held() == held


@pytest.mark.parametrize("rulebook", ["wagr", "mvbjk"])
@pytest.mark.parametrize("counted", [EX, "2024-03-20"])
def test_a_parent_s_block_is_cancelled_when_it_buys_out_its_subsidiary(market, rulebook, counted):
    trio = Trio(market, rulebook, b="0.4")
    trio.a_buys()
    market.count(counted, "A", 1_400_000)

    assert trio.held() == 1_400_000
