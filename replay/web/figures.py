"""Numbers and times as a page shows them."""

from collections.abc import Iterable
from datetime import UTC, datetime
from decimal import ROUND_HALF_UP, Context, Decimal

from markupsafe import Markup

_WIDE = Context(prec=200, rounding=ROUND_HALF_UP)
_NONE = Markup('<span class="none">–</span>')


def number(value: Decimal | int | None, places: int | None = None, signed: bool = False) -> Markup:
    """Show a number with its thousands grouped, and rounded half up to `places` if that is given.

    1234.565 at two places shows as 1,234.57, with the exact figure kept in the tooltip.
    """
    if value is None:
        return _NONE
    exact = Decimal(value)
    shown = exact if places is None else exact.quantize(Decimal(1).scaleb(-places), context=_WIDE)
    sign = "−" if shown < 0 else "+" if signed and shown > 0 else ""
    text = f"{sign}{shown.copy_abs():,f}"
    if shown == exact:
        return Markup(text)
    return Markup('<data value="{0}" title="{0}">{1}</data>').format(f"{exact:f}", text)


def percent(fraction: Decimal | None, places: int = 2, signed: bool = False) -> Markup:
    return _NONE if fraction is None else number(_WIDE.multiply(fraction, 100), places, signed) + "%"


def change(now: Decimal | None, before: Decimal | None) -> Decimal | None:
    """Give a change as a fraction, to a hundredth of a basis point: from 300 to 301 is 0.003333."""
    if now is None or not before:
        return None
    return _WIDE.divide(_WIDE.subtract(now, before), before).quantize(Decimal("1e-6"), context=_WIDE)


def places(values: Iterable[object], most: int = 6) -> int:
    """Give the decimal places at which a column's numbers line up: 1.5 and 2.125 need 3."""
    exponents = (value.as_tuple().exponent for value in values if isinstance(value, Decimal))
    return min(most, max([0, *(-int(exponent) for exponent in exponents)]))


def moment(time: datetime) -> str:
    return f"{time.astimezone(UTC).replace(tzinfo=None).isoformat(' ', 'seconds')} UTC"
