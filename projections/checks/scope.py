"""The days and securities that one run of the checks covers."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from operator import attrgetter

from ledger.errors import CalculationError
from ledger.events.actions import Action
from ledger.events.candidates import Profile
from ledger.events.composition import Basket
from ledger.events.market import Close
from ledger.events.sessions import LOOKAHEAD
from ledger.rulebook.operations import Checks
from projections.checks.findings import Finding, fingerprint
from projections.checks.membership import DayMembers
from projections.facts import Cited, Facts
from projections.facts.calendars import DAY, Calendar

LOOK_BACK = timedelta(days=190)
"""How far back a check searches, so that checking one day costs the same however long the history is."""
WEEKDAYS = Calendar.of([], [])
_DAY_OF, _EX_DATE = attrgetter("day"), attrgetter("fact.ex_date")


class Scope:
    def __init__(
        self,
        facts: Facts,
        index: str,
        first: date,
        last: date,
        by_day: Sequence[DayMembers],
        members_only: bool,
    ) -> None:
        self.facts, self.index, self.first, self.last, self.by_day = facts, index, first, last, by_day
        members = frozenset[str]().union(*{at_close.members for at_close in by_day})
        self.securities = members if members_only else members | self._bystanders()

    def _bystanders(self) -> set[str]:
        """The securities that may come to join: all but those that only other indices list."""
        facts, listed = self.facts, dict[bool, set[str]]({True: set(), False: set()})
        for index in facts.indices():
            names = listed[index == self.index]
            names.update(line.security for _, b in facts.between(Basket, index=index) for line in b.lines)
            names.update(profile.security for _, profile in facts.between(Profile, index=index))
        return facts.securities.keys() - (listed[False] - listed[True])

    def limits(self, day: date) -> Checks:
        return self.facts.rules(self.index, day).checks

    def at_close(self, day: date) -> DayMembers | None:
        """The members on the first calculation day from `day`, or else on the last day that is calculated."""
        at = bisect_left(self.by_day, day, key=_DAY_OF)
        return self.by_day[min(at, len(self.by_day) - 1)] if self.by_day else None

    def members(self, day: date) -> frozenset[str]:
        return at_close.members if (at_close := self.at_close(day)) else frozenset()

    def holds(self, security: str, day: date) -> bool:
        """Whether a security's actions and share counts of that day reach the index. A joiner's do not."""
        at_close = self.at_close(day)
        return at_close is not None and security in at_close.members and security not in at_close.joining

    def members_before(self, day: date) -> frozenset[str]:
        """The members at the last close before `day`."""
        at = bisect_left(self.by_day, day, key=_DAY_OF)
        return self.by_day[at - 1].members if at else frozenset()

    def is_calculated(self, day: date) -> bool:
        return bool(self.by_day) and self.by_day[0].day <= day <= self.by_day[-1].day

    def finding(
        self,
        day: date,
        check: str,
        security: str,
        words: tuple[str, str, str],
        figures: Sequence[object],
        in_the_index: bool | None = None,
    ) -> Finding:
        """A finding for one day. `words` are the problem, its likely cause and the fix.

        `figures` go into its fingerprint. It stops a publication if the day is calculated and the fault is
        `in_the_index`, which by default means that the security is a member.
        """
        concerns = security in self.members(day) if in_the_index is None else in_the_index
        stops = concerns and self.is_calculated(day)
        return Finding(day, day, check, security, *words, stops, fingerprint(figures))

    @cached_property
    def actions(self) -> dict[str, list[Cited[Action]]]:
        """Each security's actions, from 190 days before the checked days to 31 days after them."""
        found: dict[str, list[Cited[Action]]] = {}
        for cited in self.facts.actions(self.first - LOOK_BACK, self.last + LOOKAHEAD):
            if cited.fact.security in self.securities:
                found.setdefault(cited.fact.security, []).append(cited)
        return found

    def actions_of(self, security: str, after: date, through: date) -> list[Cited[Action]]:
        own = self.actions.get(security, [])
        return own[bisect_right(own, after, key=_EX_DATE) : bisect_right(own, through, key=_EX_DATE)]

    def actions_due(self) -> Iterator[Cited[Action]]:
        """The actions that go ex within the checked days."""
        for security in self.actions:
            yield from self.actions_of(security, self.first - DAY, self.last)

    def closes(self, security: str, first: date, last: date) -> list[Close]:
        found = (self.facts.closes(day).get(security) for day in self.facts.days(Close, first, last))
        return [cited.fact for cited in found if cited]

    def closes_back(self, security: str, last: date) -> Iterator[Close]:
        """A security's closes from `last` backwards, as far as `LOOK_BACK`."""
        for day in self.facts.days_back(Close, last):
            if last - day > LOOK_BACK:
                return
            if cited := self.facts.closes(day).get(security):
                yield cited.fact

    def in_listing_currency(self, amount: Decimal, currency: str, action: Action) -> Decimal | None:
        """An amount in the currency of the action's security, at the rate on the eve of the ex-date."""
        if not currency or not amount:
            return amount
        listed = self.facts.currency(action.security, action.ex_date)
        try:
            return amount * self.facts.conversion(currency, listed, action.ex_date - DAY).rate
        except CalculationError:  # The calculation reports a missing rate, if it needs one.
            return None

    def is_open(self, mic: str, day: date) -> bool | None:
        """Whether an exchange is open. None if no exchange is named, or no calendar covers the day."""
        exchange = self.facts.exchange(mic)
        return exchange.is_open(day) if exchange.covers(day) else None

    def is_business_day(self, day: date) -> bool:
        try:
            return self.facts.business_days(self.facts.rules(self.index, day)).is_open(day)
        except CalculationError:
            return WEEKDAYS.is_open(day)
