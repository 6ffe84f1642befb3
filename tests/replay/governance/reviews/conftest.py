from datetime import date, timedelta

import pytest

from tests.support.listing import RULES

NEW_YORK_HOLIDAYS = {
    "2023-11-23", "2023-12-25", "2024-01-01", "2024-01-15", "2024-02-19",
    "2024-03-29", "2024-05-27", "2024-06-19", "2024-07-04",
}  # fmt: skip


@pytest.fixture
def stock(desk):
    """Records companies, each given as its price, shares in millions and country, trading through a day."""

    def record(companies, through="2024-06-28"):
        days = [date(2023, 10, 2) + timedelta(n) for n in range(300)]
        days = [day for day in days if day.weekday() < 5 and str(day) <= through]
        days = [day for day in days if str(day) not in NEW_YORK_HOLIDAYS]

        def load(kind, header, line):
            lines = (line(name, *terms) for name, terms in companies.items())
            desk.load(kind, "\n".join([header, *lines]))

        index = desk.json("status")["indices"][0]["index"]
        load(
            "securities",
            "security,name,currency,country,exchange",
            lambda n, _, __, c: f"{n},{n} Inc,USD,{c},XNYS",
        )
        load("shares", "date,security,shares,free_float", lambda n, _, m, __: f"2023-10-02,{n},{m}000000,1")
        load("profiles", "date,index,security,revenue_share", lambda n, *_: f"2023-10-02,{index},{n},0.9")
        load(
            "prices",
            "date,security,close,volume",
            lambda n, p, *_: "\n".join(f"{d},{n},{p},1000000" for d in days),
        )

    return record


@pytest.fixture
def committee(desk, stock):
    """WAGR's rules without its caps, started from ACME and BOLT at 3 to 1. TINY is too small."""
    desk.adopt(RULES)
    stock({"ACME": (10, 300, "US"), "BOLT": (10, 100, "US"), "TINY": (10, 15, "US")})
    desk.approve(desk.json("review TEST base --propose --actor ops")["proposal"])
    return desk
