"""Decimal contexts and rounding, independent of the caller's context."""

import decimal
from decimal import ROUND_HALF_EVEN, ROUND_HALF_UP, Context, Decimal
from functools import cache

ZERO, ONE = Decimal(0), Decimal(1)


@cache
def _context(digits: int, rounding: str = ROUND_HALF_EVEN) -> Context:
    traps = [decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow]
    return Context(digits, rounding, Emin=-999_999, Emax=999_999, capitals=1, clamp=0, flags=[], traps=traps)


WORKING = _context(34)
"""The context for formulas, which divide and so must stop somewhere: at 34 significant digits."""
EXACT = _context(300, ROUND_HALF_UP)
"""The context for sums of products. It is so wide that a sum comes out the same in any order."""
_SETTLED = _context(27)


@cache
def _unit(places: int) -> Decimal:
    return Decimal((0, (1,), -places))


def rounded(number: Decimal, places: int | None) -> Decimal:
    """Round half up to some decimal places, or not at all if `places` is None.

    A quotient that is truly 2.345 can come out as 2.34499…9 at 34 digits. So the number is first rounded to
    27 digits, and both give 2.35 at two places.
    """
    return number if places is None else EXACT.quantize(_SETTLED.plus(number), _unit(places))


def significant(number: Decimal, digits: int | None) -> Decimal:
    """Round half up to some significant digits, if any are given: 1.23456 to four digits is 1.235."""
    return number if digits is None else _context(digits, ROUND_HALF_UP).plus(_SETTLED.plus(number))


def trimmed(number: Decimal) -> Decimal:
    """The number with no exponent and no trailing zeros: 1.500 becomes 1.5, and 1E+3 becomes 1000.

    Trailing zeros depend on how the inputs were spelt, so they must not reach a report.
    """
    number = EXACT.normalize(number)
    return EXACT.quantize(number, ONE) if number == EXACT.to_integral_value(number) else number


def settled(figure: Decimal) -> Decimal:
    """A figure rounded to 24 digits, so that a division cannot move it off a threshold that it meets.

    At 34 digits, 1 / 3 * 3 is 0.999…9. Settled, it is 1.
    """
    return significant(figure, _SETTLED_DIGITS)


_SETTLED_DIGITS = 24
