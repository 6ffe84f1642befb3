"""What a verification found."""

from datetime import datetime

from attrs import field, frozen

from ledger.chain import Failure


@frozen
class SealMet:
    """A seal that the chain matches."""

    position: int
    sealed_at: datetime
    public_key: str
    trusted: bool
    """Whether the verifier named this key, and did not just take the seal's word for it."""


@frozen
class EarlierRelease:
    """A release that published figures which this one does not give."""

    version: str
    through: int
    """The position at which its last publication left the ledger. It verifies a copy that ends there."""


@frozen
class Verification:
    ok: bool
    position: int
    hash: str
    publications: int
    levels: int
    """How many published levels were recalculated."""
    failures: list[Failure]
    """Everything that fails, in the order of the log. A break in the chain leaves later events unchecked."""
    seals: list[SealMet] = field(factory=list)
    index: str | None = None
    """The index that the pack is about, or None if a ledger was verified."""
    withheld: dict[str, int] = field(factory=dict)
    """How many events of each topic a pack withholds, giving only their digests."""
    caveats: list[str] = field(factory=list)
    """What this verification could not establish."""
    superseded: int = 0
    """How many publications a recalculation has superseded. They are not counted as replayed."""
    reviews: int = 0
    """How many approved reviews were run again."""
    earlier: list[EarlierRelease] = field(factory=list)

    @property
    def only_differs(self) -> bool:
        """Whether all that fails is a difference between calculation revisions, and no sign of tampering."""
        return bool(self.failures) and all(failure.revision for failure in self.failures)
