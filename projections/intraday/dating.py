"""Decides which calculation day a tick belongs to."""

from datetime import date
from zoneinfo import ZoneInfo

from ledger.events.intraday import Tick
from ledger.rulebook.operations import Intraday
from projections.facts import Facts


class Dating:
    """Dates ticks across time zones. Tokyo's Tuesday morning is Monday evening in New York."""

    def __init__(self, facts: Facts, settings: Intraday) -> None:
        self._facts, self._zone, self._closes = facts, ZoneInfo(settings.timezone), settings.closes
        self._zones: dict[str, ZoneInfo] = {}

    def days(self, tick: Tick) -> tuple[date, ...]:
        """A tick's date in the rulebook's zone and, if that differs, at its exchange. The likelier is first.

        For an index that closes at 16:30 in New York, a Tokyo tick at 20:00 on Monday, New York time, gives
        Tuesday and then Monday.
        """
        local = tick.time.astimezone(self._zone)
        day, own = local.date(), tick.time.astimezone(self._zone_of(tick.name)).date()
        if own == day:
            return (day,)
        return (own, day) if own > day and local.time() > self._closes else (day, own)

    def _zone_of(self, name: str) -> ZoneInfo:
        if name not in self._zones:
            security = self._facts.securities.get(name)
            zone = self._facts.exchange(security.exchange).timezone if security else ""
            self._zones[name] = ZoneInfo(zone) if zone else self._zone
        return self._zones[name]
