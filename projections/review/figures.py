"""Figures as a verdict shows them."""

from decimal import Decimal
from fractions import Fraction
from functools import lru_cache


def amount(figure: Decimal | Fraction, places: int = 2) -> str:
    """A figure with thousands separators, cut and not rounded.

    So 999.999 reads as 999.99, and never seems to meet a threshold of 1,000.
    """
    return _cut(*figure.as_integer_ratio(), places)


def _cut(numerator: int, denominator: int, places: int) -> str:
    whole, part = divmod(numerator * 10**places // denominator, 10**places)
    return f"{whole:,}.{part:0{places}}".rstrip("0").rstrip(".")


def percent(figure: Decimal | Fraction, of: Decimal | int = 1) -> str:
    """A share as a percentage, cut to four places: 2 of 3 is "66.6666%"."""
    (a, b), (c, d) = figure.as_integer_ratio(), of.as_integer_ratio()
    return _cut(100 * a * d, b * c, 4) + "%"


@lru_cache(maxsize=4096)
def folded(label: str) -> str:
    """A label without case or punctuation, so that "E-Sports" and "esports" are one segment."""
    return "".join(filter(str.isalnum, label.casefold()))
