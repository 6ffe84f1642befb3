"""Withholding must never change a figure, however finely the market's events are cut."""

import os

import pytest

from ledger.archive import MemoryArchive
from ledger.log import Log
from projections.calculation import Calculation
from projections.facts import Facts
from replay.evidence.scope import Scope
from tests.reference import generator

SEEDS = range(int(os.environ.get("INDEX_LEDGER_SEEDS", "1")))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("rulebook", ["wagr", "solgame", "akgame", "mvbjk", "stream"])
def test_the_events_in_scope_give_the_same_days_as_the_whole_ledger(market, rulebook, seed):
    for fact in generator.Market(seed).facts:
        market.record(fact)
    market.closes(generator.BASE, UNRELATED=1)
    market.adopt(generator.BASE, rulebook, "reviews = false")
    entries = [row.entry() for row in market.rows]

    held = [market.rows[entry.position - 1] for entry in Scope.of("TEST", entries).select(entries)]

    enclosed = Log(MemoryArchive(held, len(entries)), len(entries))
    days = list(Calculation(market.facts, "TEST").days())
    assert list(Calculation(Facts(enclosed), "TEST").days()) == days
    assert len(days) > 20
    assert "UNRELATED" not in Facts(enclosed).securities
