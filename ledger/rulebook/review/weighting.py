"""The ways to weight the chosen members."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Literal

from attrs import frozen

from ledger.rulebook.review.selection import Measure


@frozen
class Equal:
    rule: Literal["equal"] = "equal"

    def faults(self) -> Iterator[str]:
        yield from ()


@frozen
class Capped:
    """Each weight is one common multiple of the member's size, held between a floor and a cap.

    Sizes of 60, 30 and 10 under a cap of 0.5 get 50%, 37.5% and 12.5%.
    """

    rule: Literal["capped"]
    cap: Decimal = Decimal(1)
    floor: Decimal = Decimal(0)
    tiers: tuple[Decimal, ...] = ()
    """The caps of the largest member, the second largest and so on. `cap` is for all the rest."""
    by: Measure = "float_cap"
    exposure: bool = False
    """Whether a member's size is multiplied by the exposure that its profile gives."""
    cap_by: Literal["security", "issuer"] | None = None
    """With `issuer`, a company's lines are weighted as one member, and then share that weight by size."""

    def faults(self) -> Iterator[str]:
        caps = [*self.tiers, self.cap]
        if not all(0 < cap <= 1 for cap in caps) or self.floor > min(caps):
            yield "cap, tiers and floor are fractions of 1, such as 0.045, and no cap is below the floor."
        if caps != sorted(caps, reverse=True):
            yield "tiers must descend, and end no lower than cap."


@frozen
class Concentration:
    """A cap on each name, a cap on the large names together, and a descending ceiling for the others."""

    rule: Literal["concentration"]
    cap: Decimal
    large_above: Decimal
    large_total: Decimal
    others_cap: Decimal
    step: Decimal
    """How far under the smallest weight fixed so far the next ceiling lies.

    With a step of 0.0002, a weight fixed at 4.5% gives the next member a ceiling of 4.48%.
    """
    by: Measure = "float_cap"
    exposure: bool = False
    cap_by: Literal["security", "issuer"] | None = None

    def faults(self) -> Iterator[str]:
        if not self.step < self.others_cap <= self.large_above <= self.cap <= 1:
            yield "step, others_cap, large_above and cap are fractions of 1, in rising order."
        if not 0 < self.large_total <= 1:
            yield "large_total is a fraction of 1, such as 0.40."


Weighting = Equal | Capped | Concentration
