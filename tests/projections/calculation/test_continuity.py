"""No action or basket change moves the level at unchanged prices."""

from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.market import Market
from tests.support.pair import MONDAY, SETTINGS, TUESDAY

NAMES = ["ACME", "BOLT", "CORE"]
RULEBOOKS = [
    *((name, "") for name in (None, "wagr", "solgame", "mvbjk", "stream")),
    ("akgame", "fee = { rate = 0 }"),  # the fee is a step of its own
    (None, 'method = "price"'),
    (None, 'method = "shares"'),
]
ratio = {"held": st.integers(4, 50), "received": st.integers(1, 3)}
cash = st.decimals("0.01", "4", places=2)
offer = ratio | {"price": st.decimals("0", "400", places=2)}
handout = ratio | {"other": st.sampled_from(["NEWCO", "DUNE"]), "price": cash}
TERMS = {
    "cash_dividend": {"amount": cash, "currency": st.sampled_from(["", "EUR"])},
    "special_dividend": {"amount": cash},
    "treasury_stock_dividend": ratio,
    "spin_off": handout,
    "other_security_dividend": handout,
    "return_of_capital": ratio | {"amount": cash},
    "self_tender": {"price": st.integers(50, 400), "shares": st.integers(1, 10**7)},
    "rights": offer | {"amount": cash},
    "distribution_then_rights": offer | {"rights": st.integers(1, 9)},
    "rights_then_distribution": offer | {"rights": st.integers(1, 9)},
    "distribution_and_rights": offer | {"rights": st.integers(1, 9)},
    "stock_dividend": ratio,
    "split": {"held": st.integers(1, 20), "received": st.integers(1, 20)},
    "capital_reduction": ratio,
    "par_value_change": {"old_par": cash, "new_par": cash},
    "merger": ratio | {"other": st.sampled_from(["DUNE", "NEWCO"]), "amount": st.none() | cash},
    "delisting": {},
    "nationalisation": {},
}
actions = st.one_of(
    st.tuples(st.sampled_from(NAMES), st.just(kind), st.fixed_dictionaries(terms))
    for kind, terms in TERMS.items()
)
prices = st.fixed_dictionaries({name: st.decimals("50", "300", places=3) for name in NAMES})
baskets = st.tuples(
    st.sampled_from(["shares", "weights"]), st.dictionaries(st.sampled_from(NAMES), st.integers(1, 9))
)


def record(market, day, basket):
    kind, sizes = basket
    sizes = sizes | {"DUNE": 5}
    if kind == "shares":
        market.shares(day, **{name: (size * 10**10, "0.7", "0.9") for name, size in sizes.items()})
    else:
        market.weights(day, **{name: Decimal(size) / sum(sizes.values()) for name, size in sizes.items()})


@settings(max_examples=100)
@given(st.sampled_from(RULEBOOKS), prices, baskets, st.none() | baskets, st.lists(actions, max_size=6))
def test_maintenance_never_moves_the_level(rulebook, closes, first, second, night):
    market = Market()
    market.security("BOLT", "EUR")
    market.adopt(MONDAY, rulebook[0], SETTINGS + rulebook[1] + "\n[rounding]\nlevel = 3")
    market.tax(MONDAY, "US", "0.3")
    market.rate(MONDAY, "EUR", "USD", "1.0837")
    market.closes(MONDAY, DUNE=7, **closes)
    record(market, MONDAY, first)
    if second:
        record(market, TUESDAY, second)
    for name in NAMES:
        market.count(MONDAY, name, 10**10)
    for name, kind, terms in night:
        market.action(TUESDAY, name, kind, **terms)
    market.closes(TUESDAY, DUNE=7)  # every other price is carried, as adjusted

    for ticker in ("PRICE", "GROSS", "NET"):
        assert [str(figure.level) for figure in market.levels(ticker)] == ["1000.000", "1000.000"]
