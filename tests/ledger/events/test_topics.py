"""Each kind of event says which securities it names and how it reads. A new topic needs a row here."""

import shutil
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from typing import get_args

import pytest
from attrs import evolve, fields

from ledger.events.actions import EXITS, PRICE_CHANGING, TERMS, Action, ActionType
from ledger.events.base import deliver
from ledger.events.composition import Basket, BasketLine, Decision
from ledger.events.governance import FactsRetracted
from ledger.events.market import Rate
from ledger.events.reference import Alias, Tax
from ledger.events.registry import deliveries, topics
from ledger.store import Store
from projections.descriptions import contrast

DAY = date(2024, 3, 5)
BOTH, ALL = {"ACME", "BÖ|LT"}, {"ACME", "BÖ|LT", "COG"}

# The first event of each topic in the samples. tests/samples/make.py describes that of format 1.
FIRST = {
    "ledger.v1": (set(), "format 1"),
    "securities.v1": (ALL, "3 securities: ACME, BÖ|LT, COG"),
    "aliases.v1": ({"ACME"}, "ACM: alias ACM, security ACME"),
    "taxes.v1": (set(), "2 taxes: DE, US"),
    "rates.v1": (set(), "EUR USD: 1 EUR = 1.25 USD"),
    "shares.v1": (BOTH, "2 shares: ACME, BÖ|LT"),
    "holders.v1": ({"BÖ|LT"}, "BÖ|LT State: holder State, group government, stake 0.2"),
    "limits.v1": ({"BÖ|LT"}, "BÖ|LT: limit 0.49"),
    "calendar.v1": (set(), "sessions of XNYS, 1998-01-01 to 2035-12-31"),
    "rulebook.v1": (set(), "Sample"),
    "sessions.v1": (set(), "XNYS: exchange XNYS, status early, closes_at 13:00:00"),
    "profiles.v1": (ALL, "3 profiles: ACME, BÖ|LT, COG"),
    "action.v1": ({"ACME"}, "ACME cash_dividend: amount 10"),
    "closes.v1": (ALL, "3 closes"),
    "proposal.v1": (
        ALL,
        "review: TEST base review, effective 2024-03-04: 2 members, 2 in, 0 out (back-filled)",
    ),
    "approval.v1": (set(), "proposal 22"),
    "basket.v1": (BOTH, "2 members: ACME 0.5, BÖ|LT 0.5"),
    "review.v1": (ALL, "base review: 2 members, back-filled"),
    "publication.v1": (set(), "TEST, TESTN, 2024-03-04 to 2024-03-04"),
    "ticks.v1": ({"ACME"}, "3 ticks"),
    "ticks-set-aside.v1": ({"ACME"}, "1 tick: implausible"),
    "intraday.v1": (set(), "TEST, TESTN, 14:30:00 to 14:30:30 UTC"),
    "tick-corrections.v1": ({"ACME"}, "ACME 2024-03-05T14:30:20Z: price 103"),
    "acceptance.v1": ({"ACME"}, "accepts large_move ACME"),
    "impact.v1": (set(), "proposal 37"),
    "retraction.v1": ({"ACME"}, "withdraws prices ACME on 2024-03-05"),
    "outcome.v1": (set(), "restate from 2024-03-05, for proposal 37"),
    "continuity.v1": (set(), "TEST × 0.954545454545454545454545, TESTN × 0.954545454545454545454545"),
    "revisit.v1": (set(), "proposal 53 changes facts again that the outcome in event 51 let stand"),
    "rejection.v1": (set(), "proposal 58"),
    "decision.v1": ({"BÖ|LT"}, "BÖ|LT delete: announced 2024-03-08"),
    "methodology-review.v1": (set(), "No change"),
    "judgement.v1": (set(), "Thin trading"),
    "disregarded.v1": (set(), "A second feed"),
    "deviation.v1": (set(), "Late publication (market_stress true)"),
    "identity.v1": (set(), "ops (role determiner)"),
    "complaint.v1": (set(), "C-1 (stage received)"),
    "communication.v1": (set(), "vendor (channel electronic)"),
    "recalculation.v1": (set(), "calculation revision 2 supersedes event 21, 23, 31"),
    "alias-use.v1": ({"ACME"}, "prices read through ACM as ACME"),
    "withdrawal.v1": (set(), "proposal 56"),
    "reopening.v1": (set(), "the days after 2024-01-16 are withdrawn, and can be published again"),
    "opening.v1": ({"ZERO"}, "ZERO frozen: price 8"),
    "selection.v1": ({"ACME", "ZERO"}, "2024-01 review: 2 members, ahead of their weights"),
}


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    found = {}
    for sample in sorted((Path(__file__).parents[2] / "samples").glob("*/ledger.db")):
        with Store(shutil.copy(sample, tmp_path_factory.mktemp("sample"))) as store:
            found = {row.topic: row.event() for row in reversed(list(store.log().rows()))} | found
    return found


@pytest.mark.parametrize("topic", topics())
def test_every_topic_names_its_securities_and_reads_as_a_line(first, topic):
    assert (set(first[topic].named_securities()), first[topic].describe()) == FIRST[topic]


@pytest.mark.parametrize(
    ("fact", "recorded", "withdrawn"),
    [
        (Action(DAY, "ACME", "spin_off", other="CUB"), {"ACME", "CUB"}, {"ACME", "CUB"}),
        (Action(DAY, "ACME", "merger", other="BOLT"), {"ACME", "BOLT"}, {"ACME"}),
        (Basket("TEST", DAY, (BasketLine("ACME"),), reserves=("BOLT",)), {"ACME", "BOLT"}, set()),
        (Decision("TEST", DAY, "substitute", "ACME", "BOLT"), {"ACME", "BOLT"}, {"ACME"}),
        (Decision("TEST", DAY, "cease"), set(), set()),
        (Alias(DAY, "AAA", "ACME"), {"ACME"}, set()),
        (Tax(DAY, "US", Decimal("0.3")), set(), set()),
        (Rate(DAY, "EUR", "USD", Decimal(1)), set(), set()),
    ],
)
def test_a_fact_names_every_party_and_its_retraction_those_in_its_address(fact, recorded, withdrawn):
    assert set(deliver([fact])[0].named_securities()) == recorded
    assert set(FactsRetracted((fact.address,)).named_securities()) == withdrawn


@pytest.mark.parametrize("kind", sorted(deliveries().keys() - {"rulebook", "baskets"}))
def test_a_correction_of_any_term_reads_differently(first, kind):
    """The approver sees only these words, so a term that they leave out is changed unseen."""
    fact = first[deliveries()[kind].TOPIC].unpack()[0]
    others = {Decimal: Decimal(7), str: "other", date: date(2030, 1, 2), time: time(14)}
    changed = [
        evolve(fact, **{term.name: value})
        for term in fields(type(fact))
        for shape, value in others.items()
        if shape in (term.type, *get_args(term.type))
    ]
    contrasts = [contrast(fact, new) for new in changed if new.address == fact.address]

    assert contrasts
    assert [was for was, becomes in contrasts if was == becomes] == []


def test_every_type_of_action_has_its_terms_and_a_family():
    assert list(get_args(ActionType)) == list(TERMS)
    assert PRICE_CHANGING | EXITS | {"takeover_bid", "emergence", "dividend_true_up"} == set(TERMS)
