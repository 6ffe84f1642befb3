"""How much of each company was traded, day by day, with its predecessors."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import cache, partial
from itertools import repeat
from operator import add, mul
from typing import NamedTuple

from ledger.errors import CalculationError
from ledger.events.actions import Action
from ledger.events.market import Close
from projections.arithmetic import ONE, ZERO, settled
from projections.companies.history import Companies
from projections.facts.calendars import DAY, month_end, month_start
from projections.facts.closes import DayCloses

_A_FEW_DAYS = timedelta(days=6)


class Window(NamedTuple):
    first: date
    last: date


class Traded(NamedTuple):
    """Totals over a security's trading days. A day with no close, or no volume, adds nothing to them."""

    days: int = 0
    closes: int = 0
    volumes: int = 0
    shares: Decimal = ZERO
    value: Decimal = ZERO

    @property
    def daily_value(self) -> Decimal:
        """The average over all trading days: 9,000,000 traded on 15 days out of 20 is 450,000 a day."""
        return settled(self.value / self.days) if self.days else ZERO


class _Session(NamedTuple):
    day: date
    is_open: bool
    rate: Decimal


def _summed(
    closes: Callable[[date], DayCloses], securities: tuple[str, ...], sessions: Iterable[_Session]
) -> dict[str, Traded]:
    """The totals of one market's securities, a whole column a day, in the order of `Trading._traded`."""
    shares = values = [ZERO] * len(securities)
    days, unpriced, unsized, closed = 0, Counter[int](), Counter[int](), Counter[int]()
    for day, is_open, rate in sessions:
        prices, volumes = closes(day).trades(securities)
        days += 1
        if not all(volumes):
            missing = [at for at, price in enumerate(prices) if not price]
            unpriced.update(missing)
            closed.update(() if is_open else missing)
            unsized.update(at for at, volume in enumerate(volumes) if not volume)
            prices, volumes = ([cell or "0" for cell in column] for column in (prices, volumes))
        traded = list(map(Decimal, volumes))
        worth = map(mul, traded, map(Decimal, prices))
        shares = list(map(add, shares, traded))
        values = list(map(add, values, worth if rate is ONE else map(mul, worth, repeat(rate))))
    return {
        name: Traded(days - closed[at], days - unpriced[at], days - unsized[at], shares[at], values[at])
        for at, name in enumerate(securities)
    }


