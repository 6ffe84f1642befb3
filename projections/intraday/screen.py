"""Decides whether a tick is believable, given the ticks that were taken before it."""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal, localcontext

from ledger.errors import CalculationError
from ledger.events.intraday import SetAside, Tick
from projections.arithmetic import WORKING
from projections.checks.findings import figure, percent
from projections.checks.moves import apart, differ_by
from projections.intraday.live_levels import Quotes
from projections.intraday.opening import Opening
from projections.intraday.spot import SpotRates

_UNITS = (10, 100, 1000)


class Screen:
    def __init__(self, opening: Opening, taken: Iterable[Tick], aside: Iterable[SetAside]) -> None:
        """Replay the ticks so far, so that a restart keeps the last prices and any run of doubted ticks."""
        self._opening, self._quotes, self._rates = opening, Quotes(opening), SpotRates(opening)
        self._midpoint = opening.rules.intraday.price == "midpoint"
        self._prices = dict(opening.prices)
        self._times: dict[str, datetime] = {}
        self._doubted: dict[str, tuple[Decimal, int]] = {}
        exchanges = {
            s: opening.facts.exchange(opening.facts.security(s, opening.day).exchange) for s in opening.prices
        }
        self._closed = {
            s: e.mic for s, e in exchanges.items() if e.covers(opening.day) and not e.is_open(opening.day)
        }
        with localcontext(WORKING):
            for tick in taken:
                self._take(tick)
            for doubted in (one.tick for one in aside if one.why == "implausible"):
                if doubted and self._is_positive(doubted) and self._is_newest(doubted):
                    self._doubt(doubted)

    def concerns(self, tick: Tick) -> bool:
        """Whether a tick is of use to the index: any rate, or a member's price of the kind that it reads."""
        if tick.rate is not None:
            return True
        return tick.name in self._prices and (tick.price is not None or self._midpoint)

    def judge(self, tick: Tick) -> SetAside | None:
        """Take a tick and return None, or say why it is set aside. Call this in the working decimal context.

        With the default settings and a last price of 100, ticks of 130 and 131 are set aside as implausible.
        A third, of 132, confirms the move and is taken. A move that looks like a misquote is never confirmed.
        """
        if mic := self._closed.get(tick.name):
            return SetAside("closed", f"{mic} is closed, so the last close is used", *tick)
        if not self._is_positive(tick):
            return SetAside("implausible", "it is not above zero", *tick)
        if self._midpoint and tick.bid and tick.ask and tick.bid > tick.ask:
            return SetAside("crossed", "the bid is above the ask", *tick)
        value, reference = self._value(tick), self._reference(tick)
        if value and reference and abs(move := value / reference - 1) > self._limit(tick):
            confirmed = self._doubt(tick) >= self._opening.rules.intraday.confirmations
            if not confirmed or self._is_misquoted(tick, value, reference):
                detail = f"{percent(move)} {'above' if move > 0 else 'below'} {figure(reference)}"
                return SetAside("implausible", detail, *tick)
        self._take(tick)
        return None

    def _is_positive(self, tick: Tick) -> bool:
        used = tick[2:] if self._midpoint else (tick.price, tick.rate)
        return all(number is None or number > 0 for number in used)

    def _limit(self, tick: Tick) -> Decimal:
        return self._opening.rules.checks.fx_move if tick.rate else self._opening.rules.intraday.tick_move

    def _value(self, tick: Tick) -> Decimal | None:
        """The figure of a tick that is tested.

        For a quote that is the side further from the last price, since a midpoint hides half of a wrong side.
        """
        if tick.rate or not self._midpoint:
            return tick.rate or tick.price
        trade = None if all(self._quotes.sides(tick)) else tick.price
        last = self._prices.get(tick.name, 0)
        return max(filter(None, (trade, tick.bid, tick.ask)), key=lambda own: abs(own - last), default=None)

    def _is_misquoted(self, tick: Tick, value: Decimal, reference: Decimal) -> bool:
        """Whether a figure is off by a factor of about 10, 100 or 1,000, or is a rate turned upside down.

        A feed with such a fault agrees with itself all day, so its further ticks confirm nothing.
        """
        inverted = tick.rate is not None and apart(value, 1 / reference) <= self._limit(tick) / 2
        return inverted or any(differ_by(factor, value, reference) for factor in _UNITS)

    def _reference(self, tick: Tick) -> Decimal | None:
        if not tick.rate:
            return self._prices.get(tick.name)
        try:
            return self._rates.rate(*tick.name.split("/"))
        except CalculationError:  # The first rate of a pair has nothing to be held against.
            return None

    def _doubt(self, tick: Tick) -> int:
        """Note a doubted tick, and return how many in a row agree, each within half the limit of the last."""
        if not (value := self._value(tick)):
            return 0
        last, run = self._doubted.get(tick.name, (value, 0))
        run = run + 1 if abs(value / last - 1) <= self._limit(tick) / 2 else 1
        self._doubted[tick.name] = value, run
        return run

    def _is_newest(self, tick: Tick) -> bool:
        return tick.time >= self._times.get(tick.name, tick.time)

    def _take(self, tick: Tick) -> None:
        if not self._is_newest(tick):
            return
        self._times[tick.name] = tick.time
        self._doubted.pop(tick.name, None)
        if tick.rate:
            self._rates.take(tick.name, tick.rate)
        elif price := self._quotes.take(tick):
            self._prices[tick.name] = price
        elif (side := tick.bid or tick.ask) and (last := self._prices.get(tick.name)):
            # Once the bid has confirmed a large move the ask need not confirm it again, and vice versa.
            self._prices[tick.name] = side if abs(side / last - 1) > self._limit(tick) else last
