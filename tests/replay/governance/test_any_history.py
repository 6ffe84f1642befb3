"""Any run of imports, publications, proposals and outcomes, against a model of what may change."""

import json
import os
import shutil
import tempfile
from datetime import date, timedelta
from pathlib import Path

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from ledger.store import Store
from projections.publications import published_through
from replay.evidence.pack.building import build_pack
from replay.evidence.verify import verify
from replay.governance.documents import documents
from replay.levels import levels
from tests.support.desk import Desk, prices_text

DAYS = [day for n in range(25) if (day := date(2024, 3, 4) + timedelta(n)).weekday() < 5]
VIEWS = ("replayed", "published", "first-published")
HEAD = (
    'id = "TEST"\nname = "Test"\nbase_date = 2024-03-04\nseries = [{ ticker = "TEST", currency = "USD" }]\n'
)
SETTINGS = """
calendar = "XNYS"
reviews = true

[corrections]
outcome = "choose"

[review.schedule]
months = [3]
implementation = { rule = "nth_weekday", nth = 1, weekday = "thursday" }
selection = { rule = "offset", of = "implementation", days_before = 2 }
"""
NOTHING_TO_PROPOSE = (
    "nothing to",
    "Remove that row",
    "no longer stands",
    "closes end on",
    "leaves no member",
)
prices = st.integers(80, 120)
outcomes = st.sampled_from(["restate", "forward", "stand"])
at_once = st.one_of(st.none(), outcomes)
"""The outcome with which a proposal is approved at once, or None to leave it pending."""


