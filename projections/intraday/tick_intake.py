"""Sorts arriving ticks into those taken and those set aside, and tracks which levels are final."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from decimal import localcontext
from zoneinfo import ZoneInfo

from ledger.events.intraday import SetAside, Tick, Why
from ledger.log import Log
from projections.arithmetic import WORKING
from projections.intraday.dating import Dating
from projections.intraday.hours import INSTANT
from projections.intraday.opening import Opening
from projections.intraday.record import corrections, recorded_ticks, set_aside, span
from projections.intraday.screen import Screen
from projections.intraday.tick_order import TickOrder, Turn

_CLOCKS_DIFFER = timedelta(minutes=1)


class TickIntake:
    """One day's incoming ticks. Each is judged by the ticks before it, however they were batched."""

    def __init__(self, log: Log, opening: Opening) -> None:
        index, day, settings = opening.rules.id, opening.day, opening.rules.intraday
        self.taken: list[Tick] = []
        self.aside: list[SetAside] = []
        self.ignored = Counter[str]()
        self.repeated = 0
        self._hours, self._grace = opening.hours, timedelta(seconds=settings.grace_seconds)
        zone = ZoneInfo(settings.timezone)
        self._from, self._until = (datetime.combine(day + timedelta(n), time.min, zone) for n in (0, 1))
        ticks, aside = recorded_ticks(log, index, day), set_aside(log, index, day)
        times = span(log, index, day)
        self._recorded = Counter[Tick | str]([*ticks, *(one.tick or one.detail for one in aside)])
        self.first = times[0] if times else self._hours.opens if settings.opens else None
        self.due = times[1] if times else None
        """The latest time whose level is final. A tick at or before this time is late."""
        self.clock: datetime | None = None
        self._day, self._dating = day, Dating(opening.facts, settings)
        self.rescreen(log, opening)
        self._resume(ticks)

    def _resume(self, ticks: list[Tick]) -> None:
        """Set the clock from the recorded ticks, after a restart.

        A recorded tick that is later than the next level is a leap that nothing confirmed, and does not move
        the clock. If it is the last tick recorded, further ticks may still confirm it.
        """
        start = self.due or self.first
        horizon = start + self._hours.interval + self._grace if start else self._until
        for tick in ticks:
            if tick.time <= horizon:
                self._advance(tick.time)
        self._order = TickOrder(max(filter(None, (self.clock, self.due, self._hours.opens))))
        self._unconfirmed = ticks[-1] if ticks and ticks[-1].time > horizon else None
        if self._unconfirmed:
            self._settle(self._order.admit(self._unconfirmed))

    def rescreen(self, log: Log, opening: Opening) -> None:
        """Judge further ticks by this opening, and by the corrections that the log holds."""
        index, day = opening.rules.id, opening.day
        replaced = {(one.time, one.name): one.tick for one in corrections(log, index, day)}
        kept = [tick for tick in (*recorded_ticks(log, index, day), *self.taken) if tick[:2] not in replaced]
        aside = [*set_aside(log, index, day), *self.aside]
        self._screen = Screen(opening, [*kept, *filter(None, replaced.values())], aside)

    def concerns(self, tick: Tick) -> bool:
        return self._screen.concerns(tick)

    def take(self, rows: Iterable[Tick | SetAside], now: datetime | None = None) -> None:
        """Judge each row, but skip any that is already recorded.

        Given `now`, levels fall due by that clock, and not by the ticks' own times.
        """
        with localcontext(WORKING):
            for row in rows:
                key = row if isinstance(row, Tick) else row.detail
                if self._recorded and self._recorded[key]:
                    self._recorded[key] -= 1
                    self.repeated += 1
                elif isinstance(row, SetAside):
                    self.aside.append(row)
                else:
                    self._arrive(row, now)
        if now:
            self._advance(now)

    def finish(self, whole_interval: bool, to_the_close: bool) -> None:
        """Settle the ticks that are still held back, because no more will come.

        With `whole_interval` the next level after the last tick falls due, and with `to_the_close` all do.
        """
        left_open = self.first and not (whole_interval or to_the_close)
        self._settle(self._order.finish(self._hours.opens if left_open else self._hours.closes))
        if to_the_close or (whole_interval and self.clock):
            end = self._hours.closes if to_the_close or not self.clock else self.clock
            last = self._hours.at_or_after(end)
            self.first, self.due = self.first or last, max(last, self.due or last)

    def _arrive(self, tick: Tick, now: datetime | None) -> None:
        if not self._from <= tick.time < self._until and self._day not in self._dating.days(tick):
            self._set_aside("other_day", "it is not dated on the day of the session", tick)
        elif now and tick.time > now + _CLOCKS_DIFFER:
            self._set_aside("ahead", "its time has not yet come", tick)
        elif now:
            self._place(tick, moves_clock=False)
        else:
            self._settle(self._order.admit(tick))

    def _settle(self, turns: list[Turn]) -> None:
        for tick, turn in turns:
            if tick is self._unconfirmed:  # This tick was recorded before the restart.
                if turn == "in_turn":
                    self._advance(tick.time)
            elif turn == "ahead":
                self._set_aside("ahead", "it is ahead of the ticks around it", tick)
            else:
                self._place(tick, moves_clock=turn == "in_turn")

    def _place(self, tick: Tick, moves_clock: bool) -> None:
        if self._is_late(tick):
            self._set_aside("late", "the level for its time had been calculated", tick)
        elif tick.time > self._hours.closes:
            self._set_aside("closed", "the session had ended", tick)
        elif not self._screen.concerns(tick):
            self.ignored[tick.name] += 1
        elif doubted := self._screen.judge(tick):
            self.aside.append(doubted)
        else:
            self.taken.append(tick)
        if moves_clock:
            self._advance(tick.time)

    def _is_late(self, tick: Tick) -> bool:
        return self.due is not None and tick.time <= self.due

    def _set_aside(self, why: Why, detail: str, tick: Tick) -> None:
        if self._screen.concerns(tick):
            self.aside.append(SetAside(why, detail, *tick))
        else:
            self.ignored[tick.name] += 1

    def _advance(self, moment: datetime) -> None:
        """Move the clock on. With 2 seconds' grace, the level of 10:00:15 is final after 10:00:17."""
        if self.clock and moment <= self.clock:
            return
        self.clock, self.first = moment, self.first or self._hours.at_or_after(moment)
        due = self._hours.at_or_before(moment - self._grace - INSTANT)
        if due and due >= (self.due or self.first):
            self.due = due
