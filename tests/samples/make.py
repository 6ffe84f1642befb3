"""Writes a small fictional ledger that holds every kind of event, with its seal and a pack.

python -m tests.samples.make FOLDER

Run it for a new format only, into a new folder. A released sample is never made again.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import exchange_calendars  # noqa: F401  (its first import crashes under freezegun)
from freezegun import freeze_time

from tests.support.desk import Desk, command

INDEX = """
id = "TEST"
name = "Sample"
base_date = 2024-03-04
base_value = 1000
calendar = "XNYS"
reviews = true
series = [{ ticker = "TEST", currency = "USD" }, { ticker = "TESTN", currency = "USD", returns = "net" }]

[corrections]
outcome = "choose"

[intraday]
timezone = "America/New_York"
opens = 09:30:00
closes = 16:00:00

[review.schedule]
months = [6]
implementation = { rule = "nth_weekday", nth = 3, weekday = "friday" }
selection = { rule = "offset", of = "implementation", days_before = 5 }

[review.screens]
revenue = { rule = "revenue_share", at_least = 0.5 }
"""
MARKET = {
    "securities": "security,name,currency,country\n"
    "ACME,Acme,USD,US\nBÖ|LT,Bölt 100%,EUR,DE\nCOG,Cog,USD,US\n",
    "aliases": "date,alias,security\n2024-01-02,ACM,ACME\n",
    "taxes": "date,country,rate\n2024-01-01,US,0.3\n2024-01-01,DE,0.25\n",
    "fx": "date,base,quote,rate\n2024-03-04,EUR,USD,1.25\n",
    "shares": "date,security,shares,free_float\n2024-03-04,ACME,1000,0.8\n2024-03-04,BÖ|LT,2000,\n",
    "holders": "date,security,holder,group,stake\n2024-03-04,BÖ|LT,State,government,0.2\n",
    "limits": "date,security,limit\n2024-03-04,BÖ|LT,0.49\n",
    "sessions": "date,exchange,status,closes_at\n2024-03-28,XNYS,early,13:00\n",
    "profiles": "date,index,security,revenue_share\n"
    "2024-03-01,TEST,ACME,0.9\n2024-03-01,TEST,BÖ|LT,0.6\n2024-03-01,TEST,COG,0.1\n",
    "actions": "ex_date,security,type,amount,held,received\n"
    "2024-03-06,ACME,cash_dividend,10,,\n2024-03-07,BÖ|LT,split,,1,2\n",
}
TICKS = "time,security,price\n" + "".join(
    f"2024-03-05T09:30:{second},ACME,{price}\n"
    for second, price in [("05", 101), (10, 900), (20, 104), (40, 102)]
)
RECORDS = [
    "methodology-review 'No change'",
    "judgement 'Thin trading' --reason 'The close stands'",
    "disregarded 'A second feed' --reason 'It came late'",
    "deviation 'Late publication' --reason 'An outage' --market-stress",
    "identity ops --role determiner --document letter.txt",
    "complaint C-1 --document letter.txt",
    "communication vendor --channel electronic --document letter.txt",
]


def closes(desk, day, acme, bolt):
    desk.closes(day, **{"ACME": acme, "BÖ|LT": bolt, "COG": 7})


def launch(desk):
    for kind, text in MARKET.items():
        if kind == "sessions":
            desk.adopt(INDEX)
        desk.load(kind, text)
    for shipped in ("wagr", "solgame", "akgame", "mvbjk", "stream"):
        desk.run(f"adopt {shipped}")
    closes(desk, "2024-03-04", 100, 40)
    desk.approve(desk.json("review TEST base --propose --actor ops")["proposal"])
    desk.publish("2024-03-04")


def trade(desk):
    desk.run(f"intraday TEST {desk.file(TICKS)} --until tick --actor ops")
    desk.approve(desk.correct("ticks", "time,security,price\n2024-03-05T09:30:20,ACME,103\n", "--index TEST"))
    closes(desk, "2024-03-05", 200, 40)
    desk.publish("2024-03-05", accepting=["large_move"])


def correct(desk):
    proposal = desk.correct("prices", "date,security,close\n2024-03-05,ACME,110\n")
    closes(desk, "2024-03-06", 100, 44)
    desk.publish("2024-03-06", accepting=["large_move"])
    desk.run(f"impact {proposal}")
    desk.approve(proposal, "--outcome restate")
    proposal = desk.correct("prices", "date,security,close\n2024-03-06,BÖ|LT,48\n")
    desk.approve(proposal, "--outcome stand")
    desk.approve(desk.correct("prices", "date,security,close,volume\n2024-03-06,BÖ|LT,48,500\n"))
    proposal = desk.correct("fx", "date,base,quote,rate\n2024-03-06,EUR,USD,1.3\n")
    closes(desk, "2024-03-07", 100, 30)
    desk.publish("2024-03-07", accepting=["large_move"])
    desk.run(f"reject {proposal} --actor committee --reason 'The rate was right'")


def govern(desk):
    decision = desk.json("decide delete TEST BÖ|LT --effective 2024-03-08 --reason 'It left the trade'")
    desk.approve(decision["proposal"])
    closes(desk, "2024-03-08", 110, 30)
    desk.publish("2024-03-08")
    desk.file("A letter.", "letter.txt")
    for record in RECORDS:
        desk.run(f"record {record} --index TEST --actor ops")


def make(folder):
    folder.mkdir()
    with tempfile.TemporaryDirectory() as work, freeze_time("2024-03-08 22:00", auto_tick_seconds=1):
        desk = Desk(Path(work))
        for chapter in (launch, trade, correct, govern):
            chapter(desk)
        assert command("keygen", desk.folder / "key").status == 0
        desk.run("seal --key key --out seal.json")
        desk.run("evidence TEST --out pack.zip --seal seal.json")
        for name in ("ledger.db", "pack.zip", "seal.json", "key.pub"):
            shutil.copy(desk.folder / name, folder)


if __name__ == "__main__":
    make(Path(sys.argv[1]))
