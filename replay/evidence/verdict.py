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
class Verification:
    ok: bool
    position: int
    hash: str
    publications: int
    levels: int
    """How many published levels were recalculated."""
    failures: list[Failure]
    """The first in the chain, or else the first in each index's closing levels and in its intraday ones."""
    seals: list[SealMet] = field(factory=list)
    index: str | None = None
    """The one that a pack is about."""
    withheld: dict[str, int] = field(factory=dict)
    """How many events of each topic a pack holds only the digest of."""
    caveats: list[str] = field(factory=list)
    """What this verification could not establish."""
