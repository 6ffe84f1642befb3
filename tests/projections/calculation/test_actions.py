"""Each action under each rulebook, against values worked from the texts.

ACME is a million shares at 100, in an index worth 200 million with a divisor of 200,000.
So the divisor moves by one for each thousand dollars that an action adds or takes away.
"""

from fractions import Fraction
from typing import NamedTuple

import pytest

from tests.reference.rules import RULES, half_up
from tests.support.pair import MONDAY, TUESDAY, start

COMBINATION = {"held": 4, "received": 1, "rights": 2, "price": 40}
ACTIONS = {
    "cash dividend": ("cash_dividend", {"amount": 10}),
    "special dividend": ("special_dividend", {"amount": 10}),
    "treasury dividend": ("treasury_stock_dividend", {"held": 9, "received": 1}),
    "split": ("split", {"held": 2, "received": 3}),
    "reverse split": ("split", {"held": 10, "received": 1}),
    "stock dividend": ("stock_dividend", {"held": 4, "received": 1}),
    "capital reduction": ("capital_reduction", {"held": 5, "received": 2}),
    "par value change": ("par_value_change", {"old_par": 5, "new_par": 1}),
    "rights": ("rights", {"held": 4, "received": 1, "price": 60}),
    "rights with a disadvantage": ("rights", {"held": 4, "received": 1, "price": 60, "amount": 5}),
    "free rights": ("rights", {"held": 4, "received": 1, "price": 0}),
    "rights at the money": ("rights", {"held": 4, "received": 1, "price": 100}),
    "rights with no price": ("rights", {"held": 4, "received": 1}),
    "spin-off": ("spin_off", {"held": 2, "received": 1, "other": "NEWCO", "price": 30}),
    "other shares": ("other_security_dividend", {"held": 2, "received": 1, "other": "NEWCO", "price": 30}),
    "return of capital": ("return_of_capital", {"amount": 28, "held": 5, "received": 4}),
    "self tender": ("self_tender", {"price": 120, "shares": 200_000}),
    "distribution then rights": ("distribution_then_rights", COMBINATION),
    "rights then distribution": ("rights_then_distribution", COMBINATION),
    "distribution and rights": ("distribution_and_rights", COMBINATION),
    "dear combination": ("distribution_and_rights", COMBINATION | {"price": 110}),
}


class Open(NamedTuple):
    price: Fraction
    shares: Fraction = 1_000_000
    divisor: Fraction = 200_000


UNTOUCHED = Open(100)
STANDARD = {
    "cash dividend": {
        "PRICE": UNTOUCHED,
        "GROSS": Open(90, divisor=190_000),
        "NET": Open(93, divisor=193_000),
    },
    "special dividend": {
        "PRICE": Open(90, divisor=190_000),
        "GROSS": Open(90, divisor=190_000),
        "NET": Open(93, divisor=193_000),
    },
    # 100 × 1/10 is a dividend of 10
    "treasury dividend": {
        "PRICE": UNTOUCHED,
        "GROSS": Open(90, divisor=190_000),
        "NET": Open(93, divisor=193_000),
    },
    "split": Open(Fraction(200, 3), 1_500_000),
    "reverse split": Open(1000, 100_000),
    "stock dividend": Open(80, 1_250_000),
    "capital reduction": Open(250, 400_000),
    "par value change": Open(20, 5_000_000),
    "rights": Open(92, 1_250_000, 215_000),  # (400 + 60) / 5
    "rights with a disadvantage": Open(93, 1_250_000, 216_250),  # a right is worth (100 − 60 − 5) / 5
    "free rights": Open(80, 1_250_000),
    "rights at the money": UNTOUCHED,
    "rights with no price": UNTOUCHED,
    "spin-off": UNTOUCHED,  # and a new line at zero
    "other shares": UNTOUCHED,
    "return of capital": Open(90, 800_000, 172_000),  # 72 × 5/4
    "self tender": Open(95, 800_000, 176_000),  # (100m − 24m) / 800,000
    "distribution then rights": Open(Fraction(200, 3), 1_875_000, 225_000),  # (400 + 80 × 1.25) / (5 × 1.5)
    "rights then distribution": Open(64, 1_875_000, 220_000),  # (400 + 80) / (6 × 1.25)
    "distribution and rights": Open(Fraction(480, 7), 1_750_000, 220_000),
    "dear combination": Open(80, 1_250_000),
}
PRICE_REDUCED = dict.fromkeys(["spin-off", "other shares"], Open(85, divisor=185_000))  # (200 − 30) / 2
AS_STOCK = {"treasury dividend": Open(90, Fraction(10_000_000, 9))}
BY_DIVISOR = {
    "standard": STANDARD,
    "akgame": STANDARD,
    "wagr": STANDARD | PRICE_REDUCED | AS_STOCK,
    "stream": STANDARD | PRICE_REDUCED | AS_STOCK | {"self tender": UNTOUCHED},
    "mvbjk": STANDARD
    | {"self tender": UNTOUCHED}
    | {"special dividend": STANDARD["special dividend"] | {"PRICE": Open(93, divisor=193_000)}},
}
# SOLGAME holds 5 shares of ACME, and 5 × 100 / this price after the action.
SOLGAME_PRICES = {
    "cash dividend": 93,
    "special dividend": 93,
    "treasury dividend": 90,
    "split": Fraction(200, 3),
    "reverse split": 1000,
    "stock dividend": 80,
    "capital reduction": 250,
    "par value change": 20,
    "rights": 92,  # a right is worth (100 − 60) / (4 + 1)
    "rights with a disadvantage": 93,  # (100 − 60 − 5) / 5
    "free rights": 80,
    "rights at the money": 100,
    "rights with no price": 100,
    "spin-off": 85,
    "other shares": Fraction(179, 2),  # 15 less the tax of 30%
    "return of capital": 90,
    "self tender": 100,
    "distribution then rights": Fraction(200, 3),
    "rights then distribution": 64,
    "distribution and rights": Fraction(480, 7),
    "dear combination": 80,
}


