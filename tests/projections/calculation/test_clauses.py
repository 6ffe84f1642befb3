"""Single clauses of the rulebooks, on two members worth 100 million each, over a divisor of 200,000."""

from decimal import Decimal
from fractions import Fraction

import pytest

from tests.support.pair import (
    FRIDAY,
    MONDAY,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    divisors,
    levels,
    near,
    shares,
    start,
)


def test_two_dividends_of_one_ex_date_both_count(market):
    start(market)
    market.action(TUESDAY, "ACME", "cash_dividend", amount=4)
    market.action(TUESDAY, "ACME", "cash_dividend", amount=6, number=2)
    market.closes(TUESDAY, ACME=90, BOLT=50)

    assert [divisors(market, ticker)[1] for ticker in ("PRICE", "GROSS", "NET")] == [
        200_000,
        190_000,
        193_000,
    ]


def test_two_bonus_issues_both_count_the_shares_of_the_previous_close(market):
    start(market)
    market.action(TUESDAY, "ACME", "stock_dividend", held=10, received=1)
    market.action(TUESDAY, "ACME", "stock_dividend", held=5, received=1, number=2)
    market.closes(TUESDAY, ACME=80, BOLT=50)

    assert near(shares(market, TUESDAY)["ACME"]) == 1_300_000
    assert levels(market) == ["1000.00", "1020.00"]


def test_of_three_rights_offers_only_those_in_the_money_are_taken_up(market):
    start(market)
    market.action(TUESDAY, "ACME", "rights", held=4, received=1, price=60)
    market.action(TUESDAY, "ACME", "rights", held=2, received=1, price=95, number=2)
    market.action(TUESDAY, "ACME", "rights", held=2, received=1, price=100, number=3)
    market.closes(TUESDAY, BOLT=50)

    # 250,000 shares at 60 and 500,000 at 95 bring in 62.5 million.
    assert near(shares(market, TUESDAY)["ACME"]) == 1_750_000
    assert near(divisors(market)[1]) == 262_500


def test_a_dividend_of_nothing_moves_nothing_and_can_be_trued_up(market):
    start(market, "mvbjk", 'taxes.true_up_countries = ["US"]')
    market.action(TUESDAY, "ACME", "cash_dividend", amount=0)
    market.action(THURSDAY, "ACME", "dividend_true_up", amount=2, dividend_date=TUESDAY)
    market.closes(THURSDAY, ACME=100, BOLT=50)

    # 2 on a million shares is 10 points, and 7 after tax.
    assert levels(market, "GROSS") == ["1000.00"] * 3 + ["1010.00"]
    assert levels(market, "NET") == ["1000.00"] * 3 + ["1007.00"]


def test_mvbjk_s_net_series_bears_the_tax_on_a_stock_dividend(market):
    start(market, "mvbjk")
    market.action(TUESDAY, "ACME", "stock_dividend", held=4, received=1, amount=20)
    market.closes(TUESDAY, ACME=80, BOLT=50)

    # 30% of 20 on a million shares is 30 points.
    assert [levels(market, ticker)[1] for ticker in ("PRICE", "GROSS", "NET")] == ["1000.00"] * 2 + ["970.00"]


@pytest.mark.parametrize(
    ("terms", "level"),
    [
        ({"last_traded": TUESDAY}, "1050.00"),
        ({"announced": TUESDAY}, "1050.00"),
        ({"announced": MONDAY}, "1000.00"),
        ({"last_traded": WEDNESDAY}, "1000.00"),
    ],
)
def test_akgame_values_a_target_at_the_deal_s_terms_if_its_halt_was_known(market, terms, level):
    start(market, "akgame", "fee.rate = 0", by_weight=True)
    market.closes(TUESDAY, ACME=100, BOLT=50)
    market.action(THURSDAY, "ACME", "merger", amount=110, **terms)
    market.closes(THURSDAY, BOLT=50)

    assert levels(market)[-1] == level


def test_solgame_s_insolvency_rule_reaches_a_member_that_a_bid_froze(market):
    start(market, "solgame", by_weight=True)
    market.action(TUESDAY, "ACME", "takeover_bid")
    market.closes(TUESDAY, ACME=100, BOLT=50)
    market.closes(WEDNESDAY, ACME=70, BOLT=50)
    market.action(THURSDAY, "ACME", "insolvency")
    market.closes(THURSDAY, ACME=10, BOLT=50)
    market.closes(FRIDAY, BOLT=50)

    assert levels(market) == ["1000.00", "1000.00", "1000.00", "550.00", "500.00"]


