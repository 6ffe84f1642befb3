"""An index that is handed over at any close carries on as the one that ran on, on seeded random histories."""

import os
from datetime import timedelta
from decimal import Decimal

import pytest

from ledger.events.composition import Decision
from ledger.events.governance import Rules
from ledger.store import Store
from projections.calculation import Calculation
from projections.calculation.handover import hand_over
from projections.facts import Facts
from replay.operations.handover import handover
from tests.reference import generator
from tests.support.deals import REVIEWS, Story
from tests.support.desk import Desk
from tests.support.histories import RULEBOOKS, adopt
from tests.support.market import Market

SEEDS = range(int(os.environ.get("INDEX_LEDGER_SEEDS", "1")))


def course(facts):
    """Each day's figures and holdings. Share counts that a start rescales can differ in the 34th digit."""
    calculation, days = Calculation(facts, "TEST"), {}
    for day in calculation.days():
        held = {
            (ticker, name): (round(one.shares, 15), one.free_float, one.cap_factor, round(one.price, 20))
            for ticker in calculation.tickers
            for one in calculation.holdings(ticker)
            for name in [one.security]
        }
        days[day.date] = day.figures, held
    return days


def handovers(market, market_facts, every=1):
    """For each close, a new ledger with the market's facts and the handover."""
    calculation, shared = Calculation(market.facts, "TEST"), Market()
    shared.calendars("XNYS", "XPAR")
    shared.record(*(fact for fact in market_facts if fact.KIND not in ("baskets", "decisions")))
    for number, day in enumerate(calculation.days()):
        if number % every == 0:
            state, new = hand_over(calculation), Market()
            new.rows = list(shared.rows)
            new.record(
                *(Rules(*version) for version in state.rules.items()),
                *state.baskets,
                *state.items,
                *state.decisions,
            )
            yield day.date, new


def assert_carries_on(facts, ran_on, day):
    carried_on = course(facts)
    assert list(carried_on) == [later for later in ran_on if later >= day]
    for later, close in carried_on.items():
        assert close == ran_on[later], f"handed over on {day}, differs on {later}"


def outcome(review):
    verdicts = {
        c.security: (c.member, c.weight_before, [v.passed for v in c.verdicts])
        for c in review.record.candidates
    }
    return review.basket, review.basket.review, review.record.turnover, verdicts


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("rulebook", RULEBOOKS)
def test_actions_halts_and_disruptions_carry_on(market, rulebook, seed):
    generated = generator.Market(seed)
    market.record(*generated.facts)
    adopt(market, rulebook)
    ran_on = course(market.facts)

    for day, new in handovers(market, generated.facts):
        assert_carries_on(new.facts, ran_on, day)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("rulebook", REVIEWS)
def test_deals_counts_and_an_approved_review_carry_on(rulebook, seed):
    story = Story(rulebook, seed)
    market = story.reviewed(story.facts)
    ran_on = course(market.facts)

    for day, new in handovers(market, story.facts, every=1 if len(SEEDS) > 1 else 3):
        assert_carries_on(new.facts, ran_on, day)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("rulebook", REVIEWS)
def test_a_review_that_is_still_open_comes_out_the_same(rulebook, seed):
    story = Story(rulebook, seed)
    market = story.market(story.facts)
    expected = outcome(story.review(market))

    for day, new in handovers(market, story.facts, every=1 if len(SEEDS) > 1 else 2):
        if story.dates.selection - timedelta(days=4) <= day < story.dates.effective:
            assert outcome(story.review(new)) == expected, f"handed over on {day}"


@pytest.mark.parametrize("rulebook", REVIEWS)
def test_the_written_folder_loads_into_a_new_ledger_and_carries_on(rulebook, tmp_path):
    story = Story(rulebook, 0)
    member = story.free[0]
    decided = Decision("TEST", story.dates.fixed, "float", member, free_float=Decimal("0.55"))
    market = story.reviewed([*story.facts, decided])
    day = market.facts.calculation_days("TEST").shift(story.dates.effective, -2)

    written = handover(None, market.log, "TEST", day, tmp_path / "out")
    desk = Desk(tmp_path / "new")
    for line in written.commands:
        desk.run(line.removeprefix("index-ledger "))

    with Store(desk.db) as store:
        assert_carries_on(Facts(store.log()), course(market.facts), day)
    desk.run(f"publish TEST --through {story.dates.effective} --accept-warnings --reason 'A random history'")
    assert desk.json("verify")["ok"]
