"""Steps an index from close to close."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from decimal import localcontext
from sys import intern
from typing import NamedTuple, Self

from ledger.errors import CalculationError
from ledger.events.composition import DISRUPTIONS, Basket, Decision
from ledger.events.market import Close
from ledger.events.publication import Figure
from ledger.events.sessions import LOOKAHEAD
from ledger.progress import reached
from ledger.wording import command
from projections.arithmetic import WORKING, rounded
from projections.calculation import baskets
from projections.calculation.closing import take_closes
from projections.calculation.dividends import Payment, payments, reinvest
from projections.calculation.holdings import Holding, holdings
from projections.calculation.maintenance import Agenda, maintain
from projections.calculation.night import Night, worthless
from projections.calculation.state import Adjustment, Book, State
from projections.calculation.valuation import Positions, market_value
from projections.companies.history import Companies
from projections.companies.treatments import Treatment, Withholding
from projections.facts import Facts
from projections.facts.calendars import DAY, RecordEndsError

_A_YEAR = timedelta(days=366)


class Day(NamedTuple):
    """One calculation day's figures, and the adjustments that led to them."""

    date: date
    figures: dict[str, Figure]
    """Each series' level and divisor, by ticker. A disruption or a decision can withhold them."""
    adjustments: list[Adjustment]
    """The steps of the night before, for all series."""
    taxes: dict[str, list[Withholding]]
    """The tax that each of that night's dividends bore, by ticker."""