def go_ex(market, action):
    kind, terms = ACTIONS[action]
    market.action(TUESDAY, "ACME", kind, **terms)
    market.closes(TUESDAY, ACME=77, BOLT=51)


def figures(market, ticker):
    line = market.holdings(ticker, MONDAY, next_open=True)["ACME"]
    _, level, divisor = market.levels(ticker)[-1]
    return Fraction(line.price), Fraction(line.shares), divisor and Fraction(divisor), level


@pytest.mark.parametrize("action", ACTIONS)
@pytest.mark.parametrize("rulebook", BY_DIVISOR)
def test_an_action_under_a_divisor(market, rulebook, action):
    start(market, None if rulebook == "standard" else rulebook)
    go_ex(market, action)
    rules, worked = RULES[rulebook], BY_DIVISOR[rulebook][action]
    new_line = 500_000 * 30 if action in PRICE_REDUCED and worked is UNTOUCHED else 0

    for ticker in ("PRICE", "GROSS", "NET"):
        expected = worked[ticker] if isinstance(worked, dict) else worked
        price, shares, divisor, level = figures(market, ticker)

        stored = half_up(expected.divisor / (1 - rules.fee / 360), rules.divisor_places)
        assert price == pytest.approx(half_up(expected.price, rules.action_places, rules.digits), abs=1e-20)
        assert shares == half_up(expected.shares, rules.action_places, rules.digits)
        assert divisor == pytest.approx(stored, abs=1e-20)
        assert level == half_up((expected.shares * 77 + 102_000_000 + new_line) / stored, rules.level_places)


@pytest.mark.parametrize("action", ACTIONS)
def test_an_action_under_solgame(market, action):
    start(market, "solgame", by_weight=True)
    go_ex(market, action)
    worked = Fraction(SOLGAME_PRICES[action])

    price, shares, divisor, level = figures(market, "NET")

    assert (price, shares) == pytest.approx((worked, 500 / worked), abs=1e-20)
    assert (divisor, level) == (None, half_up(500 / worked * 77 + 510, 2))


@pytest.mark.parametrize("action", ACTIONS)
def test_a_price_weighted_member_stays_one_share(market, action):
    start(market, toml='method = "price"')
    market.count(MONDAY, "ACME", 1_000_000)
    go_ex(market, action)
    worked = (STANDARD | PRICE_REDUCED)[action]
    worked = Fraction((worked["GROSS"] if isinstance(worked, dict) else worked).price)

    price, shares, divisor, level = figures(market, "GROSS")

    assert (price, shares, divisor) == pytest.approx((worked, 1, (worked + 50) / 1000), abs=1e-20)
    assert level == half_up(128_000 / (worked + 50), 2)
