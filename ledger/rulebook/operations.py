"""The settings of the range checks and of intraday calculation."""

from datetime import time
from decimal import Decimal
from typing import Literal
from zoneinfo import ZoneInfo

from attrs import frozen

_MOST_DAYS = 30
_HOUR = 3600


@frozen
class Checks:
    """The thresholds of the range checks. Moves and yields are fractions of 1, so 0.3 is 30%."""

    price_move: Decimal = Decimal("0.3")
    """The largest move between closes that needs no explanation. At 0.3, 100 may go to 70 or 130."""
    action_tolerance: Decimal = Decimal("0.15")
    """How far a close may be from the price that a corporate action implies."""
    fx_move: Decimal = Decimal("0.1")
    """The largest move in an exchange rate that needs no explanation."""
    dividend_yield: Decimal = Decimal("0.1")
    """A dividend above this fraction of the price must show as a fall in the price."""
    stale_days: int = 5
    """A price or rate is stale once it has repeated this many times: at 5, on its sixth day at one figure.

    It is also the number of weekdays for which one may be absent, where no calendar says when it is due.
    """
    duplicate_days: int = 10
    """Equal dividends this many calendar days apart, or fewer, are taken for one entered twice."""

    def faults(self) -> list[str]:
        """What makes no sense in these settings, each with its key."""
        found = [
            f"checks.{key} is a fraction of 1 above zero, such as 0.25."
            for key in ("price_move", "action_tolerance", "fx_move", "dividend_yield")
            if not 0 < getattr(self, key) <= 1
        ]
        return found + [
            f"checks.{key} must be from 1 to {_MOST_DAYS}."
            for key in ("stale_days", "duplicate_days")
            if not 1 <= getattr(self, key) <= _MOST_DAYS
        ]


@frozen
class Intraday:
    """When and how intraday levels are calculated. `opens` and `closes` are local times in `timezone`."""

    timezone: str = "UTC"
    opens: time | None = None
    """When levels start. If it is not set, they start at the day's first tick."""
    closes: time = time(23, 59, 59)
    early_closes: str = ""
    """The exchange whose early close ends the day's levels."""
    home_market: str = ""
    """If an exchange is named, there are levels only on days when it, or a member's exchange, is open."""
    interval_seconds: int = 15
    price: Literal["trade", "midpoint"] = "trade"
    only_on_change: bool = False
    grace_seconds: int = 2
    """How long a level waits for ticks that arrive out of order."""
    tick_move: Decimal = Decimal("0.2")
    """A price that moves by more than this is implausible. At 0.2, 121 after 100 is, and 120 is not."""
    confirmations: int = 3
    """This many implausible ticks in a row, if they agree, show that the move is real."""

    def faults(self) -> list[str]:
        """What makes no sense in these settings, each with its key."""
        rules = [
            (_is_zone(self.timezone), "timezone must be an IANA name, such as America/New_York."),
            (self.opens is None or self.opens < self.closes, "opens must be before intraday.closes."),
            (1 <= self.interval_seconds <= _HOUR, f"interval_seconds must be from 1 to {_HOUR}."),
            (self.grace_seconds <= _HOUR, f"grace_seconds cannot be above {_HOUR}."),
            (0 < self.tick_move <= 1, "tick_move is a fraction of 1 above zero, such as 0.2."),
            (self.confirmations >= 2, "confirmations must be at least 2."),
        ]
        return [f"intraday.{problem}" for holds, problem in rules if not holds]


def _is_zone(name: str) -> bool:
    try:
        # "localtime" is whatever the machine is set to, so a replay elsewhere would differ.
        return name != "localtime" and bool(ZoneInfo(name))
    except (KeyError, ValueError, OSError):
        return False
