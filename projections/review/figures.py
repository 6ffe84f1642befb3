"""Figures as a verdict shows them."""

from decimal import Decimal
from fractions import Fraction
from math import floor


def amount(figure: Decimal | Fraction, places: int = 2) -> str:
    """Cut, not rounded, so that a figure just short of its threshold never reads as meeting it."""
    whole, part = divmod(floor(Fraction(figure) * 10**places), 10**places)
    return f"{whole:,}.{part:0{places}}".rstrip("0").rstrip(".")


def percent(figure: Decimal | Fraction, of: Decimal | int = 1) -> str:
    return amount(100 * Fraction(figure) / Fraction(of), 4) + "%"


def folded(label: str) -> str:
    """So that "E-Sports" and "esports" are one segment."""
    return "".join(filter(str.isalnum, label.casefold()))