def test_mvbjk_s_month_starts_on_the_first_day_on_which_the_index_is_disseminated(market):
    market.security("ACME", exchange="XNYS")
    market.security("BOLT", exchange="XNYS")
    market.adopt("2023-12-20", "mvbjk", 'reviews = false\nseries = [{ ticker = "TEST", currency = "USD" }]')
    market.closes("2023-12-20", ACME=10, BOLT=10)
    market.shares("2023-12-20", ACME=10**8, BOLT=10**8)
    market.count("2023-12-20", "ACME", 10**8, free_float=1)
    market.count("2023-12-27", "ACME", 15 * 10**7, free_float=1, announced="2023-12-27")
    market.closes("2024-01-03", ACME=11, BOLT=10)

    assert levels(market, "TEST")[-1] == "1060.00"


def test_stream_holds_no_figure_of_more_than_15_digits(market):
    start(market, "stream")
    third = Decimal(1) / 3
    market.shares(TUESDAY, ACME=(10**6 * third, third, third), BOLT=2_000_000)
    market.closes(WEDNESDAY, ACME=100, BOLT=50)

    acme = market.holdings("PRICE", WEDNESDAY)["ACME"]

    assert acme.shares == Decimal("333333.333333333")
    assert acme.free_float == acme.cap_factor == Decimal("0.333333333333333")


def series(*settings):
    rows = (f'{{ ticker = "S{at}", currency = "USD", {one} }}' for at, one in enumerate(settings))
    return f"series = [{', '.join(rows)}]"


def launch(market, toml):
    market.adopt(MONDAY, toml=toml)
    market.tax("2020-01-01", "US", "0.3")
    market.closes(MONDAY, ACME=100, BOLT=50)
    market.shares(MONDAY, ACME=1_000_000, BOLT=2_000_000)


def test_each_series_starts_from_its_own_level_or_divisor(market):
    launch(market, series("base_value = 1000", "base_value = 2500", "base_divisor = 50000"))
    market.closes(TUESDAY, ACME=120, BOLT=50)

    assert [levels(market, ticker) for ticker in ("S0", "S1", "S2")] == [
        ["1000.00", "1100.00"],
        ["2500.00", "2750.00"],
        ["4000.00", "4400.00"],
    ]


def test_each_series_takes_its_own_tax_table(market):
    launch(market, series('returns = "net"', 'returns = "net", tax_table = "treaty"'))
    market.tax("2020-01-01", "US", "0.15", "treaty")
    market.action(TUESDAY, "ACME", "cash_dividend", amount=10)
    market.closes(TUESDAY, ACME=90, BOLT=50)

    assert [divisors(market, ticker)[1] for ticker in ("S0", "S1")] == [193_000, 191_500]


@pytest.mark.parametrize(("returns", "points"), [("gross", 50), ("net", 35)])
def test_a_dividend_that_is_reinvested_at_the_close_misses_that_day_s_return(market, returns, points):
    launch(market, series(f'returns = "{returns}", reinvest = "close"'))
    market.action(TUESDAY, "ACME", "cash_dividend", amount=10)
    market.closes(TUESDAY, ACME=90, BOLT=75)
    market.closes(WEDNESDAY, ACME=114, BOLT=75)

    # The price levels are 1000, 1200 and 1320.
    assert [Fraction(level) for level in levels(market, "S0")] == [
        1000,
        1200 + points,
        Fraction(11, 10) * (1200 + points),
    ]


CLOSE = series('returns = "gross", reinvest = "close"')


def test_a_member_that_exits_before_the_close_still_pays_its_dividend(market):
    launch(market, CLOSE)
    market.action(TUESDAY, "ACME", "cash_dividend", amount=10)
    market.action(TUESDAY, "ACME", "delisting", price=90)
    market.closes(TUESDAY, BOLT=50)

    assert levels(market, "S0") == ["1000.00", "1000.00"]


def test_a_treasury_share_that_is_reinvested_at_the_close_is_valued_after_the_cash(market):
    launch(market, CLOSE)
    market.action(TUESDAY, "ACME", "cash_dividend", amount=12)
    market.action(TUESDAY, "ACME", "treasury_stock_dividend", held=10, received=1)
    market.closes(TUESDAY, ACME=80, BOLT=50)

    assert levels(market, "S0") == ["1000.00", "1000.00"]


def test_a_dividend_that_was_reinvested_at_the_close_is_trued_up_at_that_close_s_rate(market):
    market.security("ACME", "JPY", "JP")
    market.rate(MONDAY, "JPY", "USD", 1)
    market.rate(TUESDAY, "JPY", "USD", "1.1")
    launch(market, f'taxes.true_up_countries = ["JP"]\n{CLOSE}')
    market.action(TUESDAY, "ACME", "cash_dividend", amount=0)
    market.action(WEDNESDAY, "ACME", "dividend_true_up", amount=10, dividend_date=TUESDAY)
    market.closes(WEDNESDAY, ACME=100, BOLT=50)

    assert levels(market, "S0") == ["1000.00", "1050.00", "1105.00"]


