"""The latest prices and rates, and the levels that they give."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal, localcontext
from heapq import heappop, heappush
from itertools import count

from ledger.events.intraday import Tick, TickCorrection
from projections.arithmetic import EXACT, WORKING, ZERO, rounded
from projections.facts.closes import round_price
from projections.intraday.opening import Opening
from projections.intraday.spot import SpotRates

_HALF = Decimal("0.5")


class Quotes:
    """Turns ticks into prices: the last trade, or under the midpoint rule the middle of bid and ask.

    Under that rule a bid of 99 and an ask of 101 give 100, and trades are ignored once a member has had both
    a bid and an ask.
    """

    def __init__(self, opening: Opening) -> None:
        self._midpoint = opening.rules.intraday.price == "midpoint"
        self._sides: dict[str, tuple[Decimal | None, Decimal | None]] = {}

    def sides(self, tick: Tick) -> tuple[Decimal | None, Decimal | None]:
        """The bid and the ask once this tick is taken. A side that the tick lacks keeps its last value."""
        bid, ask = self._sides.get(tick.name, (None, None))
        return tick.bid or bid, tick.ask or ask

    def price(self, tick: Tick) -> Decimal | None:
        """The price once this tick is taken, or None if there is none, as while the bid is above the ask."""
        if self._midpoint:
            bid, ask = self.sides(tick)
            if bid and ask:
                return EXACT.multiply(EXACT.add(bid, ask), _HALF) if bid <= ask else None
        return tick.price

    def take(self, tick: Tick) -> Decimal | None:
        if self._midpoint:
            self._sides[tick.name] = self.sides(tick)
        return self.price(tick)


class LiveLevels:
    """An index's levels through one day, from its opening and the ticks as corrected.

    Ticks can be added in any order, but levels must be asked for in the order of their times.
    """

    def __init__(self, opening: Opening, corrections: Sequence[TickCorrection]) -> None:
        self._opening, self._quotes, self._rates = opening, Quotes(opening), SpotRates(opening)
        self._waiting: list[tuple[datetime, int, Tick]] = []
        self._arrival, self._untraded = count(), set(opening.insolvent)
        self._replaced: set[tuple[datetime, str]] = set()
        self.add(filter(None, (correction.tick for correction in corrections)))
        self._replaced = {(correction.time, correction.name) for correction in corrections}
        self._prices = [{s: held.price for s, held in book.positions.items()} for book in opening.books]
        self._sums: list[dict[str, Decimal]] = [{} for _ in opening.books]
        with localcontext(EXACT):
            for book, sums in zip(opening.books, self._sums, strict=True):
                for currency, shares, price in book.positions.values():
                    sums[currency] = sums.get(currency, ZERO) + shares * price
                for _, _, cash, currency in book.dividends:
                    sums[currency] = sums.get(currency, ZERO) + cash

    def add(self, ticks: Iterable[Tick]) -> None:
        for tick in ticks:
            if tick[:2] not in self._replaced:
                heappush(self._waiting, (tick.time, next(self._arrival), tick))

    def levels(self, at: datetime) -> dict[str, Decimal]:
        """The level of each series, keyed by ticker, from every tick up to and including `at`."""
        moved, places, levels = self._take(at), self._opening.rules.rounding.level, {}
        self._untraded -= moved.keys()
        if at >= self._opening.hours.closes:
            moved |= dict.fromkeys(self._untraded, ZERO)
        with localcontext(EXACT):
            for book, prices, sums in zip(self._opening.books, self._prices, self._sums, strict=True):
                for security, price in moved.items():
                    if held := book.positions.get(security):
                        sums[held.currency] += held.index_shares * (price - prices[security])
                        prices[security] = price
                converted = (own * self._rates.rate(c, book.series.currency) for c, own in sums.items())
                value = sum(converted, ZERO)
                levels[book.series.ticker] = rounded(WORKING.divide(value, book.divisor), places)
        return levels

    def _take(self, at: datetime) -> dict[str, Decimal]:
        """Apply the waiting ticks through `at`, and return the latest price of each member that ticked."""
        moved: dict[str, Decimal] = {}
        while self._waiting and self._waiting[0][0] <= at:
            tick = heappop(self._waiting)[-1]
            if tick.rate:
                self._rates.take(tick.name, tick.rate)
            elif tick.name in self._opening.prices and (price := self._quotes.take(tick)):
                moved[tick.name] = price
        places = self._opening.rules.rounding.price
        return moved if places is None else {s: round_price(price, places) for s, price in moved.items()}
