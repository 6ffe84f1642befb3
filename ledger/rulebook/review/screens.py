"""The tests that make a candidate eligible."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Literal

from attrs import frozen

HolderGroup = Literal["corporate", "government", "insider", "other"]


@frozen(kw_only=True)
class _Screen:
    applies_to: Literal["all", "newcomers", "members"] = "all"
    clause: str = ""


@frozen(kw_only=True)
class Minimum(_Screen):
    """A screen whose figure must reach `at_least`, or exceed `above`.

    A share of exactly 0.5 passes at_least = 0.5, and fails above = 0.5.
    """

    at_least: Decimal | None = None
    above: Decimal | None = None

    @property
    def limit(self) -> Decimal:
        return self.at_least or self.above or Decimal(0)

    def admits(self, figure: Decimal) -> bool:
        return figure >= self.limit if self.above is None else figure > self.limit

    def faults(self) -> Iterator[str]:
        if (self.at_least is None) == (self.above is None):
            yield "at_least or above: give one of them, and clear an inherited one with false."
        if getattr(self, "rule", "") in ("revenue_share", "free_float") and self.limit > 1:
            yield "at_least and above are fractions of 1 here, such as 0.5."


@frozen(kw_only=True)
class Revenue(Minimum):
    """A minimum for the share of revenue that the candidate's profile gives."""

    rule: Literal["revenue_share"]
    exceptions: bool = False
    """A profile that gives the committee's reason passes, whatever its share."""


@frozen(kw_only=True)
class Size(Minimum):
    """A minimum for market capitalisation, float capitalisation, free float or price."""

    rule: Literal["market_cap", "float_cap", "free_float", "price"]


@frozen(kw_only=True)
class Liquidity(Minimum):
    """A minimum for the average value traded a day, or the shares traded in a window's quietest month."""

    rule: Literal["traded_value", "monthly_volume"]
    months: int = 0
    days: int = 0
    """The length of the window in calendar days, in place of `months`."""
    quarters: int = 1
    """How many windows are measured, a quarter apart. With 3, they end 0, 3 and 6 months back."""
    passes: int | None = None
    """How many of the windows must pass. If it is not set, all must."""
    unless: str = ""
    """The name of another liquidity screen. Passing either screen is enough."""

    def faults(self) -> Iterator[str]:
        yield from Minimum.faults(self)
        if bool(self.months) == bool(self.days) or self.months > 36 or self.days > 1096:
            yield "months or days: give one of them, for a window of up to three years."
        if self.days and self.rule == "monthly_volume":
            yield "days cannot measure a monthly volume. Give months."
        if not 1 <= self.quarters <= 12 or self.passes == 0 or (self.passes or 0) > self.quarters:
            yield "quarters must be from 1 to 12, and passes from 1 to quarters."


@frozen(kw_only=True)
class Category(_Screen):
    """A screen by lists of values. `country` is the company's, and `listing_country` its exchange's.

    An exchange covers its segments. A `listing` is `primary` or `secondary`.
    """

    rule: Literal["kind", "exchange", "country", "listing_country", "listing", "segment"]
    allow: tuple[str, ...] = ()
    deny: tuple[str, ...] = ()

    def faults(self) -> Iterator[str]:
        if not self.allow and not self.deny:
            yield "allow or deny must list something."
        if "country" in self.rule and not all(re.fullmatch("[A-Z]{2}", c) for c in self.allow + self.deny):
            yield "allow and deny list countries as two capitals, such as US."
        if self.rule == "listing" and not {*self.allow, *self.deny} <= {"primary", "secondary"}:
            yield "allow and deny list primary or secondary."


Screen = Revenue | Size | Liquidity | Category


@frozen
class ShortHistory:
    """A new listing is measured over its whole history, once that is more than `trading_days` long."""

    rule: Literal["short_history"]
    trading_days: int
    predecessors: bool = False
    """A company formed by a merger takes over the trading history of those that formed it."""

    def faults(self) -> Iterator[str]:
        if self.trading_days > 250:
            yield "trading_days cannot be above 250."


@frozen
class FastTrack:
    """A new listing is measured over its whole history, at one review only.

    That is the first review for which it traded by the end of the month `months_before` the review's. With
    months_before 2, a June review takes a listing that traded by 30 April.
    """

    rule: Literal["fast_track"]
    months_before: int
    days_a_month: int = 22
    """The trading days by which average daily volume is multiplied to give a monthly volume."""
    ignore_spacs: bool | None = None
    """Whether a blank-cheque company keeps its age through its merger, and so is no new listing."""

    def faults(self) -> Iterator[str]:
        if self.months_before > 11 or not 1 <= self.days_a_month <= 31:
            yield "months_before cannot be above 11, and days_a_month is from 1 to 31."


NewListings = ShortHistory | FastTrack


@frozen
class Blocks:
    """A free-float rule: each stake larger than `above` is closely held. Related holders count as one.

    With above = 0.05, unrelated stakes of 20%, 5% and 4% leave a free float of 80%.
    """

    rule: Literal["blocks"]
    above: Decimal
    groups: tuple[HolderGroup, ...] = ("corporate", "government", "insider", "other")

    def faults(self) -> Iterator[str]:
        if self.above >= 1:
            yield "above is a fraction of 1, such as 0.05."


@frozen
class ControlGroups:
    """A free-float rule: a group's stakes are closely held if together they are larger than `above`.

    With above = 0.10, two insiders with 6% each and a government with 8% leave a free float of 88%.
    """

    rule: Literal["control_groups"]
    above: Decimal
    ignore_below: Decimal = Decimal(0)
    """A stake smaller than this counts only if it belongs to related holders."""
    groups: tuple[HolderGroup, ...] = ("corporate", "government", "insider")
    domestic_governments: bool | None = None
    """Whether a government counts only if it is that of the listing's country, or of the company's."""

    def faults(self) -> Iterator[str]:
        if max(self.above, self.ignore_below) >= 1:
            yield "above and ignore_below are fractions of 1, such as 0.10."


FloatRule = Blocks | ControlGroups
