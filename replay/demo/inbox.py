"""Writes the vendors' files for the day after the demo ends, which the guides work through."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from projections.arithmetic import WORKING
from projections.facts.calendars import DAY
from replay.demo import market
from replay.demo.market import LAST_DAY, Row
from replay.demo.office import Office
from replay.levels import holdings, levels

_OPEN = datetime.combine(LAST_DAY, time(9, 30), ZoneInfo("America/New_York"))
_MISPRINTED_AFTER, _MISPRINT = timedelta(minutes=1), Decimal(10)


def fill_inbox(office: Office, closes: Sequence[Row], rates: Sequence[Row]) -> None:
    today = [row for row in closes if row["date"] == LAST_DAY]
    office.table("inbox/prices.csv", today)
    office.table("inbox/fx.csv", (row for row in rates if row["date"] == LAST_DAY))
    office.table("inbox/actions.csv", (row for row in market.actions() if row["ex_date"] == LAST_DAY))
    resent = [row | {"close": WORKING.add(row["close"], 1)} for row in today if row["security"] == "CENTAUR"]
    office.table("inbox/prices-resent.csv", resent)
    first = levels(office.store, office.store.log(), "MVBJK", view="first-published")
    office.table("inbox/licensee-levels.csv", ({"date": one.date, "level": one.level} for one in first))
    _write_ticks(office)


def _write_ticks(office: Office) -> None:
    """Write ticks in which one trade is at ten times its price, and a second file that corrects it."""
    members = holdings(office.store, office.store.log(), "STREAM", LAST_DAY - 3 * DAY, False)
    ticks = list(market.trades({member.security: member.price for member in members}, _OPEN))
    right = next(tick for tick in ticks if tick["time"] > _OPEN + _MISPRINTED_AFTER)
    wrong = right | {"price": WORKING.multiply(right["price"], _MISPRINT)}
    office.table("inbox/ticks.csv", (wrong if tick is right else tick for tick in ticks))
    office.table("inbox/ticks-resent.csv", [right])
