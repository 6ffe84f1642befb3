"""Reference data: securities, their aliases, and withholding taxes."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from attrs import asdict, evolve, frozen

from ledger.events.base import MOST_NAMED, UNDATED, About, Event, Fact, Key, Rows, topic
from ledger.wording import some

MINOR_UNITS = {"GBX": "GBP", "ILA": "ILS", "ZAC": "ZAR"}
"""Each quotation currency that is a hundredth of another, with that other: 250 GBX is 2.50 GBP."""


@frozen
class Security(Fact):
    """One listing of one share class, under an id that never changes.

    A row with a `day` holds from that day, and what it leaves blank stays as it was.
    """

    KIND = "securities"
    SECURITY_FIELDS = ("security",)
    security: str
    name: str
    currency: str
    country: str = ""
    exchange: str = ""
    issuer: str = ""
    """The id that the lines of one company share. Blank for a security that is its own issuer."""
    isin: str = ""
    kind: str = "common"
    first_traded: date | None = None
    share_class: str = ""
    """Lines of one issuer that name the same class are listings of the same shares."""
    day: date | None = None
    listing_type: str = ""
    """`primary` or `secondary`. If it is blank, the company's other lines decide."""

    @property
    def key(self) -> Key:
        return (self.security,)

    @property
    def about(self) -> About:
        return About(self.day or UNDATED)

    @property
    def company(self) -> str:
        """The id that all of a company's lines share: its issuer, or else the security's own id."""
        return self.issuer or self.security

    def lists_the_same_shares(self, other: "Security") -> bool:
        """Whether another line is a listing of this one's shares, and not another class or company.

        Lines that name no class are taken as classes if they are of one kind and exchange.
        """
        if (self.company, self.share_class) != (other.company, other.share_class):
            return False
        return bool(self.share_class) or (self.exchange, self.kind) != (other.exchange, other.kind)

    def following(self, earlier: "Security | None") -> "Security":
        """This row with its blanks filled from the row before it."""
        given = {name: value for name, value in asdict(self, recurse=False).items() if value}
        return evolve(earlier, **given) if earlier else evolve(self, kind=self.kind or "common")


def in_force_on(rows: Sequence[Security], day: date) -> Security:
    """The last of a security's rows that is dated by a day. The first row also serves the days before it."""
    return next((row for row in reversed(rows) if row.about.day <= day), rows[0])


@topic("securities.v1", delivers=Security)
@frozen
class SecuritiesRecorded(Rows[Security]):
    @classmethod
    def reach(cls, day: date) -> date | None:
        """Nothing can be calculated from a security before it is recorded, so only a dated row reaches."""
        return None if day == UNDATED else day


@frozen
class Alias(Fact):
    """A ticker, RIC or ISIN that names a security from `day`, and through `until` if that is given."""

    KIND = "aliases"
    SECURITY_FIELDS = ("security",)
    day: date
    alias: str
    security: str
    until: date | None = None

    @property
    def key(self) -> Key:
        return (self.alias,)

    @classmethod
    def securities_in(cls, key: Key) -> Iterable[str]:
        return ()

    def describe(self) -> str:
        return self.values_in_words("day")


@topic("aliases.v1", delivers=Alias)
@frozen
class AliasesRecorded(Rows[Alias]):
    LEAD = None


@frozen
class AliasUse:
    """That a file named a security by an alias, in rows dated from `first` through `last`."""

    alias: str
    security: str
    first: date
    last: date
    mixed: bool = False
    """Whether the file may also have named the security in another way on some of those days."""


@topic("alias-use.v1")
@frozen
class AliasesUsed(Event):
    """The aliases through which an imported file was read. The file is this event's source."""

    kind: str
    uses: tuple[AliasUse, ...] = ()

    def named_securities(self) -> Iterable[str]:
        return (use.security for use in self.uses)

    def describe(self) -> str:
        names = some((f"{use.alias} as {use.security}" for use in self.uses), MOST_NAMED)
        return f"{self.kind} read through {names or 'no alias'}"


@frozen
class Tax(Fact):
    """The withholding rate on a country's dividends, from `day`. A rate with no table serves every index."""

    KIND = "taxes"
    SECURITY_FIELDS = ()
    day: date
    country: str
    rate: Decimal
    table: str = ""

    @property
    def key(self) -> Key:
        return (self.country, self.table)


@topic("taxes.v1", delivers=Tax)
@frozen
class TaxesRecorded(Rows[Tax]):
    """The withholding rates that take effect on one day."""
