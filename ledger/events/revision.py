"""The calculation revision: which engine, and which rules of governance, an event was recorded under."""

REVISION = 2
"""Raise it once in a release that changes any calculated figure, and list the change in docs/upgrading.md."""
FIRST_REVISION = 1


class Calculated:
    """The base of the events that hold what the engine worked out, and so record its revision."""

    __slots__ = ()
    revision: int | None

    @property
    def calculated_by(self) -> int:
        """The calculation revision. Events of the first revision do not store it."""
        return FIRST_REVISION if self.revision is None else self.revision
