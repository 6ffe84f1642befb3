"""Adds to a ledger of the global market: python -m tests.benchmarks.family {indices,ticks} LEDGER [FILE]"""

import random
import sys
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path

from attrs import evolve

from ledger.events.base import Source, deliver
from ledger.events.composition import Basket, BasketLine
from ledger.events.governance import Rules
from ledger.intake.rulebooks import read_rulebook
from ledger.rulebook.schema import Series
from ledger.store import Store
from projections.facts import Facts

INDICES, MEMBERS, TICKS = 200, 50, 1_000_000
STARTS = (date(2024, 11, 27), date(2025, 3, 3), date(2025, 6, 2), date(2025, 9, 2))
EVE, OPENS = date(2025, 11, 26), datetime.fromisoformat("2025-11-28T09:30")


def indices(store):
    """A year of each index under WAGR's calculation rules, with three series and quarterly baskets."""
    facts, draw, wagr = Facts(store.log()), random.Random(1), read_rulebook("wagr").on()
    alive = [name for name in sorted(facts.securities) if name in facts.closes(EVE)]
    for index in (f"F{number:03}" for number in range(INDICES)):
        series = tuple(Series(index + kind[0].upper(), "USD", kind) for kind in ("price", "gross", "net"))
        rules = evolve(wagr, id=index, base_date=STARTS[0], series=series, reviews=False, review=None)
        chosen = (sorted(draw.sample(alive, min(MEMBERS, len(alive)))) for _ in STARTS)
        baskets = [
            Basket(index, day, tuple(BasketLine(name, *_count(facts, name, day)) for name in names))
            for day, names in zip(STARTS, chosen, strict=True)
        ]
        for batch in ([Rules(STARTS[0], rules)], baskets):
            with store.transaction("ops") as transaction:
                transaction.record(deliver(batch), Source("family"), "launch")


def _count(facts, security, day):
    count = facts.share_count(security, day).fact
    return count.shares, count.free_float, Decimal(1)


def ticks(store, file):
    """Trades within 1% of each security's last close, evenly spread over New York's hours."""
    facts, draw = Facts(store.log()), random.Random(1)
    closes = [facts.last_close(name, OPENS.date()).fact for name in facts.closes(EVE).securities]
    with Path(file).open("w") as out:
        out.write("time,security,price\n")
        for number in range(TICKS):
            close, time = draw.choice(closes), OPENS + timedelta(hours=6.5) * number / TICKS
            out.write(
                f"{time.isoformat()},{close.security},{float(close.close) * draw.uniform(0.99, 1.01):.2f}\n"
            )


if __name__ == "__main__":
    with Store(sys.argv[2]) as opened:
        {"indices": indices, "ticks": ticks}[sys.argv[1]](opened, *sys.argv[3:])
