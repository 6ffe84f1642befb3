"""AKGAME on real closes, through the command line, against the reference."""

import csv
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from ledger.events.actions import Action
from ledger.events.composition import Basket, BasketLine
from ledger.events.market import Close, Rate
from ledger.events.publication import LevelsPublished
from ledger.events.reference import Security, Tax
from ledger.store import Store
from tests.reference.history import History
from tests.reference.index import calculate
from tests.reference.rules import RULES, half_up
from tests.support.desk import Desk

BASE, LAST = date(2021, 10, 22), date(2023, 5, 31)
MEMBERS = ["ATVI", "CRSR", "EA", "NTDOY", "NTES", "SONY", "TCEHY", "TTWO", "UBSFY", "ZNGA"]
# The day after the first business day of each March and September.
EFFECTIVE = [BASE, date(2022, 3, 2), date(2022, 9, 2), date(2023, 3, 2)]
HOLIDAYS = {
    "XNYS": "2021-11-25 2021-12-24 2022-01-17 2022-02-21 2022-04-15 2022-05-30 2022-06-20 2022-07-04 "
    "2022-09-05 2022-11-24 2022-12-26 2023-01-02 2023-01-16 2023-02-20 2023-04-07 2023-05-29",
    "XPAR": "2022-04-15 2022-04-18 2022-12-26 2023-04-07 2023-04-10 2023-05-01",
}


def reference(folder, *price_files):
    """Level and divisor by day, from the files as the csv module reads them. A later close replaces one."""

    def rows(name):
        with (folder / name).open() as file:
            return [row for row in csv.DictReader(file) if row.get("security", "EA") in MEMBERS]

    day = date.fromisoformat
    facts = [Security(r["security"], r["name"], r["currency"], r["country"]) for r in rows("securities.csv")]
    facts += [Tax(day(r["date"]), r["country"], Decimal(r["rate"])) for r in rows("taxes.csv")]
    facts += [Rate(day(r["Date"]), "EUR", "USD", Decimal(r["USD"])) for r in rows("eurofxref-hist.csv")]
    facts += [Close(day(r["date"]), r["security"], Decimal(r["close"])) for f in price_files for r in rows(f)]
    for row in rows("actions.csv"):
        terms = {name: Decimal(row[name]) for name in ("held", "received", "amount") if row[name]}
        facts.append(Action(day(row["ex_date"]), row["security"], row["type"], other=row["other"], **terms))
    equal = tuple(BasketLine(name, weight=Decimal("0.1")) for name in MEMBERS)
    facts += [Basket("AKGAME", effective, equal) for effective in EFFECTIVE]
    history = History(facts, {mic: set(map(day, days.split())) for mic, days in HOLIDAYS.items()})
    closes = calculate(history, RULES["akgame"], "EUR", "net", LAST)
    return {on.isoformat(): (half_up(close.level, 2), close.divisor) for on, close in closes.items()}


def figures(desk, view):
    rows = desk.json(f"levels AKGAME --to {LAST} --view {view}")
    return {row["date"]: (Fraction(row["level"]), Fraction(row["divisor"])) for row in rows}


@pytest.fixture(scope="module")
def gaming(market_data):
    return market_data / "gaming"


@pytest.fixture(scope="module")
def expected(gaming):
    return reference(gaming, "prices.csv")


@pytest.fixture(scope="module")
def desk(gaming, tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("gaming"))
    desk.run("adopt akgame")
    for kind in ("securities", "prices", "taxes", "actions"):
        desk.run(f"import {kind} '{gaming / kind}.csv'")
    desk.run(f"import fx '{gaming}/eurofxref-hist.csv'")
    basket = "effective_date,security,weight\n" + "".join(f"{BASE},{name},0.1\n" for name in MEMBERS)
    desk.load("baskets", basket, "--index AKGAME --reason launch")
    desk.approve(desk.json(f"review AKGAME --through {LAST} --propose --actor ops")["proposal"])
    desk.publish(LAST, "AKGAME", accepting=["large_move", "missing_price", "price_after_exit"])
    return desk


def test_akgame_agrees_with_the_reference_on_every_day(desk, expected):
    assert (min(expected), max(expected)) == (str(BASE), str(LAST))
    assert figures(desk, "first-published") == expected


def test_take_two_gains_zyngas_shares_by_the_terms(desk):
    before, after = (
        {row["security"]: Fraction(row["shares"]) for row in desk.json(f"holdings AKGAME {day}")}
        for day in ("2022-05-20", "2022-05-23")
    )

    assert "ZNGA" not in after
    assert after["TTWO"] == pytest.approx(before["TTWO"] + before["ZNGA"] * Fraction("0.0406"), rel=1e-15)


def test_the_second_vendors_closes_restate_exactly_the_days_that_they_move(desk, gaming, expected):
    corrected = reference(gaming, "prices.csv", "second-vendor-closes.csv")
    proposal = desk.json(f"correct prices '{gaming}/second-vendor-closes.csv' --reason vendor")["proposal"]

    desk.approve(proposal, "--outcome restate")

    with Store(desk.db) as store:
        events = store.log().events(LevelsPublished, "AKGAME")
    restated = [str(f.day) for _, event in events if event.restates == proposal for f in event.series[0]]
    assert restated == [day for day in expected if expected[day] != corrected[day]] == ["2021-10-29"]
    assert figures(desk, "published") == figures(desk, "replayed") == corrected
    assert figures(desk, "first-published") == expected
    desk.run("verify")
