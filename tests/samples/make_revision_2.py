"""Carries the ledger of `release-1-error` on with every topic and field that revision 2 added.

python -m tests.samples.make_revision_2 FOLDER

TEST's days stand, so it carries on from 2300 at ACME's close of 11. A released sample is never made again.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from tests.support.desk import Desk, prices_text

REVIEWED = """
id = "PICK"
name = "Reviewed"
base_date = 2024-01-12
base_value = 100
reviews = true
series = [{ ticker = "PICK", currency = "USD" }]

[corrections]
allow_forward = true

[review.schedule]
months = [6]
implementation = { rule = "nth_weekday", nth = 3, weekday = "friday" }
selection = { rule = "offset", of = "implementation", days_before = 5 }
"""
TAKEN_OVER = """
id = "KEPT"
name = "Taken over"
base_date = 2024-01-16
reviews = true
series = [{ ticker = "KEPT", currency = "USD", returns = "gross", reinvest = "close", base_divisor = 2 }]

[review.schedule]
months = [1]
implementation = { rule = "nth_weekday", nth = 4, weekday = "friday" }
selection = { rule = "nth_weekday", nth = 3, weekday = "thursday" }

[[earlier]]
before = 2024-01-18
rounding.level = 4
"""
OPENING = """date,type,security,price,decision,effective_date
2024-01-16,frozen,ZERO,8,,
2024-01-16,decision,ACME,,keep,2024-01-10
"""


def make(desk):
    desk.approve(desk.json("recalculate --reason Upgraded")["proposal"], "--outcome stand")
    desk.adopt(REVIEWED)
    desk.load(
        "profiles", "date,index,security,revenue_share\n2024-01-02,PICK,ACME,1\n2024-01-02,PICK,ZERO,1\n"
    )
    for options in ("", "--replace --exclude ZERO --reason Unlisted"):
        desk.approve(desk.json(f"review PICK base --propose --actor ops {options}")["proposal"])
    desk.load("aliases", "date,alias,security\n2024-01-02,ACM,ACME\n")
    desk.closes("2024-01-16", ACM="12.1", ZERO=12)
    desk.closes("2024-01-17", ACME=13, ZERO=13)
    desk.run("publish --all --through 2024-01-17")
    misdated = prices_text("2024-01-17", ACME=13, ZERO=13)
    desk.run(f"withdraw {desk.correct('prices', misdated.replace('13', '14'))} --reason 'Wrong file'")
    desk.approve(desk.correct("prices", misdated, "--retract"), "--outcome restate")
    desk.approve(desk.correct("prices", prices_text("2024-01-16", ACME="12.2")), "--outcome forward")
    desk.adopt(TAKEN_OVER)
    basket = "effective_date,security,shares\n2024-01-16,ACME,10\n2024-01-16,ZERO,10\n"
    desk.load("baskets", basket, "--index KEPT --reason 'Taken over'")
    desk.load("opening", OPENING, "--index KEPT")
    desk.load("profiles", "date,index,security,revenue_share\n2024-01-02,KEPT,ACME,1\n")
    desk.load(
        "actions",
        "ex_date,security,type,amount\n2024-01-18,ACME,dividend,0.1\n2024-01-18,ACME,dividend,0.2\n",
    )
    desk.closes("2024-01-18", ACME=12, ZERO=12)
    desk.approve(desk.json("review KEPT 2024-01 --members --propose --actor ops")["proposal"])
    desk.approve(desk.json("review KEPT 2024-01 --propose --actor ops")["proposal"])
    desk.run("publish KEPT --through 2024-01-18 --accept-warnings --reason 'The 17th has no closes'")


if __name__ == "__main__":
    (target := Path(sys.argv[1])).mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copy(Path(__file__).parent / "release-1-error/ledger.db", scratch)
        make(Desk(Path(scratch), init=False))
        shutil.copy(Path(scratch, "ledger.db"), target)
