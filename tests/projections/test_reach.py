import os
import random
from datetime import date
from decimal import Decimal

import pytest

from ledger.events.base import deliver
from ledger.events.governance import FactsRetracted
from ledger.events.market import Close
from projections.calculation import Calculation
from projections.facts import Facts
from projections.reach import departs_from
from tests.reference import generator
from tests.support import histories

SEEDS = range(int(os.environ.get("INDEX_LEDGER_SEEDS", "1")))
EARLY = "[actions]\nearly_deletion_days = 2\n"


def started(market, toml=""):
    market.adopt("2024-03-04", toml=toml)
    market.closes("2024-03-04", ACME=100, BOLT=50, OTHER=10)
    market.shares("2024-03-04", ACME=10, BOLT=20)
    return len(market.rows)


def test_a_close_reaches_its_own_day_if_the_index_names_the_security(market):
    before = started(market)
    market.closes("2024-03-05", OTHER=11)
    assert departs_from(market.log, before, "TEST") == date.max

    market.closes("2024-03-06", ACME=101)
    assert departs_from(market.log, before, "TEST") == date(2024, 3, 6)
    assert departs_from(market.log.at(before), len(market.rows), "TEST") == date(2024, 3, 6)


def test_a_former_member_and_a_reserve_still_count(market):
    started(market)
    market.shares("2024-03-11", reserves=["OTHER"], ACME=10)

    for security in ("BOLT", "OTHER"):
        late = deliver([Close(date(2024, 3, 5), security, Decimal(1))])
        assert departs_from(market.log.plus(late), len(market.rows), "TEST") == date(2024, 3, 5)


def test_a_chain_of_corporate_actions_brings_an_outsider_within_reach(market):
    started(market)
    market.action("2024-05-01", "ACME", "spin_off", held=1, received=1, other="CHILD")
    market.action("2024-06-03", "CHILD", "merger", held=1, received=1, other="OTHER")
    withdrawn = FactsRetracted((Close(date(2024, 3, 4), "OTHER", Decimal(10)).address,))

    assert departs_from(market.log.plus([withdrawn]), len(market.rows), "TEST") == date(2024, 3, 4)


@pytest.mark.parametrize(
    ("toml", "kind", "terms", "looks_ahead"),
    [
        ("", "delisting", {}, False),
        (EARLY, "delisting", {}, True),
        (EARLY, "cash_dividend", {"amount": 1}, False),
        ("", "spin_off", {"held": 1, "received": 1, "other": "OTHER"}, True),
    ],
)
def test_an_action_reaches_before_its_day_only_where_a_rule_looks_ahead(
    market, toml, kind, terms, looks_ahead
):
    before = started(market, toml)
    market.action("2024-06-03", "ACME", kind, **terms)

    assert departs_from(market.log, before, "TEST") == (date(2024, 5, 3) if looks_ahead else date(2024, 6, 3))


def test_another_index_s_basket_reaches_nothing(market):
    before = started(market)
    market.adopt("2024-03-04", index="NEXT")
    market.shares("2024-03-04", "NEXT", ACME=1)

    assert departs_from(market.log, before, "TEST") == date.max


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", histories.RULEBOOKS)
def test_no_change_shows_before_the_day_that_it_is_said_to_reach(market, name, seed):
    draw, generated = random.Random(f"{name}{seed}"), generator.Market(seed)
    market.record(*generated.facts)
    histories.adopt(market, name)
    log, shown = market.log, 0

    def course(log):
        return histories.course(Calculation(Facts(log), "TEST"), date.min, generator.LAST)[0]

    was = course(log)
    for _ in range(15):
        changes = histories.random_change(draw, Facts(log), generated)
        changed = log.plus(change.event for change in changes)
        first, now = departs_from(changed, log.stored, "TEST"), course(changed)
        assert [day for day in now if day[0] < first] == [day for day in was if day[0] < first], changes
        shown += now != was
    assert shown
