"""Each command that a finding prints is typed as printed, and closes that finding."""

import json
from typing import NamedTuple

import pytest

from tests.support.desk import prices_text

DAYS = [f"2024-03-{n:02}" for n in (5, 6, 7, 8, 11, 12, 13, 14)]
ACTIONS = "ex_date,security,type,held,received,amount,announced\n"
RATES, COUNTS = "date,base,quote,rate\n", "date,security,shares\n"
SPLIT, EXIT = "2024-03-05,ACME,split,1,2,,", "2024-03-05,BOLT,delisting,,,,"


class Case(NamedTuple):
    check: str
    acme: list
    """Its closes from 5 March on, after 100."""
    fixes: list
    """For each command that is offered, what stands in for its capitals: a file's text, or a word."""
    bolt: list | None = None
    actions: str = ""
    shares: str = ""
    rates: tuple = ()
    settings: str = ""


def close(day=DAYS[0], **prices):
    return {"FILE": prices_text(day, **prices)}


def action(row):
    return {"FILE": f"{ACTIONS}{row}\n"}


def moved(wrong, day):
    return {"WRONG": f"{ACTIONS}{wrong}\n", "RIGHT": f"{ACTIONS}{day}{wrong[10:]}\n"}


def rate(day, figure):
    return {"FILE": f"{RATES}{day},EUR,USD,{figure}\n"}


CASES = [
    Case("large_move", [60], [close(ACME=99), action("2024-03-05,ACME,special_dividend,,,40,")]),
    Case("large_move", [25], [action("2024-03-05,ACME,split,1,4,,")]),
    Case("large_move", [25], [action("2024-03-05,ACME,split,1,4,,")], actions="2024-03-05,ACME,split,1,5,,"),
    Case("hundredfold_flip", [1.01], [close(ACME=101)]),
    Case("inverted_ratio", [50], [action(SPLIT)], actions="2024-03-05,ACME,split,2,1,,"),
    Case("action_without_move", [101], [close(ACME=50.5), action(SPLIT)], actions=SPLIT),
    Case("misdated_action", [101, 51], [moved(SPLIT, DAYS[1]), close(ACME=50.5)], actions=SPLIT),
    Case("stale_price", [101, *[102] * 6], [close(DAYS[6], ACME=103)]),
    Case("missing_price", [101], [close(BOLT=51), {"PRICE": "49"}, action(EXIT)], bolt=[]),
    Case("price_after_exit", [101], [close(BOLT=51), moved(EXIT, DAYS[1])], actions=EXIT),
    Case(
        "large_dividend",
        [99],
        [
            action("2024-03-05,ACME,cash_dividend,,,0.25,"),
            moved("2024-03-05,ACME,cash_dividend,,,25,", DAYS[7]),
        ],
        actions="2024-03-05,ACME,cash_dividend,,,25,",
    ),
    Case(
        "duplicate_dividend",
        [99, 98],
        [action("2024-03-06,ACME,cash_dividend,,,1,")],
        actions="2024-03-05,ACME,cash_dividend,,,1,\n2024-03-06,ACME,cash_dividend,,,1,",
    ),
    Case(
        "share_count",
        [50, 51],
        [{"FILE": f"{COUNTS}2024-03-06,ACME,2000\n"}],
        actions=SPLIT,
        shares="2024-03-01,ACME,1000\n2024-03-06,ACME,1000",
    ),
    Case("fx_jump", [101], [rate(DAYS[0], 1.11)], rates=(1.1, 11.1)),
    Case("missing_rate", [101, 102, 103], [rate(DAYS[2], 1.13)], rates=(1.1, 1.11, 1.12)),
    Case("stale_rate", range(101, 108), [rate(DAYS[6], 1.13)], rates=(1.1, 1.11, *[1.12] * 6)),
    Case("short_notice", [50], [{}], actions=f"{SPLIT}2024-03-04", settings="[actions]\nnotice_days = 2"),
    Case(
        "vacancy",
        [101],
        [{"SECURITY": "COLA", "DATE": DAYS[1]}],
        shares="2024-03-01,COLA,10",
        bolt=[],
        actions=EXIT,
        settings="[actions]\nminimum_members = 2",
    ),
]


