"""The market value of a book: shares × float × cap factor × price × FX, summed exactly."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal, localcontext
from operator import mul

from projections.arithmetic import EXACT, ZERO
from projections.calculation.state import Book, State
from projections.companies.treatments import Treatment


class Positions:
    """A book's index shares by currency. Series with equal holdings share one, so each day is summed once."""

    def __init__(self, book: Book) -> None:
        self.by_currency: dict[str, tuple[list[str], list[Decimal]]] = {}
        for security, member in sorted(book.members.items()):
            securities, shares = self.by_currency.setdefault(member.currency, ([], []))
            securities.append(security)
            shares.append(member.index_shares)
        self._summed: tuple[date, dict[str, Decimal]] | None = None

    def at_closes(self, state: State) -> Mapping[str, Decimal]:
        """The sum of index shares × last close in each listing currency."""
        if self._summed is None or self._summed[0] != state.day:
            sums = {
                currency: sum(map(mul, shares, state.closes_of(securities)), ZERO)
                for currency, (securities, shares) in self.by_currency.items()
            }
            self._summed = state.day, sums
        return self._summed[1]


def market_value(state: State, positions: Positions, treatment: Treatment) -> Decimal:
    """A series' market value in its own currency, with each stand-in price in place of the member's close."""
    book, series = state.books[treatment.series.ticker], treatment.series
    with localcontext(EXACT):
        sums = dict(positions.at_closes(state))
        for security, price in book.prices.items():
            member = book.members[security]
            sums[member.currency] += member.index_shares * (price - state.closes[security])
        return sum((total * treatment.rate(c, series.currency, state.day) for c, total in sums.items()), ZERO)
