"""Daily market data: closes, exchange rates and share counts, stored as columns."""

import re
import sys
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Self

from attrs import field, frozen

from ledger.events.base import Delivery, Fact, Key, topic
from ledger.events.columns import (
    BAR,
    pack_days,
    pack_names,
    pack_numbers,
    unpack_days,
    unpack_names,
    unpack_numbers,
)

POOLED_READ_AS = "a file to a security, each named by one of events {} to {}"
"""How the source of an event reads when many files, of one security each, were pooled into it."""
_NAMED_BY = re.compile(POOLED_READ_AS.format(r"(\d+)", r"(\d+)"))


@frozen
class SecurityFact(Fact):
    """A fact about one security on, or from, one day."""

    SECURITY_FIELDS = ("security",)
    day: date
    security: str

    @property
    def key(self) -> Key:
        return (self.security,)


@frozen
class Close(SecurityFact):
    """An unadjusted closing price, in the security's currency."""

    KIND = "prices"
    close: Decimal
    volume: Decimal | None = None


@topic("closes.v1", delivers=Close)
@frozen
class ClosesRecorded(Delivery[Close]):
    day: date
    securities: str = field(converter=sys.intern)  # One copy of a list that thousands of days repeat.
    closes: str
    volumes: str = ""

    @property
    def size(self) -> int:
        return self.closes.count(BAR) + 1

    def unpack(self) -> Sequence[Close]:
        names = unpack_names(self.securities)
        rows = zip(names, self.closes.split(BAR), unpack_numbers(self.volumes, len(names)), strict=True)
        return [Close(self.day, name, Decimal(close), volume) for name, close, volume in rows]

    @classmethod
    def pack(cls, facts: Sequence[Close]) -> list[Self]:
        names = pack_names([fact.security for fact in facts])
        closes, volumes = pack_numbers(f.close for f in facts), pack_numbers(f.volume for f in facts)
        return [cls(facts[0].day, names, closes, volumes)]

    def named_securities(self) -> Iterable[str]:
        return unpack_names(self.securities)

    def describe(self) -> str:
        return f"{self.size:,} closes" if self.size > 1 else super().describe()


@frozen
class Rate(Fact):
    """An exchange rate: one unit of `base` buys `rate` of `quote`, as in 1 EUR = 1.08 USD."""

    KIND = "fx"
    SECURITY_FIELDS = ()
    day: date
    base: str
    quote: str
    rate: Decimal

    @property
    def key(self) -> Key:
        """A pair has one rate a day, whichever way round it is quoted."""
        return tuple(sorted((self.base, self.quote)))

    def describe(self) -> str:
        return f"1 {self.base} = {self.rate:f} {self.quote}"


@topic("rates.v1", delivers=Rate)
@frozen
class RatesRecorded(Delivery[Rate]):
    day: date
    bases: str
    quotes: str
    rates: str

    def unpack(self) -> Sequence[Rate]:
        rows = zip(unpack_names(self.bases), unpack_names(self.quotes), self.rates.split(BAR), strict=True)
        return [Rate(self.day, base, quote, Decimal(rate)) for base, quote, rate in rows]

    @classmethod
    def pack(cls, facts: Sequence[Rate]) -> list[Self]:
        bases, quotes = pack_names([f.base for f in facts]), pack_names([f.quote for f in facts])
        return [cls(facts[0].day, bases, quotes, pack_numbers(f.rate for f in facts))]


@frozen
class ShareCount(SecurityFact):
    """A company's number of shares outstanding, from `day` on."""

    KIND = "shares"
    shares: Decimal
    free_float: Decimal | None = None
    announced: date | None = None


@topic("shares.v1", delivers=ShareCount)
@frozen
class SharesRecorded(Delivery[ShareCount]):
    day: date
    securities: str = field(converter=sys.intern)
    shares: str
    free_floats: str = ""
    announced: str = ""

    def unpack(self) -> Sequence[ShareCount]:
        names = unpack_names(self.securities)
        floats = unpack_numbers(self.free_floats, len(names))
        notices = unpack_days(self.announced, len(names))
        rows = zip(names, self.shares.split(BAR), floats, notices, strict=True)
        return [ShareCount(self.day, name, Decimal(n), floated, notice) for name, n, floated, notice in rows]

    @classmethod
    def pack(cls, facts: Sequence[ShareCount]) -> list[Self]:
        names, shares = pack_names([f.security for f in facts]), pack_numbers(f.shares for f in facts)
        floats, notices = pack_numbers(f.free_float for f in facts), pack_days(f.announced for f in facts)
        return [cls(facts[0].day, names, shares, floats, notices)]

    def named_securities(self) -> Iterable[str]:
        return unpack_names(self.securities)


def file_events(read_as: str) -> range:
    """The positions of the events that name the files behind a pooled event. Empty for any other event."""
    found = _NAMED_BY.fullmatch(read_as)
    return range(int(found[1]), int(found[2]) + 1) if found else range(0)
