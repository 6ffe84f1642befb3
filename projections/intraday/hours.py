"""The hours in which an index is calculated on one day, and the times at which a level is due."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from attrs import frozen

from ledger.rulebook.operations import Intraday
from projections.facts import Facts

INSTANT = timedelta.resolution


@frozen
class Hours:
    """One day's hours, held in UTC so that a change of the clocks neither skips a level nor repeats one."""

    opens: datetime
    closes: datetime
    interval: timedelta

    @staticmethod
    def of(facts: Facts, settings: Intraday, day: date) -> "Hours":
        """The rulebook's hours on a day, cut short if the exchange named in `early_closes` closes early."""

        def moment(clock: time, zone: str) -> datetime:
            return datetime.combine(day, clock, ZoneInfo(zone)).astimezone(UTC)

        opens = moment(settings.opens or time.min, settings.timezone)
        closes = moment(settings.closes, settings.timezone)
        exchange = facts.exchange(settings.early_closes)
        if early := exchange.early_close(day):
            closes = max(opens, min(closes, moment(early, exchange.timezone or settings.timezone)))
        return Hours(opens, closes, timedelta(seconds=settings.interval_seconds))

    def at_or_after(self, moment: datetime) -> datetime:
        """The first time from `moment` at which a level is due. The close is always due, and is the last.

        With levels every 15 seconds from 09:30:00, a moment of 09:30:07 gives 09:30:15.
        """
        steps = -((self.opens - moment) // self.interval)
        return min(self.closes, self.opens + self.interval * max(0, steps))

    def at_or_before(self, moment: datetime) -> datetime | None:
        """The last time up to `moment` at which a level was due, or None before the open."""
        if moment >= self.closes:
            return self.closes
        return moment - (moment - self.opens) % self.interval if moment >= self.opens else None

    def between(self, first: datetime, through: datetime) -> Iterator[datetime]:
        """Each time at which a level is due, from `first` through `through`."""
        while first <= min(through, self.closes):
            yield (due := self.at_or_after(first))
            first = self.at_or_after(due + INSTANT) if due < self.closes else due + INSTANT
