"""A book as a table, from which anyone can work out the level."""

from datetime import date
from decimal import Decimal, localcontext

from attrs import frozen

from projections.arithmetic import WORKING, ZERO, rounded, trimmed
from projections.calculation.state import Book, State
from projections.companies.treatments import Treatment

_WEIGHT_PLACES = 16


@frozen
class Holding:
    security: str
    shares: Decimal
    free_float: Decimal
    cap_factor: Decimal
    price: Decimal
    fx: Decimal
    value: Decimal
    weight: Decimal
    currency: str
    price_date: date | None
    """The date of the member's last close, or None if it has had none in the index."""
    price_status: str
    """Where the price comes from: close, carried, adjusted, frozen, committee, indicative or insolvent."""


def holdings(state: State, treatment: Treatment) -> list[Holding]:
    """One series' members at the state's close, each with its value and weight in the series' currency."""
    book = state.books[treatment.series.ticker]
    with localcontext(WORKING):
        rows = []
        for security, member in sorted(book.members.items()):
            price = state.price(book, security)
            fx = treatment.rate(member.currency, treatment.series.currency, state.day)
            rows.append((security, member, price, fx, member.index_shares * price * fx))
        total = sum((row[-1] for row in rows), ZERO)
        return [
            Holding(
                security,
                *(trimmed(member.shares), trimmed(member.free_float), trimmed(member.cap_factor)),
                trimmed(price) if security in book.prices else price,
                *(trimmed(fx), trimmed(value), trimmed(rounded(value / total, _WEIGHT_PLACES))),
                member.currency,
                None if (quoted := state.carried.get(security, state.day)) == date.min else quoted,
                _status(state, book, security),
            )
            for security, member, price, fx, value in rows
        ]


def _status(state: State, book: Book, security: str) -> str:
    if security in book.fixed:
        return "frozen" if book.is_frozen(security) else "committee"
    if security in book.spun_off and not book.spun_off[security].days_traded:
        return "indicative"
    if security in book.insolvent and security in book.prices:
        return "insolvent"
    if security in state.carried:
        return "carried"
    return "adjusted" if security in book.prices else "close"
