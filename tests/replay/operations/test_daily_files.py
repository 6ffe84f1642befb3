import csv
import errno
import os
from decimal import ROUND_HALF_UP, Decimal

import pytest
from attrs import evolve

from ledger.events.base import Source
from ledger.events.publication import LevelsPublished, SeriesFigures
from ledger.store import Store
from tests.support.desk import Desk

SPECIAL = "ex_date,security,type,amount\n2024-03-05,ACME,special_dividend,10\n"


def issued(desk, day, options="", out="out", index="TEST"):
    desk.run(f"files {index} {day} --out {out} {options}")
    stem = f"{index}_{day.replace('-', '')}"
    names = {"CLS": "_CLS.SNC", "ADJ": "_ADJ.SNC", "SNA": ".SNA", "SNL": ".SNL"}
    return {
        kind: list(csv.DictReader((desk.folder / out / f"{stem}{end}").read_text("utf-8").splitlines()))
        for kind, end in names.items()
    }


def licensee_level(rows, places="0.01", **prices):
    value = sum(
        Decimal(r["index_shares"]) * Decimal(prices.get(r["security"], r["price"])) * Decimal(r["fx"])
        for r in rows
    )
    return str((value / Decimal(rows[0]["divisor"])).quantize(Decimal(places), ROUND_HALF_UP))


def statuses(files):
    return {kind: rows[0]["status"] for kind, rows in files.items() if rows}


@pytest.mark.parametrize("method", ["divisor", "shares", "price"])
def test_a_licensee_recomputes_the_close_and_carries_the_open_to_the_next(desk, method):
    desk.start(f'method = "{method}"').closes("2024-03-05", ACME=104, BOLT=49)
    desk.load(
        "actions",
        "ex_date,security,type,held,received,amount\n2024-03-06,ACME,split,1,3,\n2024-03-06,BOLT,special_dividend,,,4\n",
    )
    files = issued(desk, "2024-03-05")
    desk.closes("2024-03-06", ACME=35, BOLT=46)
    levels = desk.levels()

    assert (
        licensee_level(files["CLS"])
        == licensee_level(files["ADJ"])
        == files["SNL"][0]["level"]
        == levels["2024-03-05"]
    )
    assert licensee_level(files["ADJ"], ACME=35, BOLT=46) == levels["2024-03-06"]


def test_the_levels_file_has_tonights_divisor_and_tomorrows(desk):
    desk.start().load("actions", SPECIAL)

    (row,) = issued(desk, "2024-03-04")["SNL"]

    assert (row["level"], row["divisor"], row["effective_date"], row["next_divisor"]) == (
        "1000.00",
        "2",
        "2024-03-05",
        "1.9",
    )


def test_coming_actions_are_those_of_members_that_were_announced(desk):
    desk.start().load("securities", "security,name,currency\nCOLA,Cola,USD\n")
    desk.load(
        "actions",
        """
        ex_date,security,type,amount,announced
        2024-03-20,ACME,cash_dividend,1,2024-03-01
        2024-03-21,BOLT,cash_dividend,1,2024-03-08
        2024-03-22,COLA,cash_dividend,1,
        2024-06-20,ACME,cash_dividend,1,
        """,
    )

    assert [(r["ex_date"], r["security"]) for r in issued(desk, "2024-03-04")["SNA"]] == [
        ("2024-03-20", "ACME")
    ]


def test_files_say_when_their_day_is_not_published(desk):
    assert set(statuses(issued(desk.start(), "2024-03-04")).values()) == {"provisional"}


def test_a_restated_day_is_marked_and_the_first_issue_can_be_had_again(desk):
    desk.start().closes("2024-03-05", ACME=104, BOLT=49)
    desk.publish("2024-03-05")
    position, first = desk.position, issued(desk, "2024-03-05")
    desk.approve(desk.correct("prices", "date,security,close\n2024-03-05,ACME,106\n"))

    again = issued(desk, "2024-03-05")

    assert (set(statuses(first).values()), set(statuses(again).values())) == ({"published"}, {"restated"})
    assert (licensee_level(first["CLS"]), licensee_level(again["CLS"])) == ("1010.00", "1020.00")
    assert issued(desk, "2024-03-05", f"--as-known {position}") == first


