"""All that a calculation carries from one close to the next."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from attrs import define, evolve, field, frozen

from projections.arithmetic import ONE
from projections.companies.member import Member
from projections.facts.closes import Prices


@frozen
class SpunOff:
    """A line that came in at a price of zero, and has yet to trade or to prove that it qualifies."""

    parent: str
    ex_date: date
    event: int
    indicative: Decimal
    priced: bool = False
    days_traded: int = 0


@frozen
class Estimate:
    """A dividend that a later true-up may confirm."""

    security: str
    ex_date: date
    converted_on: date
    amount: Decimal
    points: Decimal
    """Index points for one unit of the listing currency per share, after tax, on the ex-date."""


@define
class Book:
    """One series' holdings."""

    members: dict[str, Member] = field(factory=dict)
    divisor: Decimal = ONE
    value: Decimal = ONE
    prices: dict[str, Decimal] = field(factory=dict)
    """Those that stand in for the last close: adjusted, frozen, indicative or set by the committee."""
    fixed: dict[str, date] = field(factory=dict)
    """Members whose closes are ignored through a day."""
    last_prices: dict[str, Decimal] = field(factory=dict)
    """The closes at which members frozen tonight will stand from the coming close."""
    insolvent: list[str] = field(factory=list)
    spun_off: dict[str, SpunOff] = field(factory=dict)
    estimates: list[Estimate] = field(factory=list)
    reserves: tuple[str, ...] = ()
    arrivals: dict[str, date] = field(factory=dict)
    """Members that a merger or spin-off has brought in since the last basket, by its ex-date."""

    def is_frozen(self, security: str) -> bool:
        return self.fixed.get(security) == date.max

    def copy(self) -> "Book":
        return Book(
            dict(self.members),
            self.divisor,
            self.value,
            dict(self.prices),
            dict(self.fixed),
            dict(self.last_prices),
            list(self.insolvent),
            dict(self.spun_off),
            list(self.estimates),
            self.reserves,
            dict(self.arrivals),
        )


@define
class State:
    """An index at the close of `day`."""

    day: date
    books: dict[str, Book]
    closes: Mapping[str, Decimal] = field(factory=dict)
    """Each member's last close."""
    carried: dict[str, date] = field(factory=dict)
    """The date of that close, where it is before `day`."""
    disrupted_days: int | None = None
    """Calculation days so far of a declared disruption."""

    def copy(self) -> "State":
        books = {ticker: book.copy() for ticker, book in self.books.items()}
        closes = self.closes if isinstance(self.closes, Prices) else dict(self.closes)
        return evolve(self, books=books, closes=closes, carried=dict(self.carried))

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
