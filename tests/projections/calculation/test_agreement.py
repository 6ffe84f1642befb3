"""The engine against the reference in exact fractions, on seeded random histories."""

import os
from fractions import Fraction

import pytest
from attrs import evolve

from ledger.events.governance import Rules
from projections.calculation import Calculation
from tests.reference import generator
from tests.reference.history import History
from tests.reference.index import calculate
from tests.reference.rules import RULES, half_up

SEEDS = range(int(os.environ.get("INDEX_LEDGER_SEEDS", "3")))


def adopt(market, name):
    if name not in ("standard", "price"):
        # The screens have tests of their own. Without them, a profile is all that it takes to qualify.
        # These days are before AKGAME began to value a halted target at the terms of its deal.
        rulebook = market.adopt(generator.BASE, name, "reviews = false\nactions.halted_target = false")
        rulebook = evolve(rulebook, review=evolve(rulebook.review, screens={}, new_listings=None))
        market.record(Rules(generator.BASE, rulebook))
        return rulebook
    series = [f'{{ticker = "{c}-{r}", currency = "{c}", returns = "{r}"}}' for c, r in RULES[name].series]
    return market.adopt(
        generator.BASE, toml=f'method = "{RULES[name].method}"\nseries = [{", ".join(series)}]'
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", RULES)
def test_the_engine_agrees_with_the_reference(market, name, seed):
    generated, rules = generator.Market(seed), RULES[name]
    market.record(*generated.facts)
    series = adopt(market, name).series
    history = History(generated.facts, generator.HOLIDAYS, generated.eligible)
    expected = {s.ticker: calculate(history, rules, s.currency, s.returns, generator.LAST) for s in series}
    assert [(s.currency, s.returns) for s in series] == list(rules.series)

    calculation, days = Calculation(market.facts, generator.INDEX), 0
    for day in calculation.days():
        for ticker, (_, level, divisor) in day.figures.items():
            where = f"{ticker} on {day.date}"
            if (close := expected[ticker].pop(day.date, None)) is None:
                assert level is None, where
                continue
            days += 1
            weights = {line.security: Fraction(line.weight) for line in calculation.holdings(ticker)}
            assert weights == pytest.approx(close.weights, abs=1e-12), where
            assert level == half_up(close.level, rules.level_places), where
            assert Fraction(divisor or 0) == pytest.approx(close.divisor or 0, rel=1e-13), where
    assert days >= 20
    assert not any(expected.values())
