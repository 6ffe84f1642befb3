"""Real data through the command line, against figures that others published."""

import csv
from datetime import date, timedelta
from decimal import Decimal

import pytest


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def import_files(desk, folder, *kinds):
    for kind in kinds:
        desk.run(f"import {kind} {folder}/{kind}.csv")


def level_gaps(ours, official):
    """How far our level is from the official one, by date. Both must have the same days."""
    assert [row["date"] for row in ours] == [row["date"] for row in official]
    return {
        mine["date"]: abs(Decimal(mine["level"]) - Decimal(theirs["level"]))
        for mine, theirs in zip(ours, official, strict=True)
    }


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
    import_files(desk, folder, "securities", "prices")
    desk.run(f"import baskets {folder}/baskets.csv --index IMOEX --reason 'as the exchange set them'")

    ours = desk.csv("levels IMOEX")

    gaps = list(level_gaps(ours, official).values())
    assert gaps.count(0) >= 248
    assert max(gaps) <= Decimal("0.01")
    pairs = zip(ours, official, strict=True)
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
    import_files(desk, folder, "securities", "prices", "actions")
    desk.load(
        "baskets", f"effective_date,security,weight\n{first},{stock},1\n", "--index ONE --reason launch"
    )

    ours = Decimal(desk.levels(series="ONE")[last]) / 1000000

    vendors = Decimal(adjusted[last]) / Decimal(adjusted[first])
    assert abs(ours / vendors - 1) * 10_000 < Decimal("0.05")


def test_dividends_reinvested_at_the_close_meet_the_moex_gross_and_net_indices(desk, market_data):
    folder, imoex = market_data / "moex-total-return", market_data / "imoex"
    desk.run(f"adopt {folder}/rulebook.toml")
    import_files(desk, folder, "securities", "fx", "taxes")
    import_files(desk, imoex, "prices")
    import_files(desk, folder, "actions")
    desk.run(f"import baskets {imoex}/baskets.csv --index MOEXTR --reason 'as the exchange set them'")

    gross = level_gaps(desk.csv("levels MCFTR"), rows(folder / "published-gross.csv"))
    net = level_gaps(desk.csv("levels MCFTRR"), rows(folder / "published-net.csv"))

    assert len(gross) == len(net) == 250
    # The exchange chains rounded levels, so a few cents build up.
    assert max(gross.values()) <= Decimal("0.05")
    assert max(net.values()) <= Decimal("0.05")


def test_the_dow_is_met_through_three_spin_offs_and_a_split_on_the_night_of_a_replacement(desk, market_data):
    folder = market_data / "dow-spin-offs"
    desk.run(f"adopt {folder}/rulebook.toml")
    import_files(desk, folder, "securities", "prices", "actions")
    desk.run(f"import baskets {folder}/baskets.csv --index DJIA --reason 'the members of the day'")

    ours = desk.csv("levels DJIA")

    gaps = level_gaps(ours, rows(folder / "published.csv"))
    assert len(gaps) == 897
    # On these two days the vendor's prices were read before the closes were final.
    assert [day for day, gap in gaps.items() if gap] == ["2023-04-11", "2024-01-03"]
    official = {row["date"]: Decimal(row["divisor"]) for row in rows(folder / "published-divisors.csv")}
    assert len(official) == 3
    assert {r["date"]: round(Decimal(r["divisor"]), 14) for r in ours if r["date"] in official} == official


def test_the_rouble_index_in_dollars_meets_the_rts_index(desk, market_data):
    folder = market_data / "rts-currency"
    desk.run(f"adopt {folder}/rulebook.toml")
    import_files(desk, folder, "securities", "prices", "fx")
    desk.run(f"import baskets {folder}/baskets.csv --index RTSI --reason 'the rouble index as one line'")

    gaps = level_gaps(desk.csv("levels RTSI"), rows(folder / "published.csv"))

    assert len(gaps) == 81  # Two of them are working Saturdays.
    assert max(gaps.values()) == 0


@pytest.mark.parametrize("treatment", ["take_up", "rights_value"])
def test_a_rights_issue_adjusts_the_price_by_the_exchanges_factor(desk, market_data, treatment):
    (notice,) = rows(market_data / "rights-factors" / "published.csv")
    stock, ex_date = notice["security"], notice["ex_date"]
    eve = date.fromisoformat(ex_date) - timedelta(days=1)
    desk.adopt(f"""
        id = "ONE"
        name = "One stock"
        base_date = {eve}
        base_value = 1000
        series = [{{ ticker = "ONE", currency = "INR" }}]
        actions.rights = "{treatment}"
    """)
    desk.load("securities", f"security,name,currency\n{stock},{stock},INR\n")
    desk.closes(eve, **{stock: notice["close"]})
    desk.load("baskets", f"effective_date,security,weight\n{eve},{stock},1\n", "--index ONE --reason launch")
    terms = f"{notice['held']},{notice['received']},{notice['price']}"
    desk.load("actions", f"ex_date,security,type,held,received,price\n{ex_date},{stock},rights,{terms}\n")
    desk.closes(ex_date, **{stock: 300})  # Any close will do: the factor is set at the open.

    (step,) = [step for step in desk.csv("divisors ONE") if step["cause"] == "rights"]

    factor = Decimal(step["price_after"]) / Decimal(step["price_before"])
    assert round(factor, 6) == Decimal(notice["factor"])
