"""A company's line in an index, and the share count that the line stands for."""

from datetime import date
from decimal import Decimal

from attrs import evolve, field, frozen

from ledger.events.actions import Action
from projections.arithmetic import ONE, WORKING, settled


@frozen
class Count:
    """A number of a company's shares and their free float, as the actions through `day` have left them."""

    day: date
    shares: Decimal
    free_float: Decimal

    @property
    def float_shares(self) -> Decimal:
        return WORKING.multiply(self.shares, self.free_float)

    def plus(self, other: "Count", sign: int = 1) -> "Count":
        """Both lots together, or with a `sign` of −1 this one without the other."""
        shares = self.shares + sign * other.shares
        if other.free_float == self.free_float or not shares:
            return evolve(self, shares=shares)
        return Count(self.day, shares, settled((self.float_shares + sign * other.float_shares) / shares))


@frozen
class Issue:
    """The shares that an acquirer issued for `target`, which a count from before `ex_date` lacks."""

    target: str
    ex_date: date
    count: Count
    since: date
    """The day through which `count` had caught up with the target's own count and float."""


@frozen(slots=False)  # Far quicker to build, and each basket builds hundreds.
class Member:
    currency: str
    shares: Decimal
    since: date
    """The day through which the line has caught up with the company's count and float."""
    free_float: Decimal = ONE
    cap_factor: Decimal = ONE
    notional: bool = False
    """Whether `shares` came from a weight or a deal's terms, and so is not the company's own count."""
    count: Count | None = None
    """The company's count that the line stands for, if that is neither its own nor the one of `since`."""
    float_decided: date | None = None
    """The day from which the committee set the free float, if it has done so since the last basket."""
    basket_float: Decimal | None = None
    """A basket's float that the records do not explain, while holders or a limit keep the line below it."""
    issued: tuple[Issue, ...] = ()
    """The shares that the company has issued in mergers, until a recorded count includes them."""
    index_shares: Decimal = field(init=False, eq=False, repr=False)
    """Shares × free float × cap factor: the number that is multiplied by the price."""

    @index_shares.default
    def _index_shares(self) -> Decimal:
        if self.free_float is ONE and self.cap_factor is ONE:
            return WORKING.plus(self.shares)
        return WORKING.multiply(WORKING.multiply(self.shares, self.free_float), self.cap_factor)

    def with_more(self, index_shares: Decimal) -> "Member":
        """The member with more index shares: at a float of 0.5, 100 more index shares are 200 more shares."""
        return evolve(self, shares=self.shares + index_shares / (self.free_float * self.cap_factor))

    def has_issued_for(self, deal: Action) -> bool:
        return any((issue.target, issue.ex_date) == (deal.security, deal.ex_date) for issue in self.issued)

    def terms_changed_from(self, old: "Member | None") -> list[str]:
        """Which of the shares, the free float and the cap factor differ. For a new member, all three do."""
        terms = ("shares", "free_float", "cap_factor")
        changed = [term for term in terms if not old or getattr(old, term) != getattr(self, term)]
        return [*changed, "free_float"] if old and self.float_decided != old.float_decided else changed
