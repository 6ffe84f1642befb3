"""The seven statements of docs/companies.md, on seeded histories under all five rulebooks."""

import os
from decimal import Decimal
from math import isclose

import pytest
from attrs import evolve

from ledger.events.actions import Action
from ledger.events.intraday import Tick
from projections.calculation import Calculation
from projections.intraday.live_levels import LiveLevels
from projections.intraday.opening import open_session
from tests.support.deals import DAY, REVIEWS, Story, weekdays

SEEDS = range(int(os.environ.get("INDEX_LEDGER_SEEDS", "2")))
pytestmark = [pytest.mark.parametrize("seed", SEEDS), pytest.mark.parametrize("rulebook", REVIEWS)]


def holdings(market, ticker="price"):
    """The index shares of every member on every day."""
    calculation = Calculation(market.facts, "TEST", [ticker])
    return {
        (day.date, security): float(member.index_shares)
        for day in calculation.days()
        for security, member in calculation.state.books[ticker].members.items()
    }


def differences(one, other):
    """The first day on which each security is held in other numbers, with both."""
    keys = sorted(one.keys() | other.keys(), reverse=True)
    pairs = ((day, name, one.get((day, name), 0), other.get((day, name), 0)) for day, name in keys)
    return {name: (str(day), a, b) for day, name, a, b in pairs if not isclose(a, b, rel_tol=1e-9)}


def frees_a_place(story, deal):
    """Whether a merger changes the selection, as no line of the basket takes the target's shares.

    SOLGAME freezes every target, AKGAME admits no new company, and STREAM none that has a single founder.
    WAGR may have deleted the target before the weight date.
    """
    founders = sum(getattr(fact, "other", "") == deal.other for fact in story.facts) * ("NEW" in deal.other)
    early = deal.ex_date <= story.dates.fixed + 4 * DAY
    return {"solgame": True, "akgame": founders, "stream": founders == 1, "wagr": early}.get(story.rulebook)


def test_a_fact_that_was_already_true_changes_nothing(rulebook, seed):
    story = Story(rulebook, seed)

    repeated = story.reviewed(story.facts + story.repeats)

    assert differences(holdings(repeated), holdings(story.reviewed(story.facts))) == {}


def test_a_merger_counts_once_however_many_facts_report_it(rulebook, seed):
    story = Story(rulebook, seed)

    reported = story.reviewed(story.facts + story.confirmations)

    assert differences(holdings(reported), holdings(story.reviewed(story.facts))) == {}


def test_an_action_after_the_weight_date_comes_out_the_same_before_or_after_the_approval(rulebook, seed):
    story = Story(rulebook, seed, shocks=False)
    actions = [fact for fact in story.facts if isinstance(fact, Action) and fact.ex_date > story.dates.fixed]
    late = [action for action in actions if action.type != "merger" or not frees_a_place(story, action)]

    recorded_after = story.reviewed([fact for fact in story.facts if fact not in late], late)

    assert differences(holdings(recorded_after), holdings(story.reviewed(story.facts))) == {}


def test_a_back_filled_review_equals_one_held_on_time(rulebook, seed):
    story = Story(rulebook, seed)
    known = [f for f in story.facts if (getattr(f, "announced", None) or f.about.day) <= story.dates.approval]

    on_time, back_filled = (story.review(story.market(facts)) for facts in (known, story.facts))

    assert back_filled.basket == on_time.basket
    assert [c.verdicts for c in back_filled.record.candidates] == [
        c.verdicts for c in on_time.record.candidates
    ]


def test_a_rule_about_a_company_covers_its_predecessors_and_its_lines(rulebook, seed):
    """A candidate that becomes a holding company is measured as before. MVBJK holds one line of each."""
    story = Story(rulebook, seed)
    day = weekdays(story.dates.selection - 40 * DAY, story.dates.selection)[3 * seed % 25]
    own = [fact for fact in story.facts if getattr(fact, "security", "") == story.candidate]
    later = [fact for fact in own if fact.KIND in ("prices", "actions") and fact.about.day >= day]
    copied = [fact for fact in own if fact.KIND in ("securities", "profiles")]
    deal = Action(day, story.candidate, "merger", Decimal(1), Decimal(1), other="HOLD")
    renamed = [
        *(f for f in story.facts if f not in later),
        *(evolve(f, security="HOLD") for f in later + copied),
        deal,
    ]

    def figures(facts, security):
        (found,) = (c for c in story.review(story.market(facts)).record.candidates if c.security == security)
        return [(v.rule, v.passed, v.figure) for v in found.verdicts if v.rule != "selection"]

    assert figures(renamed, "HOLD") == figures(story.facts, story.candidate)
    held = holdings(story.reviewed(story.facts))
    assert rulebook != "mvbjk" or not any(
        (on, "M00") in held for on, name in held if name == story.second_class
    )


def test_every_series_holds_the_same_members_in_the_same_numbers(rulebook, seed):
    """SOLGAME has no divisor, so each of its series reinvests in numbers of its own."""
    story = Story(rulebook, seed)
    market = story.reviewed(story.facts)

    price, gross, net = (holdings(market, ticker) for ticker in ("price", "gross", "net"))

    assert price.keys() == gross.keys() == net.keys()
    assert rulebook == "solgame" or differences(price, gross) | differences(price, net) == {}


def test_the_last_intraday_level_at_closing_prices_is_the_close(rulebook, seed):
    story = Story(rulebook, seed)
    facts = story.reviewed(story.facts).facts
    closing, running = Calculation(facts, "TEST"), Calculation(facts, "TEST")
    days = [day for day in closing.days() if day.date > story.base]

    for day in days:
        opening = open_session(running, day.date)
        live, end = LiveLevels(opening, ()), opening.hours.closes
        live.add(
            Tick(end, name, price)
            for name, price in facts.closes(day.date).prices(list(opening.prices)).items()
        )

        assert live.levels(end) == {ticker: figure.level for ticker, figure in day.figures.items()}, day.date
    assert len(days) > 30
