"""An index's trading day: the ticks that came in, the ticks set aside, and the levels that went out."""

from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Literal, NamedTuple

from attrs import field, frozen

from ledger.errors import RefusedError
from ledger.events.base import Event, Fact, Key, Rows, topic
from ledger.events.columns import BAR, pack_names, pack_numbers, unpack_names, unpack_numbers
from ledger.events.publication import issued_in_words
from ledger.events.revision import Calculated
from ledger.wording import counted, some


class Tick(NamedTuple):
    """A trade's price, a bid or an ask, or several of them. For a rate, `name` is a pair such as EUR/USD."""

    time: datetime
    name: str
    price: Decimal | None = None
    bid: Decimal | None = None
    ask: Decimal | None = None
    rate: Decimal | None = None


def _in_utc(time: datetime) -> datetime:
    """A tick's time in UTC. A time with no zone is refused, as each machine would read it in its own."""
    if time.utcoffset() is None:
        raise RefusedError(f"The tick's time, {time.isoformat()}, has no time zone. Add its offset.")
    return time.astimezone(UTC)


def _pack_times(times: Sequence[datetime]) -> str:
    """Times, which must be in UTC, as one stored column."""
    return BAR.join(time.isoformat().replace("+00:00", "Z") for time in times)


def _unpack_times(column: str) -> list[datetime]:
    return list(map(datetime.fromisoformat, column.split(BAR))) if column else []


@frozen
class SessionEvent(Event):
    """An intraday event. No closing level depends on these, so the end-of-day replay never reads them."""

    index: str
    day: date


@topic("ticks.v1")
@frozen
class TicksRecorded(SessionEvent):
    """Ticks that were taken in, stored as columns in the order of their arrival."""

    times: str
    names: str
    prices: str = ""
    bids: str = ""
    asks: str = ""
    rates: str = ""

    @staticmethod
    def of(index: str, day: date, ticks: Sequence[Tick]) -> "TicksRecorded":
        times, names, *numbers = zip(*ticks, strict=True)
        return TicksRecorded(index, day, _pack_times(times), pack_names(names), *map(pack_numbers, numbers))

    def unpack(self) -> list[Tick]:
        times = _unpack_times(self.times)
        numbers = (unpack_numbers(c, len(times)) for c in (self.prices, self.bids, self.asks, self.rates))
        return list(map(Tick, times, unpack_names(self.names), *numbers))

    def named_securities(self) -> Iterable[str]:
        return (tick.name for tick in self.unpack() if tick.rate is None)

    def describe(self) -> str:
        return counted(self.times.count(BAR) + 1, "tick")


Why = Literal["late", "ahead", "implausible", "crossed", "closed", "other_day", "unreadable"]


@frozen
class SetAside:
    """A tick, or an unreadable row of a feed, that was kept out of the levels, and why."""

    why: Why
    detail: str
    time: datetime | None = None
    name: str = ""
    price: Decimal | None = None
    bid: Decimal | None = None
    ask: Decimal | None = None
    rate: Decimal | None = None

    @property
    def tick(self) -> Tick | None:
        """The tick as it came in, or None for a row that could not be read."""
        return Tick(self.time, self.name, self.price, self.bid, self.ask, self.rate) if self.time else None


@topic("ticks-set-aside.v1")
@frozen
class TicksSetAside(SessionEvent):
    ticks: tuple[SetAside, ...]

    def named_securities(self) -> Iterable[str]:
        return (tick.name for tick in self.ticks if tick.name and tick.rate is None)

    def describe(self) -> str:
        return f"{counted(len(self.ticks), 'tick')}: {some(sorted({tick.why for tick in self.ticks}))}"


@frozen
class SeriesLevels:
    """One series' intraday levels, stored as a column of times and a column of levels."""

    series: str
    times: str
    levels: str

    @staticmethod
    def of(series: str, levels: Sequence[tuple[datetime, Decimal]]) -> "SeriesLevels":
        times, figures = zip(*levels, strict=True)
        return SeriesLevels(series, _pack_times(times), pack_numbers(figures))

    def unpack(self) -> list[tuple[datetime, Decimal]]:
        return list(zip(_unpack_times(self.times), map(Decimal, self.levels.split(BAR)), strict=True))


@topic("intraday.v1")
@frozen
class IntradayPublished(SessionEvent, Calculated):
    """The levels sent for the times from `first` to `through`, from the log as it stood just before."""

    SECURITY_FIELDS = ()
    first: datetime
    through: datetime
    engine: str
    series: tuple[SeriesLevels, ...] = ()
    restates: int | None = None
    """The number of the proposal under which these levels are restated, if they are."""
    revision: int | None = None

    def describe(self) -> str:
        issued = issued_in_words((one.series for one in self.series), self.restates)
        return f"{issued}, {self.first:%H:%M:%S} to {self.through:%H:%M:%S} UTC"

    @property
    def level_count(self) -> int:
        return sum(one.levels.count(BAR) + 1 for one in self.series)


@frozen
class TickCorrection(Fact):
    """A replacement for every tick of one name at one time. With no figure, it withdraws those ticks."""

    KIND = "ticks"
    SECURITY_FIELDS = ("name",)
    index: str
    day: date
    time: datetime = field(converter=_in_utc)
    name: str
    price: Decimal | None = None
    bid: Decimal | None = None
    ask: Decimal | None = None
    rate: Decimal | None = None

    @property
    def key(self) -> Key:
        return (self.name, _pack_times([self.time]))

    @property
    def tick(self) -> Tick | None:
        figures = (self.price, self.bid, self.ask, self.rate)
        return Tick(self.time, self.name, *figures) if any(figures) else None

    def describe(self) -> str:
        return self.values_in_words("index", "day", "time", "name") or "withdrawn"


@topic("tick-corrections.v1", delivers=TickCorrection)
@frozen
class TicksCorrected(Rows[TickCorrection]):
    LEAD = None