def launch(desk, case):
    desk.load("securities", "security,name,currency\nACME,Acme,USD\nBOLT,Bolt,USD\nCOLA,Cola,USD\n")
    series = f'series = [{{ ticker = "TEST", currency = "{"EUR" if case.rates else "USD"}" }}]'
    desk.adopt(
        f'id = "TEST"\nname = "T"\nbase_date = 2024-03-04\nbase_value = 1000\n{series}\n{case.settings}'
    )
    bolt = range(51, 51 + len(case.acme)) if case.bolt is None else case.bolt
    days, closes = ["2024-03-04", *DAYS], {"ACME": [100, *case.acme], "BOLT": [50, *bolt], "COLA": [20, 21]}
    rows = (f"{day},{name},{p}\n" for name, own in closes.items() for day, p in zip(days, own, strict=False))
    desk.load("prices", "date,security,close\n" + "".join(rows))
    rates = "\n".join(f"{day},EUR,USD,{figure}" for day, figure in zip(days, case.rates, strict=False))
    others = [("actions", ACTIONS, case.actions), ("shares", COUNTS, case.shares), ("fx", RATES, rates)]
    for kind, header, text in others:
        if text:
            desk.load(kind, f"{header}{text}\n")
    basket = "effective_date,security,shares\n2024-03-04,ACME,10\n2024-03-04,BOLT,20\n"
    desk.load("baskets", basket, "--index TEST --reason launch")


def findings(desk):
    return json.loads(desk.attempt("check TEST --format json").out)


def follow(desk, finding, choice, blanks):
    line = finding["fix"].split(", or: ")[choice].removeprefix("index-ledger ")
    for blank, text in blanks.items():
        line = line.replace(blank, desk.file(text) if "\n" in text else text)
    done = desk.json(f"{line} --actor ops")
    if line.startswith(("correct", "decide", "review")):
        desk.approve(done["proposal"])


@pytest.mark.parametrize(
    ("case", "choice"),
    [(case, choice) for case in CASES for choice in range(len(case.fixes))],
    ids=lambda value: getattr(value, "check", value),
)
def test_the_printed_command_closes_the_finding(desk, case, choice):
    launch(desk, case)
    (finding,) = findings(desk)
    assert (finding["check"], finding["fix"].count("index-ledger ")) == (case.check, len(case.fixes))

    follow(desk, finding, choice, case.fixes[choice])

    assert findings(desk) == []


@pytest.mark.parametrize(
    ("choice", "blanks"),
    [(0, close("2024-03-29", ACME=101)), (1, {"FILE": "date,exchange,status\n2024-03-29,XNYS,open\n"})],
)
def test_a_close_on_good_friday_is_withdrawn_or_the_session_is_recorded(desk, choice, blanks):
    desk.load("securities", "security,name,currency,exchange\nACME,Acme,USD,XNYS\n")
    series = 'series = [{ ticker = "TEST", currency = "USD" }]'
    desk.adopt(f'id = "TEST"\nname = "T"\nbase_date = 2024-03-28\nbase_value = 1000\n{series}')
    desk.load("prices", "date,security,close\n2024-03-28,ACME,100\n2024-03-29,ACME,101\n")
    desk.load(
        "baskets", "effective_date,security,shares\n2024-03-28,ACME,1\n", "--index TEST --reason launch"
    )
    (finding,) = findings(desk)

    follow(desk, finding, choice, blanks)

    assert (finding["check"], findings(desk)) == ("closed_day", [])


def test_a_stopped_calculation_and_an_undecided_review_are_mended_in_turn(desk):
    names = [f"S{n}" for n in range(10)]
    desk.load("securities", "security,name,currency,country\n" + "".join(f"{n},{n},EUR,FR\n" for n in names))
    desk.adopt('extends = "akgame"\nid = "TEST"\nbase_date = 2024-02-29\n')
    days = enumerate(["2024-02-23", "2024-02-29", "2024-03-01", "2024-03-04"], 100)
    closes = "".join(f"{day},{name},{price},10000000\n" for price, day in days for name in names)
    desk.load("prices", f"date,security,close,volume\n{closes}")
    desk.load("shares", COUNTS + "".join(f"2024-01-01,{name},100000000\n" for name in names))
    desk.load("fx", f"{RATES}2024-02-23,EUR,USD,1.1\n")
    basket = "effective_date,security,weight\n" + "".join(f"2024-02-29,{name},0.1\n" for name in names)
    desk.load("baskets", basket, "--index TEST --reason launch")
    desk.load("actions", f"{ACTIONS}2024-03-01,S0,cash_dividend,,,1,\n")

    (stopped,) = findings(desk)
    follow(desk, stopped, 0, {"FILE": "date,country,rate\n2024-01-01,FR,0.25\n"})
    (undecided,) = findings(desk)
    follow(desk, undecided, 0, {})

    assert (stopped["check"], undecided["check"]) == ("calculation_stops", "undecided_review")
    assert findings(desk) == []
