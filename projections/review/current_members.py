"""What an index holds going into a review."""

from decimal import Decimal

from attrs import field, frozen


@frozen
class CurrentMembers:
    members: frozenset[str] = frozenset()
    """The members at the last close that the basket rests on, as far as they are known."""
    weights: dict[str, Decimal] = field(factory=dict)
    """The weights at the weight date's close, or at the latest close if that day is yet to come."""
    warnings: tuple[str, ...] = ()
