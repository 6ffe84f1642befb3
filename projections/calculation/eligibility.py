"""What the calculation asks of the review rules."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Literal

from projections.arithmetic import rounded
from projections.calculation.night import Night
from projections.companies.free_float import Floats
from projections.review import interim


def qualifies(night: Night, security: str, cause: Literal["merger", "spin_off"]) -> bool:
    return interim.qualifies(night.facts, night.rules, security, night.previous, cause)


def rulebook_weights(night: Night, members: Sequence[str]) -> dict[str, Decimal]:
    return interim.reweigh(night.facts, night.rules, members, night.previous)


def floats_on(night: Night, day: date) -> Floats:
    """As a review on that day would find them. Its first answer reads the whole history, so keep it."""
    return Floats(night.facts, night.rules, day)


def float_factor(night: Night, security: str, day: date) -> Decimal:
    return rounded(floats_on(night, day).of(security).factor, night.rules.rounding.free_float)