class Trading:
    """The candidates' volumes and traded values, over any window up to a day.

    A day on which no candidate has a close is a gap in the data, and does not count as a day without trades.
    """

    def __init__(
        self,
        companies: Companies,
        day: date,
        through: date,
        candidates: Iterable[str],
        deals: Sequence[Action],
    ) -> None:
        """A company's predecessors are those that it has taken over by `through`, or does in `deals`."""
        self._companies, self._facts, self._rules = companies, companies.facts, companies.rules
        self._day, self._through, self._deals, self._candidates = day, through, deals, sorted(candidates)
        self._closes, self._venues = cache(self._facts.closes), cache(self._open_venues)
        dated, wanted = self._facts.dated_securities, set(self._candidates)
        self._currencies = {s: line.currency for s, line in self._facts.securities.items() if s not in dated}
        self._rates: dict[tuple[str, date], Decimal] = {}
        self._is_priced = cache(lambda day: any(map(self._facts.closes(day).__contains__, self._candidates)))
        self._totals: dict[tuple[str, Window], Traded] = {}
        self._by_market: dict[tuple[str, str], tuple[str, ...]] = {}
        for name, line in self._facts.securities.items():
            if name not in dated and name in wanted:
                market = line.exchange, line.currency
                self._by_market[market] = (*self._by_market.get(market, ()), name)
        self._full_only = bool(self._rules.review and self._rules.review.schedule.full_sessions)
        self.days, self._day_by_day, self._markets = (
            cache(self._days),
            cache(self._traded),
            cache(self._whole_markets),
        )
        self.window, self.covers = cache(self._window), cache(self._covers)
        self._months, self._predecessors = cache(self._split), cache(self._taken_over)
        self._listed = cache(lambda security: companies[security].listing_date(through))
        self._at_month_end = self._facts.business_days(self._rules).shift(day, 1).month != day.month

    def _taken_over(self, security: str) -> dict[str, date]:
        coming = {deal.security: deal.ex_date for deal in self._deals if deal.other == security}
        return self._companies[security].predecessors(self._through) | coming

    def _window(self, months: int, days: int = 0, months_back: int = 0) -> Window:
        """A window of so many months, or calendar days, that ends `months_back` before the day.

        Three months to 15 March start on 16 December. From a month's last business day, windows are whole
        calendar months: three months to Friday 28 June 2024 start on 1 April.
        """
        last = min(self._months_ago(months_back), self._day)
        return Window((last - DAY * days if days else self._months_ago(months_back + months)) + DAY, last)

    def _covers(self, window: Window) -> bool:
        """Whether the recorded closes reach back to a window's start, give or take six days."""
        return bool(self.days(Window(window.first - _A_FEW_DAYS, window.first + _A_FEW_DAYS)))

    def closes(self, security: str, day: date) -> list[Close]:
        """A day's closes of a security and of the predecessors that were still trading."""
        closes, predecessors = self._closes(day), self._predecessors(security)
        found = [own.fact] if (own := closes.get(security)) else []
        for name in predecessors:
            if day < predecessors[name] and (theirs := closes.get(name)):
                found.append(theirs.fact)
        return found

    def starts_late(self, security: str, window: Window) -> date | None:
        """A company's first close ever, if that is in the window and after the other candidates' first."""
        days, names = self.days(window), (security, *self._predecessors(security))
        first = next((day for day in days if self.closes(security, day)), None)
        is_first = (
            first and first > days[0] and not any(self._facts.last_close(s, first - DAY) for s in names)
        )
        return first if is_first else None

    def traded(self, security: str, window: Window) -> Traded:
        """A security's totals over a window, with any predecessors' trading added in.

        The totals are summed from months, which are cached because a review's windows overlap.
        """
        if (total := self._totals.get((security, window))) is None:
            pieces = [self._piece(security, month) for month in self._months(window)]
            total = (
                pieces[0] if len(pieces) == 1 else Traded._make(map(sum, zip(Traded(), *pieces, strict=True)))
            )
            self._totals[security, window] = total
        return total

    def _piece(self, security: str, month: Window) -> Traded:
        """A month's totals. Those of a company with no history of its own come with its whole market's."""
        is_plain = not self._predecessors(security) and (self._listed(security) or date.min) <= month.first
        return (is_plain and self._markets(month).get(security)) or self._day_by_day(security, month)

    def _whole_markets(self, month: Window) -> dict[str, Traded]:
        """The totals of each candidate whose market has a calendar and rates for the month."""
        found, closes = dict[str, Traded](), cache(self._facts.closes)
        positions = {day: self._facts.positions(Close, day) for day in self.days(month)}
        for (mic, currency), securities in self._by_market.items():
            exchange = self._facts.exchange(mic)
            days = [day for day in self.days(month) if not (self._full_only and exchange.closes_early(day))]
            with suppress(CalculationError):  # It is raised again for a company that needs what is missing.
                rate = partial(self._companies.treatment.rate, currency, self._companies.currency)
                sessions = tuple(_Session(day, exchange.is_open(day), rate(day)) for day in days)
                found |= self._facts.log.derive(
                    (_summed, securities, sessions),
                    [position for day in days for position in positions[day]],
                    partial(_summed, closes, securities, sessions),
                )
        return found

    def _split(self, window: Window) -> list[Window]:
        """A window cut into months, latest first."""
        pieces, last, back = [], window.last, 1
        while last >= window.first:
            if (edge := self._months_ago(back)) < last:
                pieces.append(Window(max(edge + DAY, window.first), last))
                last = edge
            back += 1
        return pieces

    def _traded(self, security: str, window: Window) -> Traded:
        listed, line = (
            self._listed(security),
            self._facts.security(security, window.last),
        )
        exchange = self._facts.exchange(line.exchange)
        days = closes = volumes = 0
        shares = value = ZERO
        for day in self.days(window):
            if (listed and day < listed) or (self._full_only and exchange.closes_early(day)):
                continue
            if not (found := self.closes(security, day)):
                venue = line.exchange, line.currency
                days += exchange.is_open(day) if exchange.covers(day) else venue in self._venues(day)
                continue
            days, closes = days + 1, closes + 1
            volumes += any(close.volume is not None for close in found)
            for close in found:
                if close.volume:
                    shares += close.volume
                    value += close.volume * close.close * self._rate(close)
        return Traded(days, closes, volumes, shares, value)

    def _rate(self, close: Close) -> Decimal:
        key = (
            self._currencies.get(close.security) or self._facts.currency(close.security, close.day),
            close.day,
        )
        if key not in self._rates:
            self._rates[key] = self._companies.treatment.rate(key[0], self._companies.currency, close.day)
        return self._rates[key]

    def _days(self, window: Window) -> list[date]:
        """The days in a window on which any candidate has a close."""
        recorded = self._facts.days(Close, window.first, min(window.last, self._day))
        return list(filter(self._is_priced, recorded))

    def _open_venues(self, day: date) -> set[tuple[str, str]]:
        """The exchanges and currencies in which a candidate has a close on a day.

        An exchange with no recorded calendar counts as open on such a day.
        """
        lines = (self._facts.security(name, day) for name in self._candidates if name in self._closes(day))
        return {(line.exchange, line.currency) for line in lines}

    def _months_ago(self, months: int) -> date:
        day = self._day
        end = month_end(day, -months)
        return end if self._at_month_end else min(end, month_start(day, -months) + DAY * (day.day - 1))


def require_volumes(traded: Traded, window: Window) -> Traded:
    """Return the totals, or raise CalculationError if no day in the window has a recorded volume."""
    if not traded.volumes:
        what = "volume" if traded.closes else "close"
        raise CalculationError(f"no {what} is recorded from {window.first} to {window.last} (import prices)")
    return traded