class Administrator(RuleBasedStateMachine):
    @initialize()
    def launch(self):
        self.desk = Desk(Path(tempfile.mkdtemp())).start(SETTINGS)
        self.desk.load(
            "profiles", "date,index,security,revenue_share\n2024-03-04,TEST,ACME,1\n2024-03-04,TEST,BOLT,1\n"
        )
        self.store = Store(self.desk.db)
        self.priced, self.seen, self.issued = 1, {}, {}
        self.stands_through = date.min
        self.facts, self.pending = {}, {}
        """What approvals have made of each corrected fact, and what each pending proposal found and wants."""
        self.load_a_day(104, 51, rebalance=True)
        self.load_a_day(99, 52, rebalance=False)
        self.publish()

    def teardown(self):
        if hasattr(self, "desk"):
            try:
                assert build_pack(self.store.log(), "TEST").levels >= 3
            finally:
                self.store.close()
                shutil.rmtree(self.desk.folder)

    def view(self, view, position=None):
        return {one.date: one for one in levels(self.store, self.store.log(position), "TEST", view=view)}

    def past_day(self, data):
        return data.draw(st.sampled_from(DAYS[1 : self.priced]))

    @precondition(lambda self: self.priced < len(DAYS))
    @rule(acme=prices, bolt=prices, rebalance=st.booleans())
    def load_a_day(self, acme, bolt, rebalance):
        day = DAYS[self.priced]
        self.desk.closes(day, ACME=acme, BOLT=bolt)
        if rebalance and not 3 <= self.priced <= 6:  # A basket on those days could decide the review.
            basket = f"effective_date,security,weight\n{day},ACME,0.3\n{day},BOLT,0.7\n"
            self.desk.load("baskets", basket, "--index TEST --reason review")
        self.priced += 1

    @rule()
    def publish(self):
        before, through = self.view("published"), self.published_through()
        # Random closes may jump, repeat or be retracted, so any warning is accepted.
        line = f"publish TEST --through {DAYS[self.priced - 1]} --accept-warnings --reason random"
        if "no decision on its review" in (result := self.desk.attempt(line)).err:
            self.review("", "restate")
            before, through = self.view("published"), self.published_through()
            result = self.desk.attempt(line)
        assert result.status == 0 or "no decision on its review" in result.err, result.err
        after, replayed = self.view("published"), self.view("replayed")
        new = {day: level for day, level in replayed.items() if day > through and not result.status}
        assert after == before | new

    def published_through(self):
        return published_through(self.store.log(), "TEST") or date.min

    @rule(data=st.data(), price=prices, outcome=at_once)
    def replace_a_close(self, data, price, outcome):
        day = self.past_day(data)
        self.propose(f"correct prices {self.desk.file(prices_text(day, ACME=price))}", outcome)

    @rule(data=st.data(), outcome=at_once)
    def retract_a_close(self, data, outcome):
        named = self.desk.file(f"date,security\n{self.past_day(data)},ACME\n")
        self.propose(f"correct prices {named} --retract", outcome)

    @precondition(lambda self: self.priced > 3)
    @rule(outcome=at_once)
    def retract_the_last_day(self, outcome):
        named = self.desk.file("date,security\n{0},ACME\n{0},BOLT\n".format(DAYS[self.priced - 1]))
        self.propose(f"correct prices {named} --retract", outcome)

    @rule(data=st.data(), outcome=at_once)
    def add_a_missed_dividend(self, data, outcome):
        late = self.desk.file(
            f"ex_date,security,type,amount\n{self.past_day(data)},BOLT,special_dividend,1\n"
        )
        self.propose(f"correct actions {late}", outcome)

    @rule(data=st.data(), outcome=at_once)
    def close_the_exchange(self, data, outcome):
        closed = self.desk.file(f"date,exchange,status\n{self.past_day(data)},XNYS,closed\n")
        self.propose(f"correct sessions {closed}", outcome)

    @rule(value=st.sampled_from([100, 1000]), fee=st.sampled_from(["0", "0.036"]), outcome=at_once)
    def correct_the_rulebook(self, value, fee, outcome):
        text = f"{HEAD}base_value = {value}\n{SETTINGS}\n[fee]\nrate = {fee}\n"
        self.propose(f"correct rulebook {self.desk.file(text, 'corrected.toml')}", outcome)

    @rule(choice=st.sampled_from(["", "--exclude BOLT", "--no-change"]), outcome=at_once)
    def review(self, choice, outcome):
        self.propose(f"review TEST 2024-03 --propose --replace --actor ops {choice}", outcome)

    @precondition(lambda self: self.issued)
    @rule(data=st.data(), outcome=at_once)
    def undo_a_proposal(self, data, outcome):
        self.propose(f"undo {data.draw(st.sampled_from(sorted(self.issued)))}", outcome)

    @precondition(lambda self: self.pending)
    @rule(data=st.data(), outcome=outcomes)
    def approve_a_pending_proposal(self, data, outcome):
        self.approve(data.draw(st.sampled_from(sorted(self.pending))), outcome)

    @precondition(lambda self: self.pending)
    @rule(data=st.data(), line=st.sampled_from(["withdraw {}", "reject {} --actor committee"]))
    def drop_a_pending_proposal(self, data, line):
        number, views = data.draw(st.sampled_from(sorted(self.pending))), [self.view(view) for view in VIEWS]
        self.desk.run(f"{line.format(number)} --reason x")
        del self.pending[number]
        assert [self.view(view) for view in VIEWS] == views

    def propose(self, line, outcome):
        result = self.desk.attempt(f"{line} --reason x --format json")
        if result.status:
            assert any(words in result.err for words in NOTHING_TO_PROPOSE), result.err
            return
        number = json.loads(result.out)["proposal"]
        changes = self.desk.json(f"impact {number}")["impact"]["facts"]
        self.pending[number] = {one["fact"]: self.facts.get(one["fact"]) for one in changes}
        if outcome:
            self.approve(number, outcome)

    def approve(self, number, outcome):
        found, before, first = self.pending[number], self.view("published"), self.view("first-published")
        shown = self.desk.json(f"impact {number}")
        result = self.desk.attempt(
            f"approve {number} --actor committee --reason x --outcome {outcome} --override"
        )
        if result.status:
            # Only a later approval can have overtaken it, or for a review a later close.
            is_overtaken = any(self.facts.get(fact) != by for fact, by in found.items())
            assert is_overtaken or shown["kind"] == "review", result.err
            return
        del self.pending[number]
        self.facts |= dict.fromkeys(found, number)
        self.issued[number] = documents(self.store, self.store.log(), number)
        series = (one for index in shown["impact"]["indices"] for one in index["series"])
        days = {day["date"]: day["corrected"] for one in series for day in one["days"]}
        expected = {str(day): str(one.level) for day, one in before.items()} | (
            days if outcome == "restate" else {}
        )
        now = {str(day): str(one.level) for day, one in self.view("published").items()}
        assert now == {day: level for day, level in expected.items() if level}
        assert self.view("first-published").items() >= first.items()
        if days and outcome != "restate":
            self.stands_through = self.published_through()

    @invariant()
    def the_ledger_verifies(self):
        assert verify(self.store, reviews=True).failures == []

    @invariant()
    def published_levels_are_the_replayed_ones_unless_an_outcome_let_them_stand(self):
        replayed, published = self.view("replayed"), self.view("published")
        assert all(level == replayed[day] for day, level in published.items() if day > self.stands_through)

    @invariant()
    def every_earlier_view_is_unchanged(self):
        self.seen.setdefault(self.desk.position, [self.view(view) for view in VIEWS])
        for position, views in self.seen.items():
            assert [self.view(view, position) for view in VIEWS] == views

    @invariant()
    def what_was_issued_stays_as_issued(self):
        log = self.store.log()
        assert {number: documents(self.store, log, number) for number in self.issued} == self.issued


TestAdministrator = Administrator.TestCase
TestAdministrator.settings = settings(
    max_examples=int(os.environ.get("INDEX_LEDGER_SEEDS", "1")) * 6,
    stateful_step_count=16,
    phases=[Phase.generate],
)
