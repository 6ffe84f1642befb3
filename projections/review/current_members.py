"""What an index holds as a review finds it."""

from decimal import Decimal

from attrs import field, frozen


@frozen
class CurrentMembers:
    members: frozenset[str] = frozenset()
    """At the implementation close, as far as that is known."""
    weights: dict[str, Decimal] = field(factory=dict)
    """At the weight date's close, or else the last."""
    warnings: tuple[str, ...] = ()
