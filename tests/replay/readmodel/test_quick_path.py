"""Through seeded days of imports, publications and corrections, the quick path equals a cold replay."""

import os
import random
from contextlib import suppress
from datetime import date
from itertools import cycle, pairwise

import pytest

from ledger.errors import CalculationError, RefusedError
from ledger.events.base import Source, deliver
from ledger.store import Store
from projections.calculation import Calculation
from projections.calculation.engine import from_the_base
from projections.corrections.impact import assess_each
from projections.facts import Facts
from projections.publications import published_through, standing
from projections.verification.index import check_index
from replay.governance.approve import EVERY_INDEX, approve
from replay.governance.propose import assess, propose
from replay.operations.publish import publish
from replay.readmodel.adjustments import adjustments_back
from replay.readmodel.snapshots import resume
from replay.readmodel.upkeep import rebuild
from tests.reference import generator
from tests.support import histories, sql

SEEDS = range(int(os.environ.get("INDEX_LEDGER_SEEDS", "1")))
TABLES = ("levels", "holdings", "divisors", "publications", "snapshots")
STAGES = (date(2024, 4, 9), date(2024, 4, 24), generator.LAST)


class Trial:
    def __init__(self, market, db, name, seed):
        self.draw, self.generated = random.Random(f"{name}{seed}"), generator.Market(seed)
        self.store, self.db, self.resumed = Store.create(db, "ops"), db, 0
        histories.adopt(market, name)
        self.record([row.event() for row in market.rows])

    def record(self, events):
        with self.store.transaction("ops") as transaction:
            transaction.record(events, Source("test"))

    def run(self, after, through):
        """Closes and rates arrive day by day. All else is known from the start."""
        daily = [fact for fact in self.generated.facts if fact.KIND in ("prices", "fx")]
        others = [fact for fact in self.generated.facts if fact.KIND not in ("prices", "fx")]
        self.record(deliver([f for f in daily if after < f.day <= through] + others * (after == date.min)))
        with suppress(CalculationError, RefusedError):
            publish(self.store, ["TEST"], through, "ops", accept_warnings=True, reason="random data")

    def correct(self, outcome):
        """Random changes are tried until one moves a published level."""
        for _ in range(40):
            with suppress(RefusedError):
                with self.store.transaction("ops") as transaction:
                    log, today = transaction.log, transaction.now.date()
                    changes = histories.random_change(self.draw, Facts(log), self.generated)
                    events = [change.event for change in changes]
                    self.compare(log.plus(events))
                    impact = assess(None, log, events, today)
                    assert assess(self.store, log, events, today) == impact
                    cold = assess_each(
                        from_the_base, log, [one.index for one in impact.indices], events, today, False
                    )
                    assert [found for found, _ in cold] == impact.indices
                    if not any(one.policy and not one.warnings for one in impact.indices):
                        continue
                    number = propose(self.store, transaction, "correction", "test", changes, "error").proposal
                return approve(self.store, number, "committee", "checked", {EVERY_INDEX: outcome}, True)
        raise AssertionError("no change moved a published level")

    def compare(self, log):
        facts, first = Facts(log), self.draw.choice(generator.DAYS)
        if not facts.indices():
            return
        carried = published_through(log, "TEST") or date.min
        tickers = self.draw.choice([None, facts.rules("TEST").tickers[-1:]])
        quick, cold = resume(self.store, facts, "TEST", first, tickers), Calculation(facts, "TEST", tickers)
        self.resumed += quick.started
        expected = histories.course(cold, first, carried)
        assert histories.course(quick, first, carried) == expected
        if not expected[1]:
            ticker = cold.tickers[0]
            back = [list(adjustments_back(s, facts, "TEST", ticker, first)) for s in (self.store, None)]
            assert back[0] == back[1]

    def compare_views(self):
        log = self.store.log()
        self.compare(log)
        self.compare(log.as_known(self.draw.randint(log.stored // 2, log.stored)))
        self.compare(log.without(one.position for one in standing(log, "TEST")[-1:]))

    def tables(self):
        return {t: sorted(sql.execute(self.db, f"SELECT * FROM ledger_{t}"), key=repr) for t in TABLES}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", histories.RULEBOOKS)
def test_the_quick_path_equals_a_cold_replay(market, tmp_path, name, seed):
    trial = Trial(market, tmp_path / "ledger.db", name, seed)
    outcomes = cycle(trial.draw.sample(["restate", "forward", "stand"], 3))

    with trial.store as store:
        for after, through in pairwise([date.min, *STAGES]):
            trial.run(after, through)
            trial.compare_views()
            outcome = next(outcomes)
            assert [done.outcome for done in trial.correct(outcome).outcomes] == [outcome]
            trial.compare_views()
        kept_up = trial.tables()
        rebuild(store)

        assert trial.tables() == kept_up
        assert trial.resumed >= 3
        assert check_index(store.log(), "TEST").failures == []
