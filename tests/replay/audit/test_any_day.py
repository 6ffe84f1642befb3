"""Explanations of seeded random histories, each day against the one before."""

import os
from fractions import Fraction
from math import prod

import pytest

from projections.calculation import Calculation
from replay.audit.explain import explain
from replay.cli.printing.explanation import print_explanation
from replay.cli.printing.output import Format
from tests.projections.calculation.test_agreement import adopt
from tests.reference import generator
from tests.reference.rules import RULES

SEEDS = range(int(os.environ.get("INDEX_LEDGER_SEEDS", "1")))
PRICE_ROUNDING = Fraction("0.00005")
FACTORS = ("shares", "free_float", "cap_factor")


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", RULES)
def test_a_term_that_changes_cites_an_event_of_that_night(market, name, seed):
    market.record(*generator.Market(seed).facts)
    ticker, log, held = adopt(market, name).tickers[-1], market.log, {}

    for day in Calculation(market.facts, generator.INDEX, [ticker]).days():
        found = explain(None, log, ticker, day.date)
        print_explanation(found, Format.table)

        values = (prod(Fraction(getattr(m, t)) for t in (*FACTORS, "price", "fx")) for m in found.members)
        assert sum(values) == pytest.approx(Fraction(found.market_value), rel=1e-15)
        tonight = {step.event for step in day.adjustments}
        scaled = any(step.cause == "share_scale" for step in day.adjustments)
        for member in found.members:
            where = f"{member.security} on {day.date}"
            for term in FACTORS:
                changed = getattr(held.get(member.security), term, None) != getattr(member, term)
                if changed and not (scaled and term == "shares"):
                    assert getattr(member, f"{term}_event") in tonight, f"{term} of {where}"
            if member.close is None or abs(member.price - member.close) > PRICE_ROUNDING:
                assert member.price_event not in (None, member.close_event), where
        held = {member.security: member for member in found.members}

    assert held
