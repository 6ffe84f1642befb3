"""The rulebooks' formulas for a price and a share count. Holders get `received` shares for every `held`."""

from decimal import Decimal
from typing import NamedTuple

from projections.arithmetic import ONE


class Line(NamedTuple):
    price: Decimal
    shares: Decimal


class Ratio(NamedTuple):
    held: Decimal
    received: Decimal


class RightsOffering(NamedTuple):
    held: Decimal
    received: Decimal
    price: Decimal
    dividend_disadvantage: Decimal


class Combination(NamedTuple):
    """For every `held`, `received` shares free and `rights` shares at `price`."""

    held: Decimal
    received: Decimal
    rights: Decimal
    price: Decimal


def pay(line: Line, amount: Decimal) -> Line:
    return Line(line.price - amount, line.shares)


def split(line: Line, ratio: Ratio) -> Line:
    return Line(line.price * ratio.held / ratio.received, line.shares * ratio.received / ratio.held)


def pay_in_stock(line: Line, ratio: Ratio) -> Line:
    return split(line, Ratio(ratio.held, ratio.held + ratio.received))


def treasury_dividend(line: Line, ratio: Ratio) -> Decimal:
    """The cash that shares from the treasury are worth, for each share held."""
    return line.price * ratio.received / (ratio.held + ratio.received)


def distribute(line: Line, ratio: Ratio, other_price: Decimal) -> Line:
    return Line((line.price * ratio.held - other_price * ratio.received) / ratio.held, line.shares)


def return_capital(line: Line, amount: Decimal, consolidation: Ratio) -> Line:
    return split(pay(line, amount), consolidation)


def tender(line: Line, outstanding: Decimal, tendered: Decimal, price: Decimal) -> Line:
    left = outstanding - tendered
    return Line((line.price * outstanding - price * tendered) / left, line.shares * left / outstanding)


def take_up_rights(line: Line, offer: RightsOffering) -> Line:
    """Subscribe in full to an offer that is in the money."""
    total = offer.held + offer.received
    price = (line.price * offer.held + offer.price * offer.received) / total
    return Line(price, line.shares * total / offer.held)


def reinvest_rights(line: Line, offer: RightsOffering) -> Line:
    """Sell the rights, if they have value, and buy more of the share."""
    right = (line.price - offer.price - offer.dividend_disadvantage) / (offer.held / offer.received + 1)
    if right <= 0:
        return line
    return Line(line.price - right, line.shares * line.price / (line.price - right))


def distribution_then_rights(line: Line, terms: Combination) -> Line:
    a, b, c, subscription = terms
    total = (a + b) * (1 + c / a)
    return Line((line.price * a + subscription * c * (1 + b / a)) / total, line.shares * total / a)


def rights_then_distribution(line: Line, terms: Combination) -> Line:
    a, b, c, subscription = terms
    total = (a + c) * (1 + b / a)
    return Line((line.price * a + subscription * c) / total, line.shares * total / a)


def distribution_and_rights(line: Line, terms: Combination) -> Line:
    a, b, c, subscription = terms
    total = a + b + c
    return Line((line.price * a + subscription * c) / total, line.shares * total / a)


def value_handed_out(
    child: Line, parent_shares: Decimal, child_fx: Decimal, parent_fx: Decimal = ONE
) -> Decimal:
    """How much of a parent's price is the value of a line that it has spun off.

    Say an index holds 1,000 of the parent and 250 of the new line, which is priced at 8 in the same
    currency. Then 250 × 8 ÷ 1,000 = 2 comes out of the parent's price.
    """
    return child.shares * child.price * child_fx / parent_fx / parent_shares
