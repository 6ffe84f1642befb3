"""A close that is said to be overtaken moves no later level, as a full replay of seeded histories shows."""

import random
from decimal import Decimal

import pytest
from attrs import evolve

from ledger.events.base import Source
from ledger.events.market import Close
from projections.calculation import Calculation
from projections.corrections.changes import changes_for
from projections.corrections.effects import Corrected, is_overtaken
from projections.facts import Facts
from tests.reference import generator
from tests.support import histories


def replayed(facts):
    calculation = Calculation(facts, "TEST", facts.rules("TEST").tickers[:1])
    return list(calculation.days()), calculation.state


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("name", ["standard", "wagr", "mvbjk", "stream"])
def test_an_overtaken_close_moves_no_later_level(market, name, seed):
    generated = generator.Market(seed)
    market.record(*generated.facts)
    histories.adopt(market, name)
    facts = market.facts
    days, last = replayed(facts)
    steps = [step for day in days for step in day.adjustments]
    closes = [fact for fact in generated.facts if isinstance(fact, Close)]
    verdicts = set()

    for close in random.Random(seed).sample(closes, 40):
        wrong = evolve(close, close=close.close * Decimal("1.3"))
        change = Corrected(0, close.address, wrong, 0, close, 0)
        verdicts.add(overtaken := is_overtaken(facts, "TEST", change, last.day, lambda _: steps))
        if overtaken:
            undoing = changes_for(facts, {close.address: (wrong, Source("test"))})
            _, state = replayed(Facts(facts.log.plus(one.event for one in undoing)))
            assert state.books == last.books, close

    assert verdicts == {True, False}
