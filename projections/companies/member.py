"""A company's line in an index, and the share count that the line stands for."""

from datetime import date
from decimal import Decimal

from attrs import evolve, field, frozen

from projections.arithmetic import ONE, WORKING


@frozen
class Count:
    """A company's shares outstanding and its free float on a day."""

    day: date
    shares: Decimal
    free_float: Decimal

    @property
    def float_shares(self) -> Decimal:
        return WORKING.multiply(self.shares, self.free_float)


@frozen
class Issue:
    """The shares that an acquirer issued for the member `target`, which a count before `ex_date` lacks."""

    target: str
    ex_date: date
    counted_on: date
    """The day through which `shares` reflects the acquirer's own splits and other actions."""
    shares: Decimal


@frozen(slots=False)  # Far quicker to build, and each basket builds hundreds.
class Member:
    currency: str
    shares: Decimal
    since: date
    """Share counts dated on or before this day are already reflected."""
    free_float: Decimal = ONE
    cap_factor: Decimal = ONE
    notional: bool = False
    """Whether `shares` came from a weight or a deal's terms, and so is not the company's own count."""
    count: Count | None = None
    """The company's shares outstanding that this line stands for, if they are known and are not `shares`."""
    float_decided: bool = False
    """Whether the committee set the free float, which then stands until the next basket."""
    issued: tuple[Issue, ...] = ()
    """The shares that the company has issued in mergers, until a recorded count includes them."""
    index_shares: Decimal = field(init=False, eq=False, repr=False)
    """Shares × free float × cap factor: the number that is multiplied by the price."""

    @index_shares.default
    def _index_shares(self) -> Decimal:
        if self.free_float is ONE and self.cap_factor is ONE:
            return WORKING.plus(self.shares)
        return WORKING.multiply(WORKING.multiply(self.shares, self.free_float), self.cap_factor)

    @property
    def company_float(self) -> Decimal:
        """The company's own free float, which a notional line keeps in its count."""
        return self.count.free_float if self.count and self.notional else self.free_float

    def with_more(self, index_shares: Decimal) -> "Member":
        """The member with more index shares: at a float of 0.5, 100 more index shares are 200 more shares."""
        return evolve(self, shares=self.shares + index_shares / (self.free_float * self.cap_factor))

    def terms_changed_from(self, old: "Member | None") -> list[str]:
        """Which of the shares, the free float and the cap factor differ. For a new member, all three do."""
        terms = ("shares", "free_float", "cap_factor")
        changed = [term for term in terms if not old or getattr(old, term) != getattr(self, term)]
        return [*changed, "free_float"] if old and self.float_decided and not old.float_decided else changed
