"""Applies the review rules between reviews: who qualifies, at what weight and with what free float."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Literal

from projections.arithmetic import rounded
from projections.calculation.night import Night
from projections.companies.free_float import Floats
from projections.review import interim


def qualifies(night: Night, security: str, cause: Literal["merger", "spin_off"]) -> bool:
    """Whether an acquirer or a spun-off company may be a member, as judged at the previous close."""
    return interim.qualifies(night.facts, night.rules, security, night.previous, cause)


def rulebook_weights(night: Night, members: Sequence[str]) -> dict[str, Decimal]:
    """The weights that the rulebook's weighting gives these members at the previous close."""
    return interim.reweigh(night.facts, night.rules, members, night.previous)


def float_factor(night: Night, security: str, day: date) -> Decimal:
    """A company's free float as a review on that day would find it, rounded as the rulebook asks."""
    return rounded(Floats(night.facts, night.rules, day).of(security).factor, night.rules.rounding.free_float)
