"""What goes into the reading of a file, and what comes out."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, Literal

from attrs import field, frozen

from ledger.events.actions import Action
from ledger.events.base import Address, Delivery, Source
from ledger.events.reference import Alias, AliasUse, Security


@frozen(kw_only=True)
class ReadOptions:
    """How to read a file, where the file does not say so itself."""

    security: str | None = None
    """The security that the rows are about, if the file does not name one."""
    index: str | None = None
    """The id of the index that a basket file belongs to."""
    columns: Mapping[str, str] = field(factory=dict)
    """The file's heading for each of our columns that the user maps. A blank heading ignores the column."""
    encoding: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal_mark: Literal[".", ","] | None = None
    sheet: str | None = None
    skip_unknown: bool = False
    """Skip and count the rows of securities that are not recorded."""
    share_basis: Literal["as-traded", "split-adjusted"] | None = None
    """Whether the dividends of a price file that is read as actions are restated for later splits."""


@frozen
class Directory:
    """The recorded securities, aliases and indices, by which the names in a file are resolved."""

    securities: Mapping[str, Security]
    aliases: Sequence[Alias]
    indices: Sequence[str]
    dated: Mapping[str, Sequence[Security]] = field(factory=dict)
    """All the rows, in order of date, of each security that has a dated one."""
    actions_on: Callable[[date], Iterable[Action]] = lambda _: ()
    """Gives the recorded actions of an ex-date."""


@frozen
class Reading:
    """The facts of one file."""

    source: Source
    deliveries: Sequence[Delivery[Any]]
    count: int
    """The number of facts."""
    locate: Callable[[Address], str]
    """Gives the place of a fact in the file, such as `prices.csv, row 41`."""
    warnings: Sequence[str] = ()
    skipped: int = 0
    aliases: Sequence[AliasUse] = ()


@frozen
class OfficialLevel:
    """A level that somebody else published, for comparison with the ledger's. It is never recorded."""

    day: date
    level: Decimal
    divisor: Decimal | None = None
    series: str = ""
