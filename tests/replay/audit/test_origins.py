"""Which event an explanation gives for each term."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from replay.audit.explain import explain

NET = '[[series]]\nticker = "TEST"\ncurrency = "USD"\nreturns = "net"\n'


def started(market, toml=""):
    """Returns the position of the basket."""
    market.adopt("2024-03-04", toml=toml)
    market.closes("2024-03-04", ACME=100, BOLT=50)
    market.shares("2024-03-04", ACME=10, BOLT=20)
    return head(market)


def head(market):
    return len(market.rows)


def explained(market, day, security=None):
    return explain(None, market.log, "TEST", date.fromisoformat(day), security)


def member(market, day, security):
    return explained(market, day, security).members[0]


def test_each_term_cites_the_last_event_that_set_it(market):
    basket = started(market)
    market.split("2024-03-05", "ACME", held=1, received=2)
    split = head(market)
    market.decide("2024-03-06", "float", "ACME", free_float="0.5")
    floated = head(market)
    market.decide("2024-03-06", "reweight", "BOLT", weight="0.2")
    capped = head(market)
    market.closes("2024-03-07", ACME=50, BOLT=50)

    acme, bolt = explained(market, "2024-03-07").members

    assert (acme.shares_event, acme.free_float_event, acme.cap_factor_event) == (split, floated, basket)
    assert (bolt.shares_event, bolt.free_float_event, bolt.cap_factor_event) == (basket, basket, capped)
    history = explained(market, "2024-03-07", "ACME").history
    assert (history.basket_line, [step.event for step in history.adjustments]) == (
        "shares 10",
        [split, floated],
    )


def test_a_new_basket_supersedes_earlier_events_and_names_the_actions_it_was_adjusted_for(market):
    started(market)
    market.split("2024-03-06", "ACME", held=1, received=2)
    split = head(market)
    market.shares("2024-03-08", weight_date="2024-03-05", ACME=30, BOLT=20)
    basket = head(market)
    market.closes("2024-03-08", ACME=50, BOLT=50)

    found = explained(market, "2024-03-08", "ACME")

    assert (found.members[0].shares, found.members[0].shares_event) == (60, basket)
    assert (found.history.basket_line, found.history.pending_actions) == ("shares 30", [split])


def test_a_share_count_and_its_free_float_are_cited(market):
    basket = started(market, '[share_changes]\ntiming = "after_notice"\n')
    market.count("2024-03-05", "ACME", 12, free_float="0.9")
    count = head(market)
    market.closes("2024-03-06", ACME=100, BOLT=50)

    acme = member(market, "2024-03-06", "ACME")

    assert (acme.shares_event, acme.free_float_event, acme.cap_factor_event) == (count, count, basket)


def test_the_events_behind_a_company_s_count_and_float_are_cited(market):
    """Ten shares at 0.5 split into twenty, and twenty more are issued for BOLT at 1."""
    started(market)
    events = []
    for name, shares, free_float in (("ACME", 10, "0.5"), ("BOLT", 20, 1)):
        market.count("2024-03-01", name, shares, free_float=free_float)
        events.append(head(market))
    market.split("2024-03-05", "ACME", held=1, received=2)
    market.action("2024-03-06", "BOLT", "merger", other="ACME", held=1, received=1)
    split, merger = head(market) - 1, head(market)
    market.closes("2024-03-06", ACME=50)

    found = explained(market, "2024-03-06", "ACME").history

    assert (found.company_shares, found.count_events) == (40, [*events, split, merger])
    assert (found.company_free_float, found.float_events) == (Decimal("0.75"), [*events, merger])


def test_a_carried_price_cites_its_close_and_the_action_since(market):
    started(market)
    market.closes("2024-03-05", ACME=110, BOLT=50)
    close = head(market)
    market.split("2024-03-06", "ACME", held=1, received=2)
    split = head(market)
    market.closes("2024-03-07", BOLT=50)

    acme = member(market, "2024-03-07", "ACME")

    assert (acme.price, acme.price_status, acme.price_event) == (55, "carried", split)
    assert (acme.close, acme.close_date, acme.close_event) == (110, date(2024, 3, 5), close)


def test_a_price_set_by_the_committee_cites_the_decision(market):
    started(market)
    market.decide("2024-03-05", "price", "ACME", price=90)
    decision = head(market)
    market.closes("2024-03-05", ACME=110, BOLT=50)

    acme = member(market, "2024-03-05", "ACME")

    assert (acme.price, acme.price_status, acme.price_event, acme.close) == (90, "committee", decision, 110)


def test_a_frozen_price_cites_the_exit(market):
    started(market, '[actions]\ndelisting = "freeze"\n')
    market.action("2024-03-05", "ACME", "delisting")
    delisting = head(market)
    market.closes("2024-03-07", ACME=70, BOLT=50)

    acme = member(market, "2024-03-07", "ACME")

    assert (acme.price, acme.price_status, acme.price_event) == (100, "frozen", delisting)


def test_a_spun_off_line_that_has_not_traded_cites_the_spin_off(market):
    started(market)
    market.action("2024-03-05", "ACME", "spin_off", held=1, received=1, other="CUB", price=10)
    spin_off = head(market)
    market.closes("2024-03-05", ACME=90, BOLT=50)

    cub = member(market, "2024-03-05", "CUB")

    assert (cub.price, cub.close, cub.price_event, cub.shares_event) == (10, None, spin_off, spin_off)


def test_a_cross_rate_shows_both_legs_and_which_is_carried(market):
    market.security("BOLT", "GBX")
    market.rate("2024-03-04", "EUR", "GBP", "0.8")
    market.rate("2024-03-04", "EUR", "USD", "1.1")
    started(market)
    market.rate("2024-03-05", "EUR", "USD", "1.2")
    market.closes("2024-03-05", ACME=100, BOLT=50)

    (rate,) = explained(market, "2024-03-05").rates

    assert (rate.fx, rate.formula) == (Decimal("0.015"), "1 ÷ 0.8 × 1.2, ÷ 100")
    assert [(leg.quote, leg.carried) for leg in rate.legs] == [("GBP", True), ("USD", False)]


def test_the_night_shows_the_tax_and_the_level_on_either_side(market):
    market.tax("2024-01-01", "US", "0.25")
    tax = head(market)
    started(market, NET)
    market.action("2024-03-05", "ACME", "cash_dividend", amount=8)
    market.closes("2024-03-05", ACME=92, BOLT=50)

    night = explained(market, "2024-03-05").night

    assert (night.value_before, night.value_after) == (2000, 2000 - 10 * 6)
    assert (night.divisor_before, night.divisor_after) == (2, Decimal("1.94"))
    assert night.level_before == night.level_after == 1000
    assert [(one.rate, one.event) for one in night.taxes] == [(Decimal("0.25"), tax)]


def test_the_lineage_is_an_unbroken_chain_of_the_latest_changes(market):
    started(market)
    days = [date(2024, 3, 5) + timedelta(weeks=n) for n in range(12)]
    for day in days:
        market.action(day, "ACME", "special_dividend", amount=1)
        market.closes(day, ACME=100, BOLT=50)

    early, late = explained(market, str(days[0])), explained(market, str(days[-1]))

    assert [(c.divisor_before, c.divisor_after) for c in early.lineage] == [(None, 2), (2, Decimal("1.99"))]
    assert [change.date for change in late.lineage] == days[2:]
    # Each dividend takes 10 from a market value of 2,000, so it multiplies the divisor of 2 by 0.995.
    divisors = [pytest.approx(2 * Decimal("0.995") ** n, rel=Decimal("1e-12")) for n in range(2, 13)]
    assert [change.divisor_before for change in late.lineage] == divisors[:-1]
    assert [change.divisor_after for change in late.lineage] == divisors[1:]
    carried_on = [*(change.divisor_before for change in late.lineage[1:]), late.divisor]
    assert carried_on == [change.divisor_after for change in late.lineage]


def test_the_rulebook_is_the_version_in_force_on_the_day(market):
    started(market)
    market.adopt("2024-03-04", toml="[rounding]\nlevel = 4\n", effective="2024-03-06")
    market.closes("2024-03-06", ACME=100, BOLT=50)

    before, after = (explained(market, day).rulebook for day in ("2024-03-05", "2024-03-06"))

    assert (before.version, before.rounding) == (1, "level to 2 places")
    assert (after.version, after.rounding) == (2, "level to 4 places")


def test_a_fee_that_scales_the_shares_is_in_each_members_history(market):
    market.adopt("2024-03-04", toml='method = "shares"\n[fee]\nrate = 0.36\n')
    market.closes("2024-03-04", ACME=100, BOLT=50)
    market.weights("2024-03-04", ACME="0.5", BOLT="0.5")
    market.closes("2024-03-05", ACME=100, BOLT=50)

    found = explained(market, "2024-03-05", "ACME")

    assert (found.level, found.divisor, found.members[0].shares) == (999, None, Decimal("4.995"))
    assert [step.note for step in found.history.adjustments] == ["every share count × 0.999"]


@pytest.mark.parametrize(
    ("exempt", "borne", "price"),
    [({"franked": 1}, "0", 90), ({"franked": "0.4", "conduit": "0.2"}, "0.12", Decimal("91.2"))],
)
def test_a_franked_dividend_shows_the_tax_that_it_bore(market, exempt, borne, price):
    market.tax("2024-01-01", "US", "0.3")
    started(market, f"[taxes]\nfranking = true\n{NET}")
    market.action("2024-03-05", "ACME", "cash_dividend", amount=10, **exempt)
    market.closes("2024-03-05", ACME=90, BOLT=50)

    night = explained(market, "2024-03-05").night

    assert night.adjustments[0].price_after == price
    assert [(tax.rate, tax.table_rate) for tax in night.taxes] == [(Decimal(borne), Decimal("0.3"))]


def test_a_price_frozen_by_a_bid_cites_the_bid_and_says_which_close_it_is(market):
    started(market, '[actions]\ntakeover_bid = "freeze"\n')
    market.action("2024-03-05", "ACME", "takeover_bid")
    bid = head(market)
    market.closes("2024-03-05", ACME=120, BOLT=50)
    market.closes("2024-03-07", ACME=130, BOLT=50)

    acme = member(market, "2024-03-07", "ACME")

    assert (acme.price, acme.price_event) == (120, bid)
    assert "takeover bid" in acme.price_note
    assert "its close of 120 on 2024-03-05" in acme.price_note


def test_a_price_frozen_at_the_committees_price_cites_the_decision(market):
    started(market, '[actions]\ndelisting = "freeze"\n')
    market.decide("2024-03-05", "price", "ACME", price=80)
    decision = head(market)
    market.action("2024-03-05", "ACME", "delisting")
    market.closes("2024-03-07", BOLT=50)

    acme = member(market, "2024-03-07", "ACME")

    assert (acme.price, acme.price_status, acme.price_event) == (80, "frozen", decision)


def test_a_joiner_with_no_close_since_its_split_cites_the_split(market):
    started(market)
    market.closes("2024-03-05", ACME=100, BOLT=50, COG=30)
    market.split("2024-03-06", "COG", held=1, received=3)
    split = head(market)
    market.shares("2024-03-08", ACME=10, BOLT=20, COG=5)
    market.closes("2024-03-08", ACME=100, BOLT=50)

    cog = member(market, "2024-03-08", "COG")

    assert (cog.price, cog.price_event, cog.price_note) == (10, split, "set by the split")


def test_a_halted_parent_cites_the_spin_off_that_came_out_of_its_price(market):
    started(market)
    market.action("2024-03-05", "ACME", "spin_off", held=4, received=1, other="CUB")
    spin_off = head(market)
    market.closes("2024-03-05", BOLT=50, CUB=8)

    acme = member(market, "2024-03-05", "ACME")

    assert (acme.price, acme.price_event) == (100 - 2, spin_off)


def test_a_member_that_trades_again_cites_its_close(market):
    started(market, '[actions]\ninsolvency = "market_or_zero"\n')
    market.action("2024-03-05", "ACME", "insolvency")
    insolvency = head(market)
    market.closes("2024-03-06", BOLT=50)
    market.closes("2024-03-07", ACME=3, BOLT=50)

    unpriced, priced = (member(market, day, "ACME") for day in ("2024-03-06", "2024-03-07"))

    assert (unpriced.price, unpriced.price_event) == (0, insolvency)
    assert (priced.price, priced.price_event, priced.price_note) == (3, head(market), "")


def test_a_freeze_is_no_longer_cited_once_a_basket_has_ended_it(market):
    started(market, '[actions]\ntakeover_bid = "freeze"\n')
    market.split("2024-03-05", "ACME", held=1, received=2)
    split = head(market)
    market.action("2024-03-06", "ACME", "takeover_bid")
    market.shares("2024-03-08", ACME=20, BOLT=20)
    market.closes("2024-03-08", BOLT=50)

    acme = member(market, "2024-03-08", "ACME")

    assert (acme.price, acme.price_status, acme.price_event) == (50, "carried", split)


def test_a_true_up_shows_the_tax_that_its_estimate_bore(market):
    market.tax("2024-01-01", "US", "0.15")
    started(market, f'[taxes]\ntrue_up_countries = ["US"]\n{NET}')
    market.action("2024-03-05", "ACME", "cash_dividend", amount=4)
    market.action("2024-03-07", "ACME", "dividend_true_up", amount=5, dividend_date="2024-03-05")
    market.closes("2024-03-07", ACME=96, BOLT=50)

    assert [tax.rate for tax in explained(market, "2024-03-07").night.taxes] == [Decimal("0.15")]
