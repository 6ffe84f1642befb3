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
    """The first break in the chain, or else each index's first wrong closing level and intraday level."""
    seals: list[SealMet] = field(factory=list)
    index: str | None = None
    """The index that the pack is about, or None if a ledger was verified."""
    withheld: dict[str, int] = field(factory=dict)
    """How many events of each topic a pack withholds, giving only their digests."""
    caveats: list[str] = field(factory=list)
    """What this verification could not establish."""