def test_an_action_that_comes_after_publication_revises_the_open_only(desk):
    desk.start().publish("2024-03-04")
    desk.load("actions", SPECIAL)

    assert statuses(issued(desk, "2024-03-04")) == {
        "CLS": "published",
        "ADJ": "revised",
        "SNA": "revised",
        "SNL": "revised",
    }


@pytest.mark.parametrize("outcome", ["forward", "stand"])
def test_a_level_that_stands_keeps_its_closing_file_and_the_open_leads_on(desk, outcome):
    desk.start('[corrections]\noutcome = "choose"').closes("2024-03-05", ACME=90, BOLT=50)
    desk.publish("2024-03-05")
    desk.approve(desk.correct("actions", SPECIAL), f"--outcome {outcome}")
    files = issued(desk, "2024-03-05")
    desk.closes("2024-03-06", ACME=95, BOLT=52)

    assert licensee_level(files["CLS"]) == "950.00"
    assert licensee_level(files["ADJ"], ACME=95, BOLT=52) == desk.levels()["2024-03-06"]


def test_a_name_is_never_a_formula(desk):
    desk.start().approve(desk.correct("securities", "security,name,currency,country\nACME,=1+1,USD,US\n"))

    assert issued(desk, "2024-03-04")["CLS"][0]["name"] == "'=1+1"


def test_a_disk_that_fills_during_a_reissue_leaves_the_earlier_set_whole(desk, monkeypatch):
    issued(desk.start(), "2024-03-04")
    before = {path: path.read_bytes() for path in (desk.folder / "out").iterdir()}
    desk.publish("2024-03-04")
    room = iter([True, True, False])

    def fsync(_):
        if not next(room):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)

    assert "No space left" in desk.refused("files TEST 2024-03-04 --out out")
    assert {path: path.read_bytes() for path in (desk.folder / "out").iterdir()} == before


def test_no_file_carries_a_level_other_than_the_published_one(desk):
    desk.start().publish("2024-03-04")
    with Store(desk.db) as store, store.transaction("ops") as transaction:
        ((_, event),) = transaction.log.events(LevelsPublished, "TEST")
        wrong = SeriesFigures.of("TEST", [one._replace(level=Decimal(999)) for one in event.series[0]])
        transaction.record([evolve(event, series=(wrong,))], Source("by hand"))

    assert "publishes 999 for TEST" in desk.refused("files TEST 2024-03-04 --out out")


@pytest.mark.parametrize(
    ("index", "eve", "day"),
    [
        ("WAGR", "2025-03-21", "2025-03-24"),  # a review
        ("MVBJK", "2025-02-18", "2025-02-19"),  # a merger
        ("STREAM", "2025-03-10", "2025-03-11"),  # dividends
        ("SOLGAME", "2025-02-10", "2025-02-11"),  # a rights issue
        ("AKGAME", "2025-03-10", "2025-03-11"),
    ],
)
def test_each_rulebooks_files_give_its_published_levels(demo_folder, tmp_path, index, eve, day):
    desk = Desk(tmp_path, demo_folder / "ledger.db", init=False)
    opened, closed = issued(desk, eve, index=index)["ADJ"], issued(desk, day, index=index)["CLS"]
    market = {(row["series"], row["security"]): {"price": row["price"], "fx": row["fx"]} for row in closed}
    carried = [row | market[row["series"], row["security"]] for row in opened]

    assert closed
    for series in {row["series"] for row in closed}:
        published = desk.levels(f"--from {day} --to {day} --view published", series)[day]
        for rows in (closed, carried):
            assert licensee_level([row for row in rows if row["series"] == series], published) == published


def test_a_refusal_writes_nothing(desk):
    assert "not a calculation day" in desk.start().refused("files TEST 2024-03-09 --out out")
    assert not (desk.folder / "out").exists()
