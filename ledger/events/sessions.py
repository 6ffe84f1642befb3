"""Exchange calendars, recorded so that no library upgrade can change history."""

from datetime import date, time, timedelta
from typing import Literal

from attrs import frozen

from ledger.events.base import Event, Fact, Key, Rows, topic

LOOKAHEAD = timedelta(days=31)
"""No rule looks further than this for a coming action or session."""


@topic("calendar.v1")
@frozen
class CalendarRecorded(Event):
    """An exchange's sessions from `first` through `last`, as exceptions to Monday to Friday.

    A calendar only ever fills a span that was unknown, so it moves no level.
    """

    SECURITY_FIELDS = ()
    exchange: str
    first: date
    last: date
    timezone: str
    closed: tuple[date, ...] = ()
    open_weekends: tuple[date, ...] = ()
    early_closes: tuple[tuple[date, time], ...] = ()

    def describe(self) -> str:
        return f"sessions of {self.exchange}, {self.first} to {self.last}"


@frozen
class Session(Fact):
    """One day on which an exchange departs from its recorded calendar."""

    KIND = "sessions"
    SECURITY_FIELDS = ()
    day: date
    exchange: str
    status: Literal["open", "closed", "early"]
    closes_at: time | None = None
    """Local time of an early close."""

    @property
    def key(self) -> Key:
        return (self.exchange,)


@topic("sessions.v1", delivers=Session)
@frozen
class SessionsRecorded(Rows[Session]):
    LEAD = LOOKAHEAD
