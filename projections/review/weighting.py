"""Turns sizes into capped weights, in exact fractions."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from math import lcm

from ledger.errors import CalculationError
from ledger.rulebook.review.weighting import Capped, Concentration, Equal, Weighting
from projections.review.figures import percent

Weights = dict[str, Fraction]
PLACES = 16


class CapsError(CalculationError):
    """No weights can meet the rulebook's caps with these members."""


def weigh(scheme: Weighting, sizes: Mapping[str, Decimal]) -> Weights:
    """Weights that sum to 1, largest member first. Members of one size go in the order of their ids."""
    ranked = {
        name: Fraction(sizes[name]) for name in sorted(sizes, key=lambda n: (sizes[n].copy_negate(), n))
    }
    match scheme:
        case Equal():
            return dict.fromkeys(ranked, Fraction(1, len(ranked)))
        case Capped():
            tiers = dict(zip(ranked, scheme.tiers, strict=False))
            caps = dict.fromkeys(ranked, Fraction(scheme.cap)) | {
                name: Fraction(cap) for name, cap in tiers.items()
            }
            return _clip(ranked, caps, Fraction(scheme.floor))
        case Concentration():
            return _concentration(scheme, ranked)


def as_decimals(weights: Weights) -> dict[str, Decimal]:
    """Weights to 16 places that sum to exactly 1.

    Each is cut, and the units left over go to the largest remainders, or to the earlier member in a tie. Of
    three equal weights, the first is 0.3333333333333334 and the others are 0.3333333333333333.
    """
    common = lcm(*(weight.denominator for weight in weights.values()))
    units = {
        name: divmod(weight.numerator * (common // weight.denominator) * 10**PLACES, common)
        for name, weight in weights.items()
    }
    spare = 10**PLACES - sum(whole for whole, _ in units.values())
    raised = set(sorted(units, key=lambda name: -units[name][1])[:spare])
    return {name: Decimal(f"{whole + (name in raised)}E-{PLACES}") for name, (whole, _) in units.items()}


def _clip(sizes: Weights, caps: Weights, floor: Fraction = Fraction(0)) -> Weights:
    """Weights that are one common multiple of size, each held between the floor and its cap, and sum to 1.

    Sizes of 60, 30 and 10 under a cap of 45% weigh 45%, 41.25% and 13.75%. Capping and spreading the excess
    in proportion, again and again, ends at the same weights.
    """
    if (most := sum(caps.values(), Fraction(0))) < 1:
        raise CapsError(f"the caps of {len(sizes)} members add up to only {percent(most)}")
    if (total := floor * len(sizes)) > 1:
        raise CapsError(f"the floors of {len(sizes)} members add up to {percent(total)}")
    whole = sum(sizes.values(), Fraction(0))
    plain = {name: size / whole for name, size in sizes.items()}
    if all(weight <= caps[name] and (not floor or floor <= weight) for name, weight in plain.items()):
        return plain
    # The sum of the weights is piecewise linear in the multiple. A member's size joins the slope where its
    # weight leaves the floor, and drops out where its weight meets its cap.
    bends: dict[Fraction, Fraction] = defaultdict(Fraction)
    for name, size in sizes.items():
        bends[floor / size] += size
        bends[caps[name] / size] -= size
    multiple = slope = Fraction(0)
    for bend in sorted(bends):
        if (reached := total + slope * (bend - multiple)) >= 1:
            multiple += (1 - total) / slope if slope else 0
            break
        total, multiple, slope = reached, bend, slope + bends[bend]
    return {name: min(caps[name], max(floor, multiple * size)) for name, size in sizes.items()}


def _concentration(scheme: Concentration, sizes: Weights) -> Weights:
    """Cap each member, then the large members together, and then hold the rest under a falling ceiling.

    Say members above 5% may hold 40% together. Capped weights of 15%, 15%, 10% and 10% are scaled to 12%,
    12%, 8% and 8%, and fixed. The others share the remaining 60% in proportion, and are taken largest first.
    With `others_cap` at 4.9% and a `step` of 0.01%, the first is fixed at 4.9% if it is above that, the next
    at 4.89%, and so on until one fits under its ceiling. Each ceiling is at least a step below every weight
    fixed before it.
    """
    capped = _clip(sizes, dict.fromkeys(sizes, Fraction(scheme.cap)))
    bar = Fraction(scheme.large_above)
    large = {name: weight for name, weight in capped.items() if weight > bar}
    scale = min(Fraction(1), Fraction(scheme.large_total) / sum(large.values())) if large else 1
    fixed = {name: weight * scale for name, weight in large.items()}
    others = {name: weight for name, weight in capped.items() if name not in large}

    left, unfixed = 1 - sum(fixed.values(), Fraction(0)), sum(others.values(), Fraction(0))
    step = Fraction(scheme.step)
    ceiling = min([Fraction(scheme.others_cap), *(weight - step for weight in fixed.values())])
    for name, weight in others.items():
        if ceiling <= 0:
            break
        if weight * left / unfixed <= ceiling:
            growth = left / unfixed
            return fixed | {n: w * growth for n, w in others.items() if n not in fixed}
        fixed[name] = ceiling
        left, unfixed, ceiling = left - ceiling, unfixed - weight, ceiling - step
    if left or len(fixed) < len(sizes):
        raise CapsError(
            f"{len(large)} members above {percent(scheme.large_above)} may hold "
            f"{percent(scheme.large_total)} together, and with the other {len(others)} each at its ceiling, "
            f"{percent(left)} of the index is left over"
        )
    return fixed
