"""Weights the chosen members at one close, and writes them as a basket."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import reduce

from ledger.errors import CalculationError
from ledger.events.composition import Basket, BasketLine
from ledger.events.reviews import ReviewDates
from ledger.rulebook.review.weighting import Capped, Equal
from projections.arithmetic import EXACT, ONE, rounded, significant, trimmed
from projections.review.dates import has_weight_date
from projections.review.universe import Universe
from projections.review.weighting import Weights, as_decimals, weigh

_FACTOR_PLACES = 20


def weighting_size(universe: Universe, security: str) -> Decimal:
    """The figure to which a member's weight is proportional before any cap.

    That is its price in a price-weighted index, 1 under equal weights, and otherwise its market value, times
    its exposure if the rulebook says so. Raises CalculationError for a security that cannot be held.
    """
    scheme = universe.review.weighting
    price = universe.size(security, "price").value
    if universe.rules.method == "price":
        return price
    if isinstance(scheme, Equal):
        return ONE
    size, profile = universe.size(security, scheme.by).value, universe.profile(security)
    if scheme.exposure and profile and profile.exposure is not None:
        size *= profile.exposure
    if not size:
        raise CalculationError("its price, free float or exposure is zero")
    return size


def weights_at(universe: Universe, members: Sequence[str]) -> Weights:
    """The members' exact weights at the universe's close. A price-weighted index has no caps.

    Under a cap by issuer of 15%, two lines with sizes of 3 to 1 that exceed it weigh 11.25% and 3.75%.
    """
    sizes = {}
    for security in members:
        try:
            sizes[security] = weighting_size(universe, security)
        except CalculationError as error:
            raise CalculationError(
                f"{universe.rules.id} cannot weight {security}: {error.cause}", error.fix
            ) from None
    scheme = Capped("capped") if universe.rules.method == "price" else universe.review.weighting
    if isinstance(scheme, Equal) or scheme.cap_by != "issuer":
        return weigh(scheme, sizes)
    lines: dict[str, list[str]] = {}
    for security in sorted(sizes, key=lambda name: (-sizes[name], name)):
        lines.setdefault(universe.line(security).company, []).append(security)
    totals = {company: reduce(EXACT.add, (sizes[name] for name in own)) for company, own in lines.items()}
    return {
        security: weight * Fraction(sizes[security]) / Fraction(totals[company])
        for company, weight in weigh(scheme, totals).items()
        for security in lines[company]
    }


def basket_of(universe: Universe, dates: ReviewDates, weights: Weights, reserves: Sequence[str]) -> Basket:
    """The basket that gives the members these weights.

    An equal-weighted or price-weighted index gets a basket of weights. Any other gets a basket of shares:
    each company's own count and free float, with a cap factor.
    """
    scheme = universe.review.weighting
    if isinstance(scheme, Equal) or universe.rules.method == "price":
        lines = [BasketLine(name, weight=trimmed(weight)) for name, weight in as_decimals(weights).items()]
    else:
        lines = _share_lines(universe, weights, scheme.by)
    lines.sort(key=lambda line: line.security)
    weight_date = dates.weight if has_weight_date(universe.rules, dates) else None
    return Basket(universe.rules.id, dates.effective, tuple(lines), weight_date, tuple(reserves))


def _share_lines(universe: Universe, weights: Weights, measure: str) -> list[BasketLine]:
    """A cap factor is weight over size, scaled so that the highest is 1.

    Sizes of 600, 300 and 100, capped at 50%, weigh 50%, 37.5% and 12.5%, so the factors are 2/3, 1 and 1.
    With no floor, every member under its cap has a factor of 1.
    """
    factors = {
        name: weight / Fraction(universe.size(name, measure).value) for name, weight in weights.items()
    }
    rounding = universe.rules.rounding
    highest, places = max(factors.values()), rounding.cap_factor
    lines = []
    for security, factor in factors.items():
        numerator, denominator = (factor / highest).as_integer_ratio()
        cap_factor = rounded(Decimal(numerator) / denominator, _FACTOR_PLACES if places is None else places)
        if not cap_factor:
            raise CalculationError(f"The cap factor of {security} rounds to 0.", "Raise rounding.cap_factor.")
        free_float = universe.free_float(security).value if measure == "float_cap" else ONE
        shares = universe.shares(security).value
        digits = rounding.significant_digits if rounding.holdings else None
        lines.append(
            BasketLine(security, *(trimmed(significant(n, digits)) for n in (shares, free_float, cap_factor)))
        )
    return lines
