"""Wrote `release-1`: a fictional ledger that runs the five shipped rulebooks, and the figures that it gave.

python -m tests.samples.make_release_1 FOLDER

Release 1 ran this script once. The sample is never made again, because its worth is that release 1 wrote it.
The script stays to say what the sample holds.
"""

import csv
import io
import json
import lzma
import sys
import tempfile
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from itertools import count
from pathlib import Path
from random import Random
from unittest.mock import patch

from tests.support.desk import Desk

SERIES = {
    "WAGR": ["WAGR", "WAGRE", "WAGRT", "WAGRTE", "WAGRN", "WAGRNE"],
    "SOLGAME": ["SOLGAME"],
    "AKGAME": ["AKGAME"],
    "MVBJK": ["MVBJK", "MVBJKTR"],
    "STREAM": ["STREAM", "STREAMT"],
}
WEEKDAYS = [str(day) for n in range(155) if (day := date(2024, 11, 1) + timedelta(n)).weekday() < 5]
BASE = "2025-03-25"
DAYS = [day for day in WEEKDAYS if day >= BASE]

# Each company is named for what happens to it. `move` is the factor by which the market moves its close.
ACTIONS = """\
ex_date,security,type,move,amount,currency,held,received,rights,price,other,shares,more
2025-03-26,CASH,cash_dividend,0.99,0.4
2025-03-26,FRANKED,cash_dividend,0.98,0.8,AUD,,,,,,,franked=0.6 conduit=0.1
2025-03-26,YEN,cash_dividend,0.99,40
2025-03-27,PENCE,cash_dividend,0.99,0.5,USD
2025-03-27,SPECIAL,special_dividend,0.93,3
2025-03-27,TREASURY,treasury_stock_dividend,0.95,,,20,1
2025-03-27,PARENT,spin_off,0.9,,,2,1,,8,CHILD
2025-03-28,BLIND,spin_off,0.92,,,3,1,,,UNPRICED
2025-03-28,GIVER,other_security_dividend,0.95,,,20,1,,40,OUTSIDER
2025-03-28,CAPITAL,return_of_capital,1.05,2,,10,9
2025-03-28,TENDER,self_tender,0.99,,,,,,46,,2000000
2025-03-31,RIGHTS,rights,0.96,0.2,,5,1,,30
2025-03-31,THEN,distribution_then_rights,0.89,,,10,1,1,30
2025-03-31,FIRST,rights_then_distribution,0.89,,,10,1,1,30
2025-03-31,BOTH,distribution_and_rights,0.89,,,10,1,1,30
2025-03-31,STOCK,stock_dividend,0.91,,,10,1
2025-04-01,SPLIT,split,0.333,,,1,3
2025-04-01,REDUCED,capital_reduction,2,,,2,1
2025-04-01,PAR,par_value_change,0.5,,,,,,,,,old_par=1 new_par=0.5
2025-04-01,BID,takeover_bid,1.2
2025-04-01,BROKE,insolvency,0.8
2025-04-02,TARGET,merger,0,4,,10,9,,,BUYER
2025-04-02,BOUGHT,merger,0,,,1,1,,,OUTSIDER
2025-04-02,YEN,dividend_true_up,1,5,,,,,,,,dividend_date=2025-03-26
2025-04-03,DELISTED,delisting,1
2025-04-03,SEIZED,nationalisation,0,,,,,,25
2025-04-03,BROKE,emergence,1
2025-04-04,SOLD,merger,0,130
2025-03-28,CASH,cash_dividend,1,0.4
2025-04-02,SPECIAL,cash_dividend,1,9,CHF
2025-04-02,STOCK,rights,1,,,4,1
2025-04-03,TREASURY,split,1,,,1,2,,,,,announced=2025-04-02
2025-04-03,THEN,split,2,,,1,2
2025-04-03,FIRST,split,1,,,1,2
"""
"""The last six rows, the terms of SOLD and the late closes of DELISTED are wrong, so that checks warn."""
WRONG_MOVES = {
    ("2025-04-02", "FIRST"): "0.5",
    ("2025-03-27", "JUMPY"): "1.45",
    ("2025-04-01", "PENCE"): "0.01",
    ("2025-04-02", "PENCE"): "100",
}
MISSING = ("2025-03-28", "JUMPY")
FIRST_CLOSES = {"CHILD": ("2025-03-27", 8), "UNPRICED": ("2025-04-02", 10)}
HOMES = {
    "FRANKED": ("AUD", "AU", "XASX", 1),
    "YEN": ("JPY", "JP", "XTKS", 100),
    "PENCE": ("GBX", "GB", "XLON", 100),
    "RIGHTS": ("EUR", "FR", "XPAR", 1),
    "TARGET": ("EUR", "FR", "XPAR", 1),
}
NEW_YORK = ("USD", "US", "XNYS", 1)
RATES = {"USD": "1.08", "GBP": "0.84", "JPY": "162", "AUD": "1.72"}
TAXES = {"US": "0.3", "FR": "0.25", "GB": "0", "AU": "0.3", "JP": "0.15315"}

