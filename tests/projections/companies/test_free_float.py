from datetime import date
from decimal import Decimal

import pytest

from ledger.events.candidates import ForeignLimit, HolderBlock
from projections.companies.history import Companies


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
def test_closely_held_shares_and_foreign_limits_reduce_the_float(market, rulebook, holders, limit, factor):
    rules, day = market.adopt("2024-01-02", rulebook), date(2024, 1, 2)
    market.security("ACME")
    for at, (group, stake, *related) in enumerate(map(str.split, holders)):
        market.record(HolderBlock(day, "ACME", f"holder {at}", group, Decimal(stake), *related))
    if limit:
        market.record(ForeignLimit(day, "ACME", Decimal(limit)))

    assert Companies(market.facts, rules)["ACME"].free_float(day).factor == Decimal(factor)
