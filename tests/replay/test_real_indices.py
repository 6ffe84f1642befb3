"""Real data through the command line, against figures that others published."""

import csv
from decimal import Decimal

import pytest


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_moex_russia_index_is_met_from_its_first_divisor_alone(desk, market_data):
    folder = market_data / "imoex"
    official = rows(folder / "published.csv")
    desk.adopt(f"""
        id = "IMOEX"
        name = "MOEX Russia"
        base_date = {official[0]["date"]}
        base_divisor = {official[0]["divisor"]}
        calendar = "XMOS"
        series = [{{ ticker = "IMOEX", currency = "RUB" }}]
    """)
    desk.run(f"import securities {folder}/securities.csv")
    desk.run(f"import prices {folder}/prices.csv")
    desk.run(f"import baskets {folder}/baskets.csv --index IMOEX --reason 'as the exchange set them'")

    ours = desk.csv("levels IMOEX")

    assert [row["date"] for row in ours] == [row["date"] for row in official]
    pairs = list(zip(ours, official, strict=True))
    gaps = [abs(Decimal(mine["level"]) - Decimal(theirs["level"])) for mine, theirs in pairs]
    assert gaps.count(0) >= 248
    assert max(gaps) <= Decimal("0.01")
    assert max(abs(Decimal(a["divisor"]) / Decimal(b["divisor"]) - 1) for a, b in pairs) < Decimal("1e-11")
    desk.publish(official[-1]["date"], "IMOEX", accepting=["missing_price"])  # LNTA lacks three closes.
    assert desk.json("verify")["levels"] == 250


@pytest.mark.parametrize("stock", ["AAPL", "KO", "MSFT"])
def test_a_gross_index_of_one_stock_meets_the_vendors_total_return(desk, market_data, stock):
    folder = market_data / "total-return"
    adjusted = {
        r["date"]: r["adjusted_close"] for r in rows(folder / "vendor-adjusted.csv") if r["security"] == stock
    }
    first, last = min(adjusted), max(adjusted)
    desk.adopt(f"""
        id = "ONE"
        name = "One stock"
        base_date = {first}
        base_value = 1000000
        calendar = "XNYS"
        series = [{{ ticker = "ONE", currency = "USD", returns = "gross" }}]
    """)
    for kind in ("securities", "prices", "actions"):
        desk.run(f"import {kind} {folder}/{kind}.csv")
    desk.load(
        "baskets", f"effective_date,security,weight\n{first},{stock},1\n", "--index ONE --reason launch"
    )

    ours = Decimal(desk.levels(series="ONE")[last]) / 1000000

    vendors = Decimal(adjusted[last]) / Decimal(adjusted[first])
    assert abs(ours / vendors - 1) * 10_000 < Decimal("0.05")
