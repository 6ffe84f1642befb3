"""Any run of imports, publications, corrections and outcomes, against a model of what may change."""

import shutil
import tempfile
from datetime import date, timedelta
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from ledger.store import Store
from replay.evidence.verify import verify
from replay.levels import levels
from tests.support.desk import Desk, prices_text

DAYS = [day for n in range(60) if (day := date(2024, 3, 4) + timedelta(n)).weekday() < 5]
VIEWS = ("replayed", "published", "first-published")
prices = st.integers(80, 120)
outcomes = st.sampled_from(["restate", "forward", "stand"])


class Administrator(RuleBasedStateMachine):
    @initialize()
    def launch(self):
        self.desk = Desk(Path(tempfile.mkdtemp())).start('[corrections]\noutcome = "choose"')
        self.store = Store(self.desk.db)
        self.priced, self.approved, self.seen = 1, [], {}
        self.stands_through = date.min
        self.load_a_day(104, 51, rebalance=True)
        self.load_a_day(99, 52, rebalance=False)
        self.publish()

    def teardown(self):
        if hasattr(self, "desk"):
            self.store.close()
            shutil.rmtree(self.desk.folder)

    def view(self, view, position=None):
        return {one.date: one for one in levels(self.store, self.store.log(position), "TEST", view=view)}

    def past_day(self, data):
        return data.draw(st.sampled_from(DAYS[1 : self.priced]))

    @rule(acme=prices, bolt=prices, rebalance=st.booleans())
    def load_a_day(self, acme, bolt, rebalance):
        day = DAYS[self.priced]
        self.desk.closes(day, ACME=acme, BOLT=bolt)
        if rebalance:
            basket = f"effective_date,security,weight\n{day},ACME,0.3\n{day},BOLT,0.7\n"
            self.desk.load("baskets", basket, "--index TEST --reason review")
        self.priced += 1

    @rule()
    def publish(self):
        before = self.view("published")
        # Random closes may jump, repeat or be retracted, so any warning is accepted.
        self.desk.run(f"publish TEST --through {DAYS[self.priced - 1]} --accept-warnings --reason random")
        after, replayed = self.view("published"), self.view("replayed")
        assert after == {day: before.get(day, level) for day, level in replayed.items()}

    @rule(data=st.data(), price=prices, outcome=outcomes)
    def replace_a_close(self, data, price, outcome):
        self.settle(f"correct prices {self.desk.file(prices_text(self.past_day(data), ACME=price))}", outcome)

    @rule(data=st.data(), outcome=outcomes)
    def retract_a_close(self, data, outcome):
        named = self.desk.file(f"date,security\n{self.past_day(data)},ACME\n")
        self.settle(f"correct prices {named} --retract", outcome)

    @rule(data=st.data(), outcome=outcomes)
    def add_a_missed_dividend(self, data, outcome):
        late = self.desk.file(
            f"ex_date,security,type,amount\n{self.past_day(data)},BOLT,special_dividend,1\n"
        )
        self.settle(f"correct actions {late}", outcome)

    @precondition(lambda self: self.approved)
    @rule(data=st.data(), outcome=outcomes)
    def undo_a_correction(self, data, outcome):
        self.settle(f"undo {data.draw(st.sampled_from(self.approved))}", outcome)

    def settle(self, line, outcome):
        result = self.desk.attempt(f"{line} --reason x")
        if result.status:
            assert any(words in result.err for words in ("nothing to", "Remove that row")), result.err
            return
        proposal, before, first = self.desk.position, self.view("published"), self.view("first-published")
        shown = self.desk.json(f"impact {proposal}")["impact"]["indices"]
        self.desk.approve(proposal, f"--outcome {outcome} --override")
        self.approved.append(proposal)
        days = {
            day["date"]: day["corrected"] for index in shown for one in index["series"] for day in one["days"]
        }
        expected = {str(day): str(one.level) for day, one in before.items()} | (
            days if outcome == "restate" else {}
        )
        assert {str(day): str(one.level) for day, one in self.view("published").items()} == expected
        assert self.view("first-published") == first
        if days and outcome != "restate":
            self.stands_through = max(before)

    @invariant()
    def the_ledger_verifies(self):
        assert verify(self.store).failures == []

    @invariant()
    def published_levels_are_the_replayed_ones_unless_an_outcome_let_them_stand(self):
        replayed = self.view("replayed")
        assert all(
            level == replayed[day]
            for day, level in self.view("published").items()
            if day > self.stands_through
        )

    @invariant()
    def every_earlier_view_is_unchanged(self):
        self.seen.setdefault(self.desk.position, [self.view(view) for view in VIEWS])
        for position, views in self.seen.items():
            assert [self.view(view, position) for view in VIEWS] == views


TestAdministrator = Administrator.TestCase
TestAdministrator.settings = settings(max_examples=6, stateful_step_count=12)
