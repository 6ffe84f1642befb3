"""The ways to choose members from the eligible candidates."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Literal

from attrs import frozen

Measure = Literal["market_cap", "float_cap"]


@frozen
class PricingSource:
    """A kind of listing to prefer. A listing must meet every condition that is given."""

    countries: tuple[str, ...] = ()
    exchanges: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()
    home: bool = False
    """Whether the listing must be in the company's own country."""


@frozen
class OneLine:
    """One listing of one share class stands for each company."""

    by: Measure = "float_cap"
    switch_margin: Decimal = Decimal(0)
    """How much larger a class must be to displace a member's. At 0.25, it takes 125 to displace 100."""
    all_lines: bool | None = None
    """Whether every priced line of a listed company is a candidate, and not only those with a profile."""
    sources: tuple[PricingSource, ...] = ()
    """The listings in order of preference. Within each, and after all, the most liquid exchange wins."""
    months: int = 3
    """The months over which the liquidity of the listings is compared."""

    def faults(self) -> Iterator[str]:
        if not 1 <= self.months <= 36:
            yield "months must be from 1 to 36."


@frozen
class Everything:
    """`all` takes every eligible candidate. `fixed` takes no newcomer once the index has started."""

    rule: Literal["all", "fixed"] = "all"

    def faults(self) -> Iterator[str]:
        yield from ()


@frozen
class Largest:
    """Selects the `count` largest eligible candidates."""

    rule: Literal["largest"]
    count: int
    by: Measure = "market_cap"

    def faults(self) -> Iterator[str]:
        if not self.count:
            yield "count must be at least 1."


@frozen
class Coverage:
    """Selects the largest up to `core` of the eligible total, members up to `buffer`, others to `target`.

    The candidate that crosses a line is inside it. With sizes of 50, 30, 15 and 5 and a core of 0.85, the
    first three are in the core, because those larger than the third cover only 80%.
    """

    rule: Literal["coverage"]
    core: Decimal
    buffer: Decimal
    target: Decimal
    minimum: int = 0
    by: Measure = "float_cap"

    def faults(self) -> Iterator[str]:
        if not 0 < self.core <= min(self.buffer, self.target) or max(self.buffer, self.target) > 1:
            yield "core, buffer and target are fractions of 1, and core is the lowest, above zero."


@frozen
class AverageRank:
    """Selects the best `count` of each segment, by the average of their ranks in size and traded value.

    A candidate that is first in size and fourth in traded value has an average rank of 2.5.
    """

    rule: Literal["average_rank"]
    count: int
    months: int = 3
    by: Measure = "market_cap"
    segments: tuple[str, ...] = ()

    def faults(self) -> Iterator[str]:
        if not self.count or not 1 <= self.months <= 36:
            yield "count must be at least 1, and months from 1 to 36."


Selection = Everything | Largest | Coverage | AverageRank
