"""The index that most of these tests start from: two companies, each worth $100 million on a Monday."""

from datetime import date, timedelta
from decimal import Decimal

from ledger.events.candidates import Profile
from ledger.events.market import Close

MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = (f"2024-03-0{n}" for n in range(4, 9))
SETTINGS = """
base_value = 1000
reviews = false
series = [
    { ticker = "PRICE", currency = "USD", returns = "price" },
    { ticker = "GROSS", currency = "USD", returns = "gross" },
    { ticker = "NET", currency = "USD", returns = "net" },
]
"""


def start(market, rulebook=None, toml="", by_weight=False, reserves=(), **more):
    """A level of 1000, a divisor of 200,000 unless it starts `by_weight`, and a US tax of 30%.

    `more` are further members, each a million shares at that price.
    """
    market.adopt(MONDAY, rulebook, SETTINGS + toml)
    market.tax("2020-01-01", "US", "0.3")
    market.closes(MONDAY, ACME=100, BOLT=50, **more)
    if by_weight:
        market.weights(MONDAY, reserves=reserves, ACME="0.5", BOLT="0.5")
    else:
        market.shares(
            MONDAY, reserves=reserves, ACME=1_000_000, BOLT=2_000_000, **dict.fromkeys(more, 1_000_000)
        )


def levels(market, ticker="PRICE"):
    return [figure.level and str(figure.level) for figure in market.levels(ticker)]


def divisors(market, ticker="PRICE"):
    return [figure.divisor for figure in market.levels(ticker)]


def shares(market, on, ticker="PRICE"):
    return {security: line.shares for security, line in market.holdings(ticker, on).items()}


def steps(market, cause, ticker="PRICE"):
    return [step for step in market.adjustments(ticker) if step.cause == cause]


def near(number, places=6):
    return round(Decimal(number), places)


def make_eligible(market, security, price, first="2023-01-02", last=MONDAY, listed=True):
    """Large and heavily traded from `first`, and on the committee's list if `listed`."""
    first, last = date.fromisoformat(first), date.fromisoformat(last)
    days = [first + timedelta(days=n) for n in range((last - first).days + 1)]
    market.security(security, exchange="XNYS")
    market.record(
        *(Close(day, security, Decimal(price), Decimal(10**7)) for day in days if day.weekday() < 5)
    )
    market.count(first, security, 10**8, free_float=1)
    if listed:
        market.record(Profile(first, security, "TEST", Decimal(1)))