class Calculation:
    """Calculates the series of one index, from its base date or from the state at a later close.

    A state that is passed in is changed as the calculation moves on. Copy it first to keep it.
    """

    def __init__(
        self, facts: Facts, index: str, tickers: Sequence[str] | None = None, state: State | None = None
    ) -> None:
        self.facts, self.index = facts, index
        first = facts.rules(index, date.min)
        self.tickers = list(tickers or (state.books if state else first.tickers))
        self.started = state is not None
        self.state = state or State(first.base_date, {ticker: Book() for ticker in self.tickers})
        self.state.books = {ticker: self.state.books[ticker] for ticker in self.tickers}
        self.calendar = facts.calculation_days(index)
        self.ceases = facts.ceases(index)
        """The first day on which the index has no level, or `date.max`."""
        decisions = facts.between(Decision, self.state.day, index=index)
        self._withheld = {decision.effective for _, decision in decisions if decision.type == "withhold"}
        self.payments: dict[str, list[Payment]] = {}
        """The last night's dividends, for each series that reinvests them at the close."""
        self._treatments: list[Treatment] = []
        self._companies = Companies(facts, first)
        self._positions: dict[str, Positions] = {}
        self._securities: tuple[str, ...] = ()
        self._priced_through = date.min

    def days(self, through: date = date.max, carried_through: date = date.min) -> Iterator[Day]:
        """Calculate each day in turn. While a day is yielded, `state` is at its close.

        The run stops after the last day on which a member has a close, unless `carried_through` is later.
        Prices are then carried forward through that day.
        """
        last = min(through, self.ceases - DAY)
        if not self.started and self.state.day <= last:
            yield self._start()
        while self.started and self.state.day < last:
            if (day := self.calendar.later(self.state.day, 1)) == date.max:
                self._require_no_later_day(last, carried_through)
            if day > last or (day > carried_through and not self._is_priced_from(day)):
                return
            reached(f"Calculating {self.index}", day)
            with localcontext(WORKING):
                adjustments, taxes = self._night(day)
                take_closes(self.state, self._treatments, self._members(), day)
                figures = self._figures()
                if self.payments:
                    adjustments += self._reinvest()
                    figures = {ticker: self._figure(ticker, day) for ticker in self.tickers}
            yield Day(day, figures, adjustments, taxes)

    def run_to(self, day: date, carrying_prices: bool = True) -> Self:
        """Move to the close of `day`. Without `carrying_prices`, stop where the members' closes end."""
        deque(self.days(day, day if carrying_prices else date.min), maxlen=0)
        return self

    def holdings(self, ticker: str) -> list[Holding]:
        return holdings(self.state, self._treatments_on(self.state.day)[self.tickers.index(ticker)])

    def next_open(self) -> tuple["Calculation", Day]:
        """A copy with the coming night's adjustments made, and its figures at unchanged prices and rates."""
        opened = Calculation(self.facts, self.index, self.tickers, self.state.copy())
        day = self.calendar.shift(self.state.day, 1)
        with localcontext(WORKING):
            night = opened._night(day)
            figures = {ticker: opened._figure(ticker, day) for ticker in self.tickers}
        return opened, Day(day, figures, *night)

    def under(self, facts: Facts) -> "Calculation":
        """A calculation that carries on from this one with other facts, which must agree up to this close."""
        carried_on = Calculation(facts, self.index, self.tickers, self.state)
        carried_on._positions, carried_on._securities = self._positions, self._securities
        return carried_on

    def _start(self) -> Day:
        day, adjustments = self.state.day, []
        if not (first := self.facts.on(Basket, day, self.index).get(())):
            raise CalculationError(
                f"{self.index} has no basket dated on its base date, {day}.",
                "Record one with",
                f'index-ledger import baskets FILE --index {self.index} --reason "…", or: index-ledger '
                f"review {self.index} base --propose",
            )
        with localcontext(WORKING):
            for treatment in self._treatments_on(day):
                baskets.start(night := Night(treatment, self._companies, self.state, day), first)
                adjustments += night.adjustments
            self.started = True
            return Day(day, self._figures(), adjustments, {})

    def _night(self, day: date) -> tuple[list[Adjustment], dict[str, list[Withholding]]]:
        """Make every series' adjustments between the last close and the open of `day`."""
        state, treatments = self.state, self._treatments_on(day)
        if self.facts.rules(self.index, state.day) is not treatments[0].rules:
            self._figures()  # an amendment can round the rates of the last close differently
        agenda = Agenda.of(self.facts, treatments[0].rules, state.day, day, state.closes)
        for _, decision in agenda.decisions:
            if decision.type in DISRUPTIONS:
                state.disrupted_days = (state.disrupted_days or 0) if decision.type == "disruption" else None
        if state.disrupted_days is not None:
            state.disrupted_days += 1
        adjustments, taxes, self.payments = [], {}, {}
        for treatment in treatments:
            try:
                maintain(night := Night(treatment, self._companies, state, day), agenda)
                if treatment.series.reinvest == "close" and (due := list(payments(night, agenda.actions))):
                    self.payments[treatment.series.ticker] = due
            except ArithmeticError:
                raise CalculationError(
                    f"The adjustments of {treatment.series.ticker} for {day} divide by a price, share count "
                    "or free float that is, or rounds to, 0.",
                    "Find it with",
                    f"index-ledger holdings {treatment.series.ticker} {state.day}",
                ) from None
            adjustments += night.adjustments
            taxes[treatment.series.ticker] = night.taxes
            if night.recomposed:
                self._positions.pop(treatment.series.ticker, None)
                self._securities = ()
        return adjustments, taxes

    def _reinvest(self) -> list[Adjustment]:
        steps = []
        for treatment in (one for one in self._treatments if one.series.ticker in self.payments):
            close = Night(treatment, self._companies, self.state, self.state.day)
            reinvest(close, self.payments[treatment.series.ticker])
            steps += close.adjustments
        return steps

    def _require_no_later_day(self, last: date, carried_through: date) -> None:
        """Where the calendar ends, stop with its message if a later day has closes or must be carried."""
        day = self.state.day + DAY
        if carried_through >= day or (self._is_priced_from(day) and max(day, self._priced_through) <= last):
            self.calendar.count(self.state.day, min(last, day + LOOKAHEAD))

    def _figures(self) -> dict[str, Figure]:
        """Value every book at the state's close, and give each series' figure."""
        for treatment in self._treatments:
            ticker = treatment.series.ticker
            book = self.state.books[ticker]
            if ticker not in self._positions:
                books = self.state.books
                same = (own for other, own in self._positions.items() if books[other].members == book.members)
                self._positions[ticker] = next(same, None) or Positions(book)
            book.value = +market_value(self.state, self._positions[ticker], treatment)
            if not book.value:
                raise worthless(ticker, self.index, self.state.day)
        return {ticker: self._figure(ticker, self.state.day) for ticker in self.tickers}

    def _figure(self, ticker: str, day: date) -> Figure:
        book, rules = self.state.books[ticker], self._treatments[0].rules
        disrupted = self.state.disrupted_days
        if day in self._withheld or (disrupted and disrupted <= rules.disruption.withheld_days):
            return Figure(day, None, None)
        level = rounded(book.value / book.divisor, rules.rounding.level)
        return Figure(day, level, None if rules.method == "shares" else book.divisor)

    def _treatments_on(self, day: date) -> list[Treatment]:
        rules = self.facts.rules(self.index, day)
        if not self._treatments or self._treatments[0].rules is not rules:
            series = {one.ticker: one for one in rules.series}
            self._treatments = [Treatment(self.facts, rules, series[ticker]) for ticker in self.tickers]
            self._companies = Companies(self.facts, rules)
        return self._treatments

    def _members(self) -> tuple[str, ...]:
        if not self._securities:
            names = {name for book in self.state.books.values() for name in book.members}
            # Interned names compare by address, which speeds the daily look-up of this list in a cache.
            self._securities = tuple(sorted(map(intern, names)))
        return self._securities

    def _is_priced_from(self, day: date) -> bool:
        """Whether a member, or a security that is coming in, has a close on this day or a later one.

        A close is taken as misdated if it follows a year with none and is past the calendar, or 50 years.
        """
        if day <= self._priced_through or any(map(self.facts.closes(day).__contains__, self._members())):
            return True
        securities = set(self._members())
        for later in self.facts.days(Close, day):
            for _, basket in self.facts.between(Basket, self.state.day + DAY, later, self.index):
                securities.update(line.security for line in basket.lines)
            for _, decision in self.facts.between(Decision, self.state.day + DAY, later, self.index):
                securities.add(decision.security if decision.type == "add" else decision.other)
            if not securities.isdisjoint(self.facts.closes(later).securities):
                if later - day > (
                    _A_YEAR if self.calendar.later(later - DAY, 1) == date.max else 50 * _A_YEAR
                ):
                    raise RecordEndsError(
                        f"After {self.state.day}, the next close of a member of {self.index} is "
                        f"dated {later}.",
                        "Record the closes in between, or if that date is wrong, withdraw the row with",
                        command("correct", "prices", "FILE", "--retract", reason=True),
                    )
                self._priced_through = later
                return True
        return False


Resume = Callable[[Facts, str, date], Calculation]
"""A function that gives a calculation of an index whose next day is no later than a given date.

It starts from a snapshot if it has one.
"""


def from_the_base(facts: Facts, index: str, _: date) -> Calculation:
    """The `Resume` that has no snapshots."""
    return Calculation(facts, index)
