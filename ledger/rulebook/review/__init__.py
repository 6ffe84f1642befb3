"""The settings of a periodic review: when it falls, who is eligible, who is chosen, and at what weight."""

import re
from collections.abc import Iterator

from attrs import field, frozen

from ledger.rulebook.review.markets import MARKETS
from ledger.rulebook.review.schedule import Schedule
from ledger.rulebook.review.screens import FloatRule, Liquidity, NewListings, Screen
from ledger.rulebook.review.selection import Everything, OneLine, Selection
from ledger.rulebook.review.weighting import Equal, Weighting

BUILT_IN = ("listed", "trading", "data", "new_listing", "one_line", "selection", "committee")
"""The names of the verdicts that no screen gives."""


@frozen
class Review:
    schedule: Schedule
    currency: str = ""
    """The currency of sizes and traded values. Blank means the currency of the first series."""
    screens: dict[str, Screen | None] = field(factory=dict, hash=False)
    """The screens have names, so that an extending rulebook can change one, or drop it with `false`."""
    new_listings: NewListings | None = None
    free_float: FloatRule | None = None
    one_line: OneLine | None = None
    selection: Selection = field(factory=Everything)
    weighting: Weighting = field(factory=Equal)
    markets: dict[str, tuple[str, ...]] = field(factory=MARKETS.copy, hash=False)
    """Each country's exchanges. The table is stored with the rulebook, so a later one cannot move history."""
    more_markets: dict[str, tuple[str, ...]] = field(factory=dict, hash=False)
    """Further exchanges by country, which take precedence over `markets`."""
    segments: dict[str, tuple[str, ...]] | None = field(default=None, hash=False, eq=False)
    """The segments of each exchange that a screen names, copied from the ISO 10383 list on adoption."""

    @property
    def geography(self) -> str:
        """All that `country_of` rests on, as one value to compare."""
        return repr((self.more_markets, self.markets, self.segments))

    def operator_of(self, exchange: str) -> str:
        """The exchange of which a market is a segment, or else the market itself: PINC gives OTCM."""
        return next((mic for mic, own in (self.segments or {}).items() if exchange in own), exchange)

    def country_of(self, exchange: str) -> str:
        tables = (self.more_markets, self.markets)
        mics = (exchange, self.operator_of(exchange))
        return next((c for mic in mics for table in tables for c in sorted(table) if mic in table[c]), "")

    def faults(self) -> list[str]:
        """What makes no sense in these settings, each with its key."""
        return [f"review.{fault}" for fault in self._faults()]

    def _faults(self) -> Iterator[str]:
        if not re.fullmatch("([A-Z]{3})?", self.currency):
            yield "currency must be three capitals, such as USD."
        for key in ("schedule", "new_listings", "free_float", "one_line", "selection", "weighting"):
            if table := getattr(self, key):
                yield from (f"{key}.{fault}" for fault in table.faults())
        for name, screen in self.screens.items():
            if name in BUILT_IN or not re.fullmatch("[a-z][a-z0-9_]*", name):
                yield f"screens.{name} needs another name: lower case, and none of {', '.join(BUILT_IN)}."
            if screen:
                yield from (f"screens.{name}.{fault}" for fault in screen.faults())
            if isinstance(screen, Liquidity) and screen.unless:
                other = self.screens.get(screen.unless)
                if not isinstance(other, Liquidity) or other.unless or other.applies_to != screen.applies_to:
                    yield (
                        f"screens.{name}.unless must name a liquidity screen that applies to the same "
                        "candidates and has no unless of its own."
                    )
