"""Figures as a verdict shows them."""

from decimal import Decimal
from fractions import Fraction
from math import floor


def amount(figure: Decimal | Fraction, places: int = 2) -> str:
    """A figure with thousands separators, cut and not rounded.

    So 999.999 reads as 999.99, and never seems to meet a threshold of 1,000.
    """
    whole, part = divmod(floor(Fraction(figure) * 10**places), 10**places)
    return f"{whole:,}.{part:0{places}}".rstrip("0").rstrip(".")


def percent(figure: Decimal | Fraction, of: Decimal | int = 1) -> str:
    """A share as a percentage, cut to four places: 2 of 3 is "66.6666%"."""
    return amount(100 * Fraction(figure) / Fraction(of), 4) + "%"


def folded(label: str) -> str:
    """A label without case or punctuation, so that "E-Sports" and "esports" are one segment."""
    return "".join(filter(str.isalnum, label.casefold()))