def test_a_halted_target_gets_its_acquirer_s_shares_without_that_night_s_dividend(market):
    start(market, "akgame", "fee.rate = 0", by_weight=True)
    market.action(THURSDAY, "ACME", "merger", other="BOLT", held=2, received=5, last_traded=MONDAY)
    market.action(THURSDAY, "BOLT", "cash_dividend", amount=10)
    market.closes(THURSDAY, BOLT=40)

    assert levels(market, "GROSS")[-1] == "1000.00"


def test_a_frozen_member_that_thaws_takes_the_consolidation_that_it_missed(market):
    start(market, "solgame", by_weight=True)
    market.action(TUESDAY, "ACME", "takeover_bid")
    market.closes(TUESDAY, ACME=100, BOLT=50)
    market.action(WEDNESDAY, "ACME", "return_of_capital", amount=1, held=10, received=1)
    market.action(THURSDAY, "ACME", "insolvency")
    market.closes(THURSDAY, ACME=99, BOLT=50)

    assert levels(market)[-1] == "549.50"


def test_a_combined_offer_that_lapses_says_so(market):
    start(market)
    market.action(TUESDAY, "ACME", "distribution_and_rights", held=4, received=1, rights=1, price=120)
    market.closes(TUESDAY, BOLT=50)

    assert market.adjustments("PRICE")[-1].note == "rights, price not used: the offer lapses"


def test_where_a_merger_brings_no_shares_the_first_count_after_it_does(market):
    start(market, toml='share_changes = { timing = "after_notice", threshold = 0.1 }')
    market.count(MONDAY, "ACME", 1_000_000)
    market.closes(MONDAY, COVE=100)
    market.count(MONDAY, "COVE", 300_000)
    market.action(TUESDAY, "COVE", "merger", other="ACME", held=1, received=1)
    market.count(WEDNESDAY, "ACME", 1_300_000)
    market.closes(THURSDAY, ACME=100, BOLT=50)

    assert divisors(market) == [200_000, 200_000, 200_000, 230_000]


@pytest.mark.parametrize(("acquirer", "toml"), [("BOLT", CLOSE), ("COVE", series('returns = "net"'))])
def test_deal_terms_are_valued_without_the_acquirer_s_dividend_in_any_series(market, acquirer, toml):
    launch(market, f'actions.halted_target = "deal_terms"\n{toml}')
    market.closes(MONDAY, COVE=50)
    market.action(THURSDAY, "ACME", "merger", other=acquirer, held=2, received=5, last_traded=MONDAY)
    market.action(THURSDAY, acquirer, "cash_dividend", amount=10)
    market.closes(THURSDAY, **{"BOLT": 50, acquirer: 40})

    assert levels(market, "S0")[-1] == "1000.00"


def test_the_committee_s_price_goes_before_the_deal_s_terms(market):
    start(market, "akgame", "fee.rate = 0", by_weight=True)
    market.action(THURSDAY, "ACME", "merger", amount=120, last_traded=MONDAY)
    market.decide(THURSDAY, "price", "ACME", price=110)
    market.closes(THURSDAY, BOLT=50)

    assert levels(market)[-1] == "1050.00"


def test_a_member_that_a_bid_freezes_on_its_ex_date_still_pays(market):
    launch(market, f'actions.takeover_bid = "freeze"\n{CLOSE}')
    market.action(TUESDAY, "ACME", "cash_dividend", amount=10)
    market.action(TUESDAY, "ACME", "takeover_bid")
    market.closes(TUESDAY, ACME=90, BOLT=50)

    assert levels(market, "S0") == ["1000.00", "1000.00"]


def test_shares_that_are_handed_out_on_their_ex_date_earn_no_dividend(market):
    launch(market, CLOSE)
    market.action(TUESDAY, "ACME", "other_security_dividend", other="BOLT", held=2, received=1)
    market.action(TUESDAY, "BOLT", "cash_dividend", amount=10)
    market.closes(TUESDAY, ACME=80, BOLT=40)

    assert levels(market, "S0") == ["1000.00", "1000.00"]


def test_a_frozen_member_that_thaws_takes_the_free_shares_that_it_missed(market):
    start(market, "solgame", by_weight=True)
    market.action(TUESDAY, "ACME", "takeover_bid")
    market.closes(TUESDAY, ACME=100, BOLT=50)
    market.action(WEDNESDAY, "ACME", "rights", held=1, received=1, price=0)
    market.action(THURSDAY, "ACME", "insolvency")
    market.closes(THURSDAY, ACME=5, BOLT=50)

    assert levels(market)[-1] == "550.00"
