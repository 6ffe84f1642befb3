"""What a review knows about a company besides its market data."""

from decimal import Decimal

from attrs import frozen

from ledger.events.base import Key, Rows, topic
from ledger.events.market import SecurityFact
from ledger.rulebook.review.screens import HolderGroup


@frozen
class Profile(SecurityFact):
    """A candidate on the committee's list for one index, until a later profile replaces it."""

    KIND = "profiles"
    index: str
    revenue_share: Decimal
    segment: str = ""
    exposure: Decimal | None = None
    """The factor that scales the weight of a company that is only materially engaged."""
    exception: str = ""
    """The committee's reason to admit a company that is not principally engaged."""


@topic("profiles.v1", delivers=Profile)
@frozen
class ProfilesRecorded(Rows[Profile]):
    """The profiles of one index's candidates that take effect on one day."""


@frozen
class HolderBlock(SecurityFact):
    """One holder's stake, as a fraction of the shares outstanding, from `day`."""

    KIND = "holders"
    holder: str
    group: HolderGroup
    stake: Decimal
    related: str = ""
    """A label shared by holders who act as one, such as a family or a company's directors."""
    holder_country: str = ""
    """The country of a government. If it is blank, the government is taken as domestic."""

    @property
    def key(self) -> Key:
        return (self.security, self.holder)


@topic("holders.v1", delivers=HolderBlock)
@frozen
class HoldersRecorded(Rows[HolderBlock]):
    """The holders' stakes that take effect on one day."""


@frozen
class ForeignLimit(SecurityFact):
    """The fraction of the shares that foreigners may own, from `day`."""

    KIND = "limits"
    limit: Decimal


@topic("limits.v1", delivers=ForeignLimit)
@frozen
class LimitsRecorded(Rows[ForeignLimit]):
    """The foreign ownership limits that take effect on one day."""
