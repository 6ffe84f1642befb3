"""The questions that calculations, reviews and checks ask of the recorded facts."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from datetime import date
from functools import cached_property, lru_cache, partial
from itertools import takewhile
from operator import attrgetter
from typing import Self

from ledger.errors import CalculationError, RefusedError
from ledger.events.actions import TERMS, Action
from ledger.events.base import UNDATED
from ledger.events.composition import Basket, BasketRecorded, Decision
from ledger.events.governance import RulebookAdopted, Rules
from ledger.events.market import Close, ShareCount
from ledger.events.reference import Security, Tax, in_force_on
from ledger.events.sessions import CalendarRecorded, Session
from ledger.log import Log
from ledger.rulebook.schema import Days, Rulebook, Series
from ledger.wording import nearest
from projections.facts.calendars import DAY, Calendar, Exchange
from projections.facts.closes import DayCloses
from projections.facts.rates import convert
from projections.facts.tables import Cited, Tables

NIGHTLY_ORDER = {name: rank for rank, name in enumerate(TERMS)}
_DAYS_KEPT = 16
_DAY_OF, _EX_DATE = attrgetter("fact.day"), attrgetter("fact.ex_date")
_A_FEW_DAYS = 7 * DAY


def in_nightly_order(actions: Iterable[Cited[Action]]) -> list[Cited[Action]]:
    return sorted(actions, key=lambda cited: (cited.fact.ex_date, NIGHTLY_ORDER[cited.fact.type]))


class Facts(Tables):
    """One view of the log as closes, rates, actions, rulebooks and calendars. It caches what it reads."""

    def __init__(self, log: Log) -> None:
        super().__init__(log)
        self.closes = lru_cache(_DAYS_KEPT)(lambda day: DayCloses(day, self.events_on(Close, day)))
        self.conversion = lru_cache(1024)(partial(convert, self))
        self._rulebooks: dict[str, list[Cited[Rules]]] = {}
        self._exchanges: dict[str, Exchange] = {}
        self._own_actions: dict[str, list[Cited[Action]]] = {}
        self._last_closes: dict[str, tuple[date, Cited[Close] | None]] = {}
        self._last_tax_day = lru_cache(_DAYS_KEPT)(lambda day: max(self.days(Tax, last=day), default=day))
        self._taxes_from = lru_cache(_DAYS_KEPT)(lambda day: self.in_force(Tax, day))

    def with_basket(self, basket: Basket) -> Self:
        """This view with a basket pending. It shares all that has been read about the market."""
        view = copy(self)
        view.log = self.log.plus([BasketRecorded(basket)])
        view._tables = {key: table for key, table in self._tables.items() if key[0] != Basket.KIND}
        return view

    @cached_property
    def securities(self) -> Mapping[str, Security]:
        """Each security as its latest row gives it."""
        latest = {security: rows[-1] for security, rows in self.dated_securities.items()}
        return {**self._undated, **latest} if latest else self._undated

    @cached_property
    def _undated(self) -> Mapping[str, Security]:
        positions, table = self.positions(Security, UNDATED), self.on(Security, UNDATED)
        return self.log.derive("directory", positions, lambda: {k[0]: c.fact for k, c in table.items()})

    @cached_property
    def dated_securities(self) -> Mapping[str, Sequence[Security]]:
        """All the rows, by date and with their blanks filled, of each security that has a dated one."""
        found: dict[str, list[Security]] = {}
        for _, row in self.between(Security, UNDATED + DAY):
            rows = found.setdefault(row.security, list(filter(None, [self._undated.get(row.security)])))
            rows.append(row.following(rows[-1] if rows else None))
        return found

    def security(self, security: str, day: date = date.max) -> Security:
        if rows := self.dated_securities.get(security):
            return in_force_on(rows, day)
        if (listed := self.securities.get(security)) is None:
            raise CalculationError(
                f"{security} is not a recorded security.",
                f"{nearest(security, self.securities)} Record it with",
                "index-ledger import securities FILE",
            )
        return listed

    def currency(self, security: str, day: date) -> str:
        """The currency in which a security is quoted on a day."""
        return self.security(security, day).currency

    def lines_of(self, security: str, day: date | None = None) -> list[str]:
        """All the classes and listings of a security's company on a day, or else at any time, by id."""
        if day is None:
            rows = self.dated_securities.get(security) or [self.security(security)]
            return sorted({name for row in rows for name in self._lines[row.company]})
        company = self.security(security, day).company
        return [name for name in self._lines[company] if self.security(name, day).company == company]

    @cached_property
    def _lines(self) -> Mapping[str, Sequence[str]]:
        found: dict[str, list[str]] = {}
        for name, latest in sorted(self.securities.items()):
            for company in {row.company for row in self.dated_securities.get(name, [latest])}:
                found.setdefault(company, []).append(name)
        return found

    def last_close(self, security: str, day: date) -> Cited[Close] | None:
        """The last close on or before `day`, as recorded: unadjusted for any action since.

        The search for a halted or unlisted security goes back only as far as the search before it began.
        """
        if close := self.closes(day).get(security):
            return close
        searched, known = self._last_closes.get(security, (date.min, None))
        if searched >= day and (not known or known.fact.day <= day):
            return known
        days = takewhile(lambda earlier: not earlier <= searched <= day, self.days_back(Close, day))
        close = next(filter(None, (self.closes(earlier).get(security) for earlier in days)), None)
        self._last_closes[security] = day, (found := close or (known if searched <= day else None))
        return found

    def share_count(self, security: str, day: date) -> Cited[ShareCount] | None:
        """The last count on or before `day`, as recorded: unadjusted for any action since."""
        counts = self.naming(ShareCount, security)
        before = bisect_right(counts, day, key=_DAY_OF)
        return counts[before - 1] if before else None

    def tax(self, country: str, table: str, day: date) -> Cited[Tax] | None:
        """A country's withholding rate on a day, from the named table or else the table for all indices."""
        rates = self._taxes_from(self._last_tax_day(day))
        return rates.get((country, table.casefold())) or rates.get((country, ""))

    def actions(self, after: date, through: date) -> list[Cited[Action]]:
        """The actions that go ex after one day and through another, in the order in which they apply."""
        return in_nightly_order(self.between(Action, after + DAY, through))

    def actions_of(self, security: str, after: date, through: date) -> list[Cited[Action]]:
        """One security's own share of those actions. A short span is read without the rest of the history."""
        if after >= through:
            return []
        if through - after <= _A_FEW_DAYS and not self.is_grouped(Action):
            found = self.between(Action, after + DAY, through)
            return in_nightly_order(cited for cited in found if cited.fact.security == security)
        if (own := self._own_actions.get(security)) is None:
            own = in_nightly_order(c for c in self.naming(Action, security) if c.fact.security == security)
            self._own_actions[security] = own
        return own[bisect_right(own, after, key=_EX_DATE) : bisect_right(own, through, key=_EX_DATE)]

    def indices(self) -> list[str]:
        return [index for index in self.log.indices(RulebookAdopted) if self.rulebooks(index)]

    def index(self, name: str) -> str:
        """The id of an adopted index, in whatever letter case it was typed."""
        if self.rulebooks(name):
            return name
        indices = self.indices()
        for index in indices:
            if name.casefold() == index.casefold():
                return index
        hint = nearest(name, indices) if indices else "Adopt a rulebook with: index-ledger adopt RULEBOOK"
        raise RefusedError(f"There is no index {name}. {hint}")

    def series(self, ticker: str) -> tuple[str, Series]:
        """The id of the index that has a ticker, in whatever letter case it was typed, and that series."""
        named_after_index = self.rulebooks(ticker) and ticker in self.rules(ticker).tickers
        likely = [ticker] if named_after_index else self.indices()
        known = [(index, series) for index in likely for series in self.rules(index).series]
        for index, series in known:
            if ticker.casefold() == series.ticker.casefold():
                return index, series
        for index in self.log.indices(RulebookAdopted):
            for position, event in reversed(self.log.events(RulebookAdopted, index)):
                if ticker.casefold() in map(str.casefold, event.fact.rulebook.tickers):
                    until = next(at for at, _ in self.events_on(Rules, *event.about) if at > position)
                    cause = f"There is no series {ticker} any more, as the rulebook of {index} was replaced."
                    raise RefusedError(
                        cause, f"To see it, add --as-known {self.log.entry(until).stamp.batch[0] - 1}"
                    )
        tickers = [series.ticker for _, series in known]
        hint = nearest(ticker, tickers) if known else "Adopt a rulebook with: index-ledger adopt RULEBOOK"
        raise RefusedError(f"There is no series {ticker}. {hint}")

    def rulebooks(self, index: str) -> Sequence[Cited[Rules]]:
        """Every version of an index's rulebook, by effective date."""
        if index not in self._rulebooks:
            self._rulebooks[index] = self.between(Rules, index=index) if index else []
        return self._rulebooks[index]

    def rules_version(self, index: str, day: date = date.max) -> Cited[Rules]:
        """The version of a rulebook in force on a day. Days before the base date have the first version."""
        versions = self.rulebooks(index) or self.rulebooks(self.index(index))
        for version in reversed(versions):
            if version.fact.effective <= day:
                break
        return version

    def rules(self, index: str, day: date = date.max) -> Rulebook:
        return self.rules_version(index, day).fact.rulebook

    def notice_owed(self, amendment: Cited[Rules]) -> int:
        """The days of notice that an amendment was owed, under the rules in force when it was announced.

        Say a rulebook asks for 60 days. An amendment that abolishes the notice is still owed 60 days, and
        one that first brings in a notice is owed none. Nor is a dated version that came with a rulebook.
        """
        position, rules = amendment
        if not rules.announced:
            return 0
        given_on = min(rules.announced, rules.effective - DAY)
        return Facts(self.log.at(position - 1)).rules(rules.rulebook.id, given_on).amendment_notice_days

    def exchange(self, mic: str) -> Exchange:
        if mic not in self._exchanges:
            spans = [found for found in self.log.on(CalendarRecorded, UNDATED) if found[1].exchange == mic]
            sessions = [cited for cited in self.between(Session) if cited.fact.exchange == mic]
            self._exchanges[mic] = self.log.derive(
                ("exchange", mic),
                [position for position, _ in (*spans, *sessions)],
                lambda: Exchange(mic, [span for _, span in spans], [session for _, session in sessions]),
            )
        return self._exchanges[mic]

    def calendar(self, days: Days) -> Calendar:
        return Calendar.of([self.exchange(mic) for mic in days.all], [self.exchange(mic) for mic in days.any])

    def business_days(self, rules: Rulebook) -> Calendar:
        """The days in which a rulebook counts notice. Unless it names them, they are its calculation days."""
        return self.calendar(rules.business_days or rules.calendar)

    def trades_on(self, mic: str, rules: Rulebook, day: date) -> bool:
        """Whether an exchange is open. Where it has no recorded calendar, the index's business days apply."""
        exchange = self.exchange(mic)
        return (exchange if exchange.covers(day) else self.business_days(rules)).is_open(day)

    def ceases(self, index: str) -> date:
        """The first day on which an index has no level, or `date.max` if the committee has not ended it."""
        decisions = (decision for _, decision in self.between(Decision, index=index))
        return min((one.effective for one in decisions if one.type == "cease"), default=date.max)

    def calculation_days(self, index: str) -> Calendar:
        """The days on which an index has a level, each judged by the rulebook version in force on it."""
        calendars = {
            days: self.calendar(days) for days in {v.rulebook.calendar for _, v in self.rulebooks(index)}
        }
        if len(calendars) == 1:
            return next(iter(calendars.values()))
        return Calendar(lambda day: calendars[self.rules(index, day).calendar].is_open(day))
