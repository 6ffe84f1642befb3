"""Each shortcut of a review, a replay or a correction gives what the long way gives, on seeded markets."""

import os
import random
from datetime import date, timedelta
from decimal import Decimal

import pytest
from attrs import evolve

from ledger.events.base import Source
from ledger.events.candidates import Profile
from ledger.events.composition import BasketRecorded
from ledger.events.market import Close, Rate, ShareCount
from ledger.events.reference import Security
from projections.calculation.engine import from_the_base
from projections.calculation.replays import Replays
from projections.companies import stakes
from projections.companies.trading import Trading
from projections.corrections import reviews
from projections.corrections.changes import changes_for
from projections.facts import Facts, announced
from projections.review import proforma
from replay.governance.reviews.previews import open_reviews
from tests.support.market import Market

SEEDS = range(int(os.environ.get("INDEX_LEDGER_SEEDS", "2")))
FIRST, BASE, LAST = date(2022, 7, 1), date(2023, 1, 3), date(2024, 10, 31)
DAYS = [day for n in range((LAST - FIRST).days + 1) if (day := FIRST + timedelta(n)).weekday() < 5]
NAMES = [f"S{n}" for n in range(8)]
RULES = """
series = [{ ticker = "TEST", currency = "USD" }]
review.weighting = { rule = "capped", cap = 1, tiers = [] }
"""


def generated(rulebook, seed):
    """Companies that trade close to the liquidity limits, with halts, gaps, splits, rights and takeovers."""
    market, draw, facts = Market(), random.Random(f"{rulebook}{seed}"), []
    market.adopt(BASE, rulebook, RULES)
    market.calendars("XNYS", "XETR")
    facts += (
        Rate(day, "EUR", "USD", Decimal(draw.randint(105, 115)) / 100)
        for day in DAYS
        if day == FIRST or draw.random() < 0.9
    )
    for at, name in enumerate(NAMES):
        line = ("EUR", "DE", "XETR") if at % 3 == 0 else ("USD", "US", "XNYS")
        facts += [Security(name, name, *line), Profile(FIRST, name, "TEST", Decimal(1), segment="iGaming")]
        halt, usual = (
            draw.randrange(len(DAYS)),
            draw.choice([20_000, 60_000, 100_000, 10**6]) if at else 10**6,
        )
        for n, day in enumerate(DAYS):
            if not (at and halt <= n < halt + 70) and draw.random() < 0.97:
                volume = Decimal(draw.randint(usual // 2, usual * 3 // 2)) if draw.random() < 0.98 else None
                facts.append(Close(day, name, Decimal(draw.randint(950, 1050)) / 100, volume))
            if n % 21 == 0 and (not n or at % 2):
                shares = Decimal(draw.choice([94, 99, 100, 100, 101, 105, 112]) * 10**6)
                facts.append(ShareCount(day, name, shares, Decimal(draw.choice(["0.8", "0.8", "0.7"]))))
    market.record(*facts)
    for name in draw.sample(NAMES, 4):
        market.action(draw.choice(DAYS[140:]), name, "rights", held=4, received=1, price=10)
        market.action(draw.choice(DAYS[140:]), name, "stock_dividend", held=20, received=1)
    market._known.update(NAMES)
    market.action(draw.choice(DAYS[160:400]), "S7", "merger", held=1, received=1, other="S2")
    return market, draw


def reviewed(market):
    for result in open_reviews(None, market.log, "TEST", LAST):
        market.append(BasketRecorded(result.basket), result.record)
    return market


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("rulebook", ["wagr", "mvbjk", "solgame"])
def test_reviews_and_levels_are_the_same_company_by_company(monkeypatch, rulebook, seed):
    def course():
        market = reviewed(generated(rulebook, seed)[0])
        return [row.body for row in market.rows], market.levels(), market.adjustments()

    quick = course()
    monkeypatch.setattr(Trading, "_whole_markets", lambda *_: {})
    monkeypatch.setattr(stakes, "is_plainly_small", lambda *_: False)
    monkeypatch.setattr(proforma, "announced_by", lambda facts, day, _: announced.Announced(facts, day))
    monkeypatch.setattr(
        Facts, "with_basket", lambda self, basket: Facts(self.log.plus([BasketRecorded(basket)]))
    )

    assert course() == quick


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("rulebook", ["wagr", "mvbjk"])
def test_a_correction_skips_only_reviews_that_it_would_not_have_changed(monkeypatch, rulebook, seed):
    market, draw = generated(rulebook, seed)
    before = reviewed(market).facts
    early = [fact for kind in (Close, Rate) for _, fact in before.between(kind, BASE, BASE + timedelta(150))]
    eves = [
        before.last_close(a.security, a.ex_date - timedelta(1)).fact for _, a in before.actions(FIRST, LAST)
    ]
    runs, change_in = [], reviews.change_in
    monkeypatch.setattr(reviews, "change_in", lambda *given: runs.append(1) or change_in(*given))
    counts = []

    for fact in [*draw.sample(early, 3), draw.choice(eves)]:
        other = (
            evolve(fact, rate=fact.rate * 50)
            if isinstance(fact, Rate)
            else evolve(fact, close=fact.close * draw.choice([Decimal("0.5"), 500]))
        )
        changes = changes_for(before, {fact.address: (draw.choice([other, other, None]), Source("test"))})
        after, found = Facts(before.log.plus(change.event for change in changes)), []
        for is_out_of_reach in (reviews._is_out_of_reach, lambda *_: False):
            with monkeypatch.context() as patched:
                patched.setattr(reviews, "_is_out_of_reach", is_out_of_reach)
                runs.clear()
                found.append(reviews.changed_reviews(Replays(from_the_base), before, after, "TEST"))
                counts.append(len(runs))
        assert found[0] == found[1]

    assert sum(counts[::2]) < sum(counts[1::2])
