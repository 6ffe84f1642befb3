"""All that a calculation carries from one close to the next."""

from collections.abc import Iterable, Mapping
from copy import copy
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from attrs import astuple, define, evolve, field, frozen

from projections.arithmetic import ONE, trimmed
from projections.companies.member import Member
from projections.companies.treatments import Withholding
from projections.facts.closes import Prices


class Cause(NamedTuple):
    """Why the engine took a step: a type of action or decision, or a rule such as the fee, with its event."""

    name: str
    event: int | None = None
    note: str = ""
    clause: str = ""
    """The key of the step's clause in the rulebook's [clauses], if that key is not `name`."""

    @property
    def in_words(self) -> str:
        what = f"{self.name} decision" if self.clause == "decision" else self.name.replace("_", " ")
        return f"set by the {what}" + (f": {self.note}" if self.note else "")


@frozen
class SpunOff:
    """A line that came in at a price of zero, and has yet to trade or to prove that it qualifies."""

    parent: str
    ex_date: date
    event: int
    indicative: Decimal
    """The price that stands in until the line trades: from the terms, or its last close, or else zero."""
    priced: bool = False
    """Whether the line has been given a price, so that its value is no longer part of the parent's."""
    days_traded: int = 0
    type: str = "spin_off"
    """The type of the action that handed the line out."""


@frozen
class Estimate:
    """A dividend that a later true-up may confirm."""

    security: str
    ex_date: date
    converted_on: date
    amount: Decimal
    currency: str
    points: Decimal
    """The index points that a dividend of 1 per share was worth on the ex-date, after tax."""
    taxes: tuple[Withholding, ...]
    """The tax that the estimate bore, if any. Its true-up bears the same."""


@define
class Book:
    """One series' members and divisor, with any prices that stand in for closes."""

    members: dict[str, Member] = field(factory=dict)
    divisor: Decimal = ONE
    value: Decimal = ONE
    prices: dict[str, Decimal] = field(factory=dict)
    """The prices that stand in for a last close: adjusted, frozen, indicative or set by the committee."""
    fixed: dict[str, date] = field(factory=dict)
    """The last day through which a member's closes are ignored. For a frozen member it is `date.max`."""
    last_prices: dict[str, Decimal] = field(factory=dict)
    """The closes at which members frozen tonight will stand from the coming close."""
    insolvent: dict[str, int | None] = field(factory=dict)
    """Members that stay although they are insolvent, each with the event of its insolvency."""
    spun_off: dict[str, SpunOff] = field(factory=dict)
    estimates: list[Estimate] = field(factory=list)
    reserves: tuple[str, ...] = ()
    """The securities that can replace a deleted member, in the order in which they are drawn."""
    arrivals: dict[str, date] = field(factory=dict)
    """The members that a merger or spin-off has brought in since the last basket, each with the ex-date."""
    deleted_early: dict[str, tuple[Member, Decimal]] = field(factory=dict)
    """The line and value of each target that has left ahead of its merger with no successor."""
    price_causes: dict[str, Cause] = field(factory=dict)
    """What set each of `prices`. No figure depends on this table or on the two below."""
    term_events: dict[str, dict[str, int | None]] = field(factory=dict)
    """For each member, the event that last set its shares, free float or cap factor since the basket."""
    pending_actions: dict[str, tuple[int, ...]] = field(factory=dict)
    """For each member, the actions that changed its line between the basket's weight date and its start."""

    def set_price(self, security: str, price: Decimal, cause: Cause | None) -> None:
        """Put a price in place of a member's last close. If no cause is given, the earlier cause stands."""
        self.prices[security] = price
        if cause:
            self.price_causes[security] = cause

    def is_frozen(self, security: str) -> bool:
        return self.fixed.get(security) == date.max

    def drop(self, security: str) -> None:
        """Forget a member that leaves."""
        tables = (self.members, self.prices, self.fixed, self.last_prices, self.insolvent, self.spun_off)
        for table in (*tables, self.arrivals, self.price_causes, self.term_events, self.pending_actions):
            table.pop(security, None)

    def copy(self) -> "Book":
        """A book that can change without changing this one.

        Copying each table is enough, because an entry in a table is replaced and never changed.
        """
        return Book(*map(copy, astuple(self, recurse=False)))


@define
class State:
    """An index at the close of `day`."""

    day: date
    books: dict[str, Book]
    closes: Mapping[str, Decimal] = field(factory=dict)
    """Each member's last close."""
    carried: dict[str, date] = field(factory=dict)
    """The date of a member's last close, if that is before `day`. It is `date.min` if there is no close."""
    disrupted_days: int | None = None
    """The calculation days that a declared disruption has lasted so far, or None if there is none."""

    def copy(self) -> "State":
        books = {ticker: book.copy() for ticker, book in self.books.items()}
        closes = self.closes if isinstance(self.closes, Prices) else dict(self.closes)
        return evolve(self, books=books, closes=closes, carried=dict(self.carried))

    @property
    def is_priced(self) -> bool:
        """Whether any member has a close of its own on this day."""
        return len(self.carried) < len(self.closes)

    def set_close(self, security: str, close: Decimal) -> None:
        if not isinstance(self.closes, dict):
            self.closes = dict(self.closes)
        self.closes[security] = close

    def closes_of(self, securities: list[str]) -> Iterable[Decimal]:
        closes = self.closes
        return closes.of(securities) if isinstance(closes, Prices) else map(closes.__getitem__, securities)

    def price(self, book: Book, security: str) -> Decimal:
        return book.prices[security] if security in book.prices else self.closes[security]


class Adjustment(NamedTuple):
    """One step between a close and the open of `date`."""

    series: str
    date: date
    cause: str
    security: str
    rule: str
    event: int | None
    price_before: Decimal | None
    price_after: Decimal | None
    shares_before: Decimal | None
    shares_after: Decimal | None
    divisor_before: Decimal | None
    divisor_after: Decimal | None
    note: str

    def tidied(self) -> "Adjustment":
        """The step without the trailing zeros that arithmetic leaves on prices and share counts."""
        figures = {name: getattr(self, name) for name in self._fields if name.startswith(("price", "shares"))}
        tidy: dict[str, Any] = {name: trimmed(value) for name, value in figures.items() if value is not None}
        return self._replace(**tidy)
