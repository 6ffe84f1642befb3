from datetime import date
from decimal import Decimal

import pytest

from ledger.events.candidates import HolderBlock
from ledger.intake.rulebooks import load_rulebook
from projections.companies.free_float import free_float

RULES = {name: load_rulebook(name)[0].review.free_float for name in ("wagr", "mvbjk")}


@pytest.mark.parametrize(
    ("rulebook", "holders", "limit", "factor"),
    [
        ("wagr", ["corporate 0.10"], None, "1"),
        ("wagr", ["corporate 0.1001"], None, "0.8999"),
        ("wagr", ["corporate 0.06", "corporate 0.05"], None, "0.89"),
        ("wagr", ["corporate 0.06", "corporate 0.0499"], None, "1"),
        ("wagr", ["corporate 0.08", "government 0.08"], None, "1"),
        ("wagr", ["insider 0.04 family", "insider 0.04 family", "insider 0.04 board"], None, "0.88"),
        ("wagr", ["other 0.30"], None, "1"),
        ("wagr", ["government 0.30"], "0.49", "0.49"),
        ("mvbjk", ["corporate 0.05"], None, "1"),
        ("mvbjk", ["corporate 0.0501", "government 0.20", "insider 0.04"], None, "0.7499"),
        ("mvbjk", ["insider 0.03 family", "insider 0.03 family"], None, "0.94"),
        ("mvbjk", ["corporate 0.30"], "0.49", "0.49"),
        ("mvbjk", ["corporate 0.60"], "0.49", "0.40"),
    ],
)
def test_closely_held_shares_and_foreign_limits_reduce_the_float(rulebook, holders, limit, factor):
    blocks = [
        HolderBlock(date(2024, 1, 2), "ACME", f"holder {at}", group, Decimal(stake), *related)
        for at, (group, stake, *related) in enumerate(map(str.split, holders))
    ]

    assert free_float(RULES[rulebook], blocks, limit and Decimal(limit)) == Decimal(factor)
