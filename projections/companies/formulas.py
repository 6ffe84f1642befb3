"""The rulebooks' formulas for a price and a share count. Holders get `received` shares for every `held`."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from projections.arithmetic import ONE, ZERO


class Line(NamedTuple):
    """A price and a number of shares: the two figures that a corporate action adjusts."""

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
    """The dividend per share that the old shares will get and the offered shares will miss."""


class Combination(NamedTuple):
    """A bonus issue with a rights offer: for every `held`, `received` shares free and `rights` at `price`."""

    held: Decimal
    received: Decimal
    rights: Decimal
    price: Decimal


def pay(line: Line, amount: Decimal) -> Line:
    """Take a cash payment per share out of the price."""
    return Line(line.price - amount, line.shares)


def split(line: Line, ratio: Ratio) -> Line:
    """Exchange every `held` shares for `received`: at 2 for 1, 1,000 shares at 100 become 2,000 at 50."""
    return Line(line.price * ratio.held / ratio.received, line.shares * ratio.received / ratio.held)


def pay_in_stock(line: Line, ratio: Ratio) -> Line:
    """Add `received` free shares to every `held`: at 1 for 4, 1,000 shares at 100 become 1,250 at 80."""
    return split(line, Ratio(ratio.held, ratio.held + ratio.received))


def treasury_dividend(line: Line, ratio: Ratio) -> Decimal:
    """The cash value per share of a dividend in treasury shares: 1 for 4 at 100 is worth 100 ÷ 5 = 20."""
    return line.price * ratio.received / (ratio.held + ratio.received)


def distribute(line: Line, ratio: Ratio, other_price: Decimal) -> Line:
    """Take the value of another company's shares out of the price.

    Say holders get 1 share priced at 20 for every 4. A price of 100 becomes (100 × 4 − 20) ÷ 4 = 95.
    """
    return Line((line.price * ratio.held - other_price * ratio.received) / ratio.held, line.shares)


def return_capital(line: Line, amount: Decimal, consolidation: Ratio) -> Line:
    """Pay out cash, then consolidate the shares.

    Say 10 is paid, and every 5 shares become 4. Then 1,000 shares at 100 become 800 at 90 × 5 ÷ 4 = 112.5.
    """
    return split(pay(line, amount), consolidation)


def tender(line: Line, outstanding: Decimal, tendered: Decimal, price: Decimal) -> Line:
    """The company buys back `tendered` of its `outstanding` shares at `price`.

    Say it buys 200 of 1,000 shares at 120. A price of 100 becomes (100 × 1,000 − 120 × 200) ÷ 800 = 95, and
    every holding shrinks by a fifth.
    """
    left = outstanding - tendered
    return Line((line.price * outstanding - price * tendered) / left, line.shares * left / outstanding)


def take_up_rights(line: Line, offer: RightsOffering) -> Line:
    """Subscribe in full to an offer that is in the money.

    At 1 for 4 at a price of 50, 1,000 shares at 100 become 1,250 at (100 × 4 + 50) ÷ 5 = 90. If the new
    shares miss a dividend of 5, each costs as much as an old one at 55, and the price is 91.
    """
    total, cost = offer.held + offer.received, offer.price + offer.dividend_disadvantage
    return Line((line.price * offer.held + cost * offer.received) / total, line.shares * total / offer.held)


def joint_ratio(ratios: Sequence[Ratio]) -> Ratio:
    """Several issues to the same holders as one: 1 for 10 and 1 for 5 give 0.3 for 1."""
    return (
        ratios[0] if len(ratios) == 1 else Ratio(ONE, sum((one.received / one.held for one in ratios), ZERO))
    )


def joint_offer(offers: Sequence[RightsOffering]) -> RightsOffering:
    """Several offers as one: 1 for 4 at 50 and 1 for 2 at 80 give 0.75 for 1, at an average of 70."""
    if len(offers) == 1:
        return offers[0]
    held, received = joint_ratio([Ratio(one.held, one.received) for one in offers])
    cost = sum(((one.price + one.dividend_disadvantage) * one.received / one.held for one in offers), ZERO)
    return RightsOffering(held, received, cost / received, ZERO)


def reinvest_rights(line: Line, offer: RightsOffering) -> Line:
    """Sell the rights, if they have value, and buy more of the share.

    At 1 for 4 at a price of 50, the right on a share at 100 is worth (100 − 50) ÷ (4 + 1) = 10. So 900 shares
    at 100 become 1,000 at 90.
    """
    right = (line.price - offer.price - offer.dividend_disadvantage) / (offer.held / offer.received + 1)
    if right <= 0:
        return line
    return Line(line.price - right, line.shares * line.price / (line.price - right))


def distribution_then_rights(line: Line, terms: Combination) -> Line:
    """The free shares come first, and carry rights too.

    With 1 free share and 1 right at 50 for every 4 held, 4 shares at 100 become 5 × 1.25 = 6.25 shares at
    (400 + 50 × 1.25) ÷ 6.25 = 74.
    """
    a, b, c, subscription = terms
    total = (a + b) * (1 + c / a)
    return Line((line.price * a + subscription * c * (1 + b / a)) / total, line.shares * total / a)


def rights_then_distribution(line: Line, terms: Combination) -> Line:
    """The rights come first, and the subscribed shares earn free shares too.

    With 1 free share and 1 right at 50 for every 4 held, 4 shares at 100 become 5 × 1.25 = 6.25 shares at
    (400 + 50) ÷ 6.25 = 72.
    """
    a, b, c, subscription = terms
    total = (a + c) * (1 + b / a)
    return Line((line.price * a + subscription * c) / total, line.shares * total / a)


def distribution_and_rights(line: Line, terms: Combination) -> Line:
    """The free shares and the rights both go to the old shares alone.

    With 1 free share and 1 right at 50 for every 4 held, 4 shares at 100 become 6 at (400 + 50) ÷ 6 = 75.
    """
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
