"""Three members of a million shares at 10 each, from Monday 4 March 2024."""

from decimal import Decimal

from ledger.events.candidates import ForeignLimit, HolderBlock
from ledger.events.market import Close
from tests.support.deals import weekdays
from tests.support.market import day
from tests.support.pair import MONDAY, SETTINGS

MILLION = 10**6
EX, EVE, APRIL = "2024-03-14", "2024-03-13", "2024-04-10"


class Trio:
    """The basket gives A and B these floats. With `recorded`, so do their counts."""

    def __init__(self, market, rulebook, a=1, b=1, recorded=True, toml=""):
        self.market = market
        market.adopt(MONDAY, rulebook, SETTINGS + toml)
        market.tax("2020-01-01", "US", "0.3")
        market.shares(MONDAY, A=(MILLION, a), B=(MILLION, b), C=MILLION)
        market.record(*(Close(on, s, Decimal(10)) for on in weekdays(day(MONDAY), day(APRIL)) for s in "ABC"))
        for name, free_float in (("A", a), ("B", b)):
            market.count("2024-03-01", name, MILLION, free_float=free_float if recorded else None)

    def holder(self, on, security, stake, name="Founder"):
        self.market.record(HolderBlock(day(on), security, name, "insider", Decimal(stake)))

    def limit(self, on, security, limit):
        self.market.record(ForeignLimit(day(on), security, Decimal(limit)))

    def a_buys(self, target="B", **terms):
        self.market.action(EX, target, "merger", other="A", held=1, received=1, **terms)

    def outsider(self, shares, free_float=1):
        self.market.closes(MONDAY, X=10)
        self.market.count("2024-03-01", "X", shares, free_float=free_float)
        return "X"

    def held(self, security="A", on=APRIL, ticker="PRICE"):
        return index_shares(self.market, on, ticker).get(security)


def index_shares(market, on, ticker=None):
    lines = market.holdings(ticker or market.facts.rules("TEST").tickers[0], on)
    return {name: round(line.shares * line.free_float * line.cap_factor) for name, line in lines.items()}
