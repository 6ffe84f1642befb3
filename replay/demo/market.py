"""A fictional market, the same on every run: seeded random walks, with some corporate actions."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal, localcontext
from random import Random
from typing import Any

from projections.arithmetic import WORKING, rounded
from replay.demo.companies import COMPANIES, Company

Row = dict[str, Any]
IsOpen = Callable[[str, date], bool]

FIRST_DAY, BASE_DATE, LAST_DAY = date(2023, 11, 1), date(2024, 11, 29), date(2025, 5, 19)
_DIVIDEND_DAYS = (date(2024, 12, 10), date(2025, 3, 11))
_NOTICE = timedelta(days=21)
_STARTING_RATES = {"USD": Decimal("1.0600"), "GBP": Decimal("0.8700")}


def _action(ex_date: date, security: str, kind: str, **terms: object) -> Row:
    return {"ex_date": ex_date, "security": security, "type": kind, **terms}


MISSED = _action(date(2025, 4, 8), "JACKALOPE", "special_dividend", amount=Decimal("1.5"))
"""The dividend that the prices reflect, but that the vendor's file of actions leaves out."""
_SPLIT = _action(date(2025, 1, 28), "BASILISK", "split", held=1, received=3)
_RIGHTS = _action(date(2025, 2, 11), "NAIAD", "rights", held=5, received=1, price=12)
_MERGER = _action(date(2025, 2, 19), "KRAKEN", "merger", held=1, received=1, other="CENTAUR")
_LAST_DIVIDEND = _action(LAST_DAY, "SPHINX", "cash_dividend", amount=Decimal("0.35"))


def weekdays(first: date = FIRST_DAY, last: date = LAST_DAY) -> list[date]:
    days = (first + timedelta(days=n) for n in range((last - first).days + 1))
    return [day for day in days if day.weekday() < 5]


def securities() -> list[Row]:
    columns = ("security", "name", "currency", "country", "exchange")
    return [{name: getattr(company, name) for name in columns} for company in COMPANIES]


def profiles() -> list[Row]:
    return [
        {
            "date": FIRST_DAY,
            "index": index,
            "security": c.security,
            "revenue_share": c.revenue_share,
            "segment": c.segment,
        }
        for c in COMPANIES
        for index in c.indices
    ]


def taxes() -> list[Row]:
    withheld = {"US": "0.3", "FR": "0.25", "GB": "0"}
    return [{"date": FIRST_DAY, "country": country, "rate": rate} for country, rate in withheld.items()]


def actions() -> list[Row]:
    dividends = [
        _action(day, c.security, "cash_dividend", amount=_unit(c) * Decimal("0.25"))
        for day in _DIVIDEND_DAYS
        for c in COMPANIES
        if c.rank % 4 == 0
    ]
    every = (*dividends, _SPLIT, _RIGHTS, _MERGER, _LAST_DIVIDEND)
    return [action | {"announced": action["ex_date"] - _NOTICE} for action in every]


def shares() -> list[Row]:
    counts = {c.security: 600_000_000 // (c.rank + 3) for c in COMPANIES}
    floats = {c.security: 1 - Decimal("0.05") * (c.rank % 5) for c in COMPANIES}
    later = [
        (_SPLIT["ex_date"], "BASILISK", counts["BASILISK"] * 3),
        (_RIGHTS["ex_date"], "NAIAD", counts["NAIAD"] * 6 // 5),
        (_MERGER["ex_date"], "CENTAUR", counts["CENTAUR"] + counts["KRAKEN"]),
    ]
    rows = [*((FIRST_DAY, security, count) for security, count in counts.items()), *later]
    return [{"date": day, "security": s, "shares": count, "free_float": floats[s]} for day, s, count in rows]


def rates() -> Iterator[Row]:
    for currency, rate in _STARTING_RATES.items():
        dice = Random(currency)
        for day in weekdays():
            rate = rounded(WORKING.multiply(rate, _step(dice.randint(-50, 50))), 4)
            yield {"date": day, "base": "EUR", "quote": currency, "rate": rate}


def closes(is_open: IsOpen) -> list[Row]:
    """Give every close: each day's move is the whole market's plus the company's own, after any action."""
    tide, paid = Random("market"), {(a["ex_date"], a["security"]): a for a in (*actions(), MISSED)}
    moves = {day: tide.randint(-105, 115) for day in weekdays()}
    rows = []
    with localcontext(WORKING):
        for company in COMPANIES:
            dice, price = Random(company.security), _unit(company) * 40
            for day, move in moves.items():
                action = paid.get((day, company.security), {"type": ""})
                if action["type"] == "merger":
                    break
                if is_open(company.exchange, day):
                    price = rounded(_ex(price, action) * _step(move + dice.randint(-160, 160)), 2)
                    volume = dice.randint(300, 1500) * 1000
                    rows.append({"date": day, "security": company.security, "close": price, "volume": volume})
    return rows


def trades(closes: Mapping[str, Decimal], opens: datetime) -> Iterator[Row]:
    """Give one trade a second for the first three minutes of a session, starting from the previous closes."""
    dice, prices = Random("trades"), dict(sorted(closes.items()))
    for second in range(1, 181):
        security = dice.choice(list(prices))
        prices[security] = rounded(WORKING.multiply(prices[security], _step(dice.randint(-25, 25))), 2)
        yield {"time": opens + timedelta(seconds=second), "security": security, "price": prices[security]}


def _unit(company: Company) -> Decimal:
    """Give the number of price units to one unit of currency: 100 for a London price in pence."""
    return Decimal(100 if company.currency == "GBX" else 1)


def _step(basis_points: int) -> Decimal:
    return Decimal(f"{10_000 + basis_points}e-4")


def _ex(price: Decimal, action: Row) -> Decimal:
    """Give the price once an action has gone ex: one new share for five at 12 turns 42 into 37."""
    adjusted: Decimal = price - action.get("amount", 0)
    if action["type"] == "split":
        adjusted = price * action["held"] / action["received"]
    if action["type"] == "rights":
        held, received = action["held"], action["received"]
        adjusted = (price * held + action["price"] * received) / (held + received)
    return adjusted
