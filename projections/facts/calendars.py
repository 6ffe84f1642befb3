"""Trading, business and calculation days, from the recorded calendars."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, time, timedelta

from attrs import frozen

from ledger.errors import CalculationError
from ledger.events.sessions import CalendarRecorded, Session
from ledger.wording import command

DAY = timedelta(days=1)
DAY_NAMES = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_SATURDAY = 5
_LONGEST_CLOSURE = 370


class RecordEndsError(CalculationError):
    """A calendar or the closes end before a day. The days before it can still be calculated."""


class Exchange:
    """One exchange's recorded calendar, with the sessions that depart from it."""

    def __init__(self, mic: str, spans: Sequence[CalendarRecorded], sessions: Sequence[Session]) -> None:
        self.mic = mic
        self.timezone = spans[-1].timezone if spans else ""
        self.first = min((span.first for span in spans), default=date.max)
        self.last = max((span.last for span in spans), default=date.min)
        self._open = {day: False for span in spans for day in span.closed}
        self._open |= {day: True for span in spans for day in span.open_weekends}
        self._open |= {session.day: session.status != "closed" for session in sessions}
        self._early: dict[date, time | None] = dict(early for span in spans for early in span.early_closes)
        for session in sessions:
            self._early.pop(session.day, None)
        self._early |= {session.day: session.closes_at for session in sessions if session.status == "early"}

    @property
    def is_recorded(self) -> bool:
        return bool(self.timezone or self._open)

    @property
    def known_through(self) -> date | None:
        """The end of the recorded calendar, with the recorded sessions that carry it on without a gap."""
        day = self.last if self.timezone else max(self._open, default=None)
        while day and day + DAY in self._open:
            day += DAY
        return day

    @property
    def weekend(self) -> str:
        """The days of the week that were closed in each of the last four recorded weeks, such as fri,sat."""
        last = self.known_through or date.min + 28 * DAY
        known = [day for day in (last - n * DAY for n in range(28)) if self.covers(day)]
        trading = {day.weekday() for day in known if self.is_open(day)}
        closed = sorted({day.weekday() for day in known} - trading)
        return ",".join(DAY_NAMES[n] for n in closed) or ("none" if len(known) > 6 else "sat,sun")

    def covers(self, day: date) -> bool:
        """Whether the recorded calendar or a recorded session says if the exchange is open on a day."""
        return self.first <= day <= self.last or day in self._open

    def is_open(self, day: date) -> bool:
        if not self.covers(day):
            is_past_the_end = day > self.last or day - DAY in self._open
            raise (RecordEndsError if is_past_the_end else CalculationError)(
                f"The calendar of {self.mic} is not recorded for {day}.",
                "Check the date, or extend it with: "
                f"{command('calendar', self.mic, '--weekend', self.weekend, '--to', 'DATE')}, and record "
                "its holidays with",
                "index-ledger import sessions FILE",
            )
        return self._open.get(day, day.weekday() < _SATURDAY)

    def session(self, day: date) -> Session:
        if self.is_open(day) and self.closes_early(day):
            return Session(day, self.mic, "early", self.early_close(day))
        return Session(day, self.mic, "open" if self.is_open(day) else "closed")

    def closes_early(self, day: date) -> bool:
        return day in self._early

    def early_close(self, day: date) -> time | None:
        """The time of an early close in the exchange's own time zone, or None if none is recorded."""
        return self._early.get(day)


@frozen
class Calendar:
    is_open: Callable[[date], bool]

    @staticmethod
    def of(every: Sequence[Exchange], some: Sequence[Exchange]) -> "Calendar":
        """The days on which all the exchanges in `every` are open, and at least one of those in `some`.

        With no exchanges at all, every weekday is open.
        """
        if not every and not some:
            return Calendar(lambda day: day.weekday() < _SATURDAY)
        if len(every) + len(some) == 1:
            return Calendar((every or some)[0].is_open)
        return Calendar(
            lambda day: all(e.is_open(day) for e in every) and (not some or any(e.is_open(day) for e in some))
        )

    def shift(self, day: date, count: int) -> date:
        """The open day `count` open days after `day`, or before it if `count` is negative.

        On weekdays, a Friday shifted by 2 is Tuesday. A shift by 0 gives `day` itself, even if it is closed.
        """
        for _ in range(abs(count)):
            day = self.on_or_after(day + DAY) if count > 0 else self.on_or_before(day - DAY)
        return day

    def later(self, day: date, count: int) -> date:
        """The open day `count` open days after `day`, or `date.max` if the calendar ends before it."""
        try:
            return self.shift(day, count)
        except RecordEndsError:
            return date.max

    def on_or_after(self, day: date) -> date:
        return self._seek(day, DAY)

    def on_or_before(self, day: date) -> date:
        return self._seek(day, -DAY)

    def days(self, first: date, last: date) -> Iterator[date]:
        return filter(self.is_open, (first + DAY * n for n in range((last - first).days + 1)))

    def count(self, after: date, through: date) -> int:
        """The number of open days after one day and through another: 2 from a Friday to the next Tuesday."""
        return sum(1 for _ in self.days(after + DAY, through))

    def _seek(self, start: date, step: timedelta) -> date:
        day = start
        for _ in range(_LONGEST_CLOSURE):
            if self.is_open(day):
                return day
            day += step
        raise CalculationError(
            f"The calendar has no open day within a year of {start}.", "Check its exchanges."
        )


def month_start(day: date, months_later: int = 0) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months_later, 12)
    return date(year, month + 1, 1)


def month_end(day: date, months_later: int = 0) -> date:
    return month_start(day, months_later + 1) - DAY
