import random
from datetime import date, timedelta
from decimal import Decimal

import pytest

from ledger.events.base import deliver
from ledger.events.market import Close
from ledger.intake import ReadOptions, read

NAMES = [*(f"S{number}" for number in range(100)), "A|B", "50%"]
DAYS = [date(2020, 1, 1) + timedelta(days) for days in range(300)]


@pytest.fixture(scope="module")
def closes():
    """Enough to cross the reader's batches several times."""
    dice = random.Random(1)
    volumes = [None, Decimal(0), Decimal(1200)]
    return [
        Close(day, name, Decimal(dice.randrange(1, 99999)) / 100, dice.choice(volumes))
        for day in DAYS
        for name in NAMES
    ]


@pytest.mark.parametrize("order", ["date", "security", "chance"])
def test_row_order_does_not_matter_and_each_fact_can_be_found_again(reader, closes, order):
    reader.record(*NAMES)
    dice = random.Random(2)
    keys = {"date": lambda c: c.day, "security": lambda c: c.security, "chance": lambda _: dice.random()}
    rows = sorted(closes, key=keys[order])
    lines = [f"{c.day},{c.security},{c.close:.2f},{'' if c.volume is None else c.volume}\n" for c in rows]

    reading = reader.read("prices", "date,security,close,volume\n" + "".join(lines))

    assert (list(reading.deliveries), reading.count) == (deliver(closes), len(closes))
    for at in (0, 12_345, len(rows) - 1):
        assert reading.locate(rows[at].address) == f"file.csv, row {at + 2}"


def test_a_long_file_reports_progress(reader):
    lines = (f"{DAYS[0] + timedelta(days)},ACME,10\n" for days in range(20_000))
    path, told = reader.write("date,security,close\n" + "".join(lines)), []

    read("prices", [path], ReadOptions(), reader.directory, lambda name, rows: told.append((name, rows)))

    assert len(told) > 2
    assert told[-1] == ("file.csv", 20_000)