ROWS = list(csv.DictReader(io.StringIO(ACTIONS), restval=""))
MEMBERS = sorted({row["security"] for row in ROWS} | {"BUYER", "JUMPY", "STALE", "DROPPED", "SWAPPED"})
SECURITIES = [*MEMBERS, "OUTSIDER", "ADDED", "SUCCESSOR", *FIRST_CLOSES]
DECISIONS = [
    "add MVBJK ADDED --effective 2025-03-28 --shares 30000000 --free-float 0.7",
    "delete WAGR DROPPED --effective 2025-03-31",
    "substitute SOLGAME SWAPPED --with SUCCESSOR --effective 2025-03-31",
    "float STREAM CASH --effective 2025-04-01 --free-float 0.55",
    "price AKGAME JUMPY --effective 2025-03-28 --price 57.5",
    "reweight AKGAME --effective 2025-04-04",
]


def table(rows):
    rows, text = list(rows), io.StringIO()
    writer = csv.DictWriter(text, dict.fromkeys(name for row in rows for name in row), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def lines(header, rows):
    return "".join(f"{line}\n" for line in (header, *rows))


def members(index):
    """Only a rulebook that adds a spun-off line can treat one that has no price."""
    return [security for security in MEMBERS if security != "BLIND" or index in ("AKGAME", "MVBJK")]


def shares_of(security):
    return 20_000_000 + 1_300_007 * SECURITIES.index(security)


def float_of(security):
    return 1 - Decimal("0.05") * (SECURITIES.index(security) % 5)


def actions():
    for row in ROWS:
        terms = {name: cell for name, cell in row.items() if name not in ("move", "more")}
        yield terms | {"announced": "2025-03-10"} | dict(term.split("=") for term in row["more"].split())


def closes():
    moves = {(row["ex_date"], row["security"]): row["move"] for row in ROWS} | WRONG_MOVES
    for security in SECURITIES:
        first, price = FIRST_CLOSES.get(security, ("", 40 * HOMES.get(security, NEW_YORK)[3]))
        dice = Random(security)
        for day in (day for day in WEEKDAYS if day >= first):
            step = 0 if security == "STALE" and day > BASE else dice.randint(-60, 60)
            price = round(price * Decimal(moves.get((day, security), 1)) * (10_000 + step) / 10_000, 2)
            if price and (day, security) != MISSING:
                yield f"{day},{security},{price},{dice.randint(300, 900) * 1000}"
    yield "2025-03-29,BUYER,40,1000"  # A Saturday.


def rates():
    for currency, rate in RATES.items():
        dice = Random(currency)
        for day in WEEKDAYS:
            jump = 1200 if (day, currency) == ("2025-04-04", "JPY") else 0
            if (day, currency) != ("2025-03-31", "GBP"):
                step = 10_000 + jump + dice.randint(-40, 40)
                yield f"{day},EUR,{currency},{round(Decimal(rate) * step / 10_000, 4)}"
    yield "2025-03-03,CHF,USD,1.11"


def approve(desk, proposal, options=""):
    desk.run(f"approve {proposal} --actor committee --reason Checked {options}")


def correction(desk, kind, text):
    return desk.json(f"correct {kind} {desk.file(text)} --reason 'The vendor resent it'")["proposal"]


def decision(desk, terms):
    return desk.json(f"decide {terms} --announced 2025-03-20 --reason 'The committee met'")["proposal"]


def publish(desk, through):
    for index in SERIES:
        desk.run(f"publish {index} --through {through} --accept-warnings --reason 'The vendor confirmed it'")


def record_the_market(desk):
    for index in SERIES:
        desk.adopt(f'extends = "{index.lower()}"\nid = "{index}"\nname = "Sample"\nbase_date = {BASE}\n')
    homes = (f"{s},{s.title()} (fictional),{','.join(HOMES.get(s, NEW_YORK)[:3])}" for s in SECURITIES)
    desk.load("securities", lines("security,name,currency,country,exchange", homes))
    desk.load("aliases", "date,alias,security\n2024-11-01,CSH,CASH\n")
    desk.load("taxes", lines("date,country,rate", (f"2024-11-01,{c},{rate}" for c, rate in TAXES.items())))
    desk.load("fx", lines("date,base,quote,rate", rates()))
    desk.load("prices", lines("date,security,close,volume", closes()))
    counts = [f"2024-11-01,{s},{shares_of(s)},{float_of(s)}" for s in SECURITIES]
    counts += ["2025-03-26,BUYER,31000000,0.9", f"2025-04-02,SPLIT,{shares_of('SPLIT') + 1},0.9"]
    desk.load("shares", lines("date,security,shares,free_float", counts))
    profiles = (f"2024-11-01,{index},{s},0.9" for index in ("WAGR", "AKGAME") for s in members(index))
    desk.load("profiles", lines("date,index,security,revenue_share", profiles))
    desk.load("actions", table(actions()))


def launch(desk):
    for index in ("WAGR", "AKGAME"):
        approve(desk, desk.json(f"review {index} base --propose --actor ops")["proposal"])
    for index in ("MVBJK", "STREAM"):
        counted = (
            f"{BASE},{s},{shares_of(s)},{float_of(s)},{'0.75' if s < 'C' else 1}" for s in members(index)
        )
        basket = lines("effective_date,security,shares,free_float,cap_factor", counted)
        desk.load("baskets", basket, f"--index {index} --reason Launch")
    weighted = (f"{BASE},{s},{round(Decimal(1) / len(members('SOLGAME')), 8)}" for s in members("SOLGAME"))
    desk.load("baskets", lines("effective_date,security,weight", weighted), "--index SOLGAME --reason Launch")
    for terms in DECISIONS:
        approve(desk, decision(desk, terms))


def publish_and_correct(desk):
    for through, wrong, outcome in [
        ("2025-03-27", "2025-03-26,BUYER,43.21", "restate"),
        ("2025-03-31", "2025-03-31,CASH,44.44", "stand --override"),
        ("2025-04-02", "2025-04-02,GIVER,41.5", "forward --override"),
    ]:
        publish(desk, through)
        approve(desk, correction(desk, "prices", f"date,security,close\n{wrong}\n"), f"--outcome {outcome}")
    publish(desk, DAYS[-1])
    for index in SERIES:
        desk.run(f"check {index} --accept --reason 'No level uses these' --actor ops")


def leave_pending(desk):
    dividend = "ex_date,security,type,amount,currency,franked,conduit,announced\n"
    dividend += "2025-03-26,FRANKED,cash_dividend,1.1,AUD,0.5,0.2,2025-03-11\n"
    return {
        "price": correction(desk, "prices", "date,security,close\n2025-04-03,BUYER,45.67\n"),
        "action": correction(desk, "actions", dividend),
        "alias": correction(desk, "aliases", "date,alias,security,until\n2024-11-01,CSH,BUYER,2025-06-30\n"),
        "decision": decision(desk, "delete MVBJK STALE --effective 2025-04-03 --price 12.5"),
    }


def queries(series):
    for view in ("replayed", "published", "first-published"):
        yield f"levels {series} --cold --view {view}"
    yield f"divisors {series} --cold"
    for day in DAYS:
        yield f"holdings {series} {day}"
        yield f"holdings {series} {day} --next-open"


def make(folder):
    folder.mkdir()
    with tempfile.TemporaryDirectory() as work, patch("ledger.store.store.datetime") as clock:
        # Under freezegun a date is spelt `FakeDate(…)`, so fingerprints would differ from a real ledger's.
        clock.now.side_effect = (datetime(2025, 4, 4, 22, tzinfo=UTC) + timedelta(seconds=n) for n in count())
        desk = Desk(Path(work))
        for chapter in (record_the_market, launch, publish_and_correct):
            chapter(desk)
        pending = leave_pending(desk)
        kept = {
            "pending": pending,
            "findings": {i: json.loads(desk.attempt(f"check {i} --all --format json").out) for i in SERIES},
            "figures": {s: {q: desk.json(q) for q in queries(s)} for own in SERIES.values() for s in own},
        }
        (folder / "ledger.db.xz").write_bytes(lzma.compress(Path(desk.db).read_bytes()))
        (folder / "answers.json.xz").write_bytes(lzma.compress(json.dumps(kept, indent=1).encode()))


if __name__ == "__main__":
    make(Path(sys.argv[1]))
