"""Holds back a tick whose time leaps ahead, since one wrong time would make the rest of the day late."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import Literal

from ledger.events.intraday import Tick

Turn = tuple[Tick, Literal["in_turn", "ahead", "unconfirmed"]]
_LEAP, _FAR = timedelta(minutes=1), timedelta(minutes=30)
_WITNESSES = 2
"""How many ticks behind a leap show that it is wrong. A single one may just be late."""


class TickOrder:
    """Gives ticks back in the order of their arrival, each once its time can be judged."""

    def __init__(self, reached: datetime) -> None:
        self._reached = reached
        self._held: list[Tick] = []
        """The tick that leapt ahead, followed by every tick that has arrived since."""
        self._witnesses: list[Tick] = []

    def admit(self, tick: Tick) -> list[Turn]:
        """Accept one tick, and return the ticks whose times can be judged as a result.

        A leap is a step of more than a minute. After 10:00, a tick of 10:20 is held back. A tick of 10:19 or
        later confirms it, while two ticks of 10:01 and 10:02 show that it is ahead.
        """
        if not self._held:
            if tick.time - self._reached > _LEAP:
                self._held = [tick]
                return []
            self._reached = max(self._reached, tick.time)
            return [(tick, "in_turn")]
        self._held.append(tick)
        if self._held[0].time - tick.time <= _LEAP:
            return self._release(ahead=False)
        self._witnesses += [tick] if tick.time >= self._reached else []
        return self._release(ahead=True) if len(self._witnesses) >= _WITNESSES else []

    def finish(self, trusted_through: datetime) -> list[Turn]:
        """Judge the ticks that are still held back, because no more will come.

        A leap is ahead if a tick that followed it is over 30 minutes earlier. A leap of over 30 minutes that
        nothing contradicts stays unconfirmed if it is later than `trusted_through`.
        """
        turns: list[Turn] = []
        while self._held:
            leap = self._held[0]
            if not self._witnesses and leap.time > trusted_through and leap.time - self._reached > _FAR:
                turns += [(leap, "unconfirmed"), *((behind, "in_turn") for behind in self._held[1:])]
                self._held = []
            else:
                turns += self._release(any(leap.time - tick.time > _FAR for tick in self._witnesses))
        return turns

    def through(self, ticks: Iterable[Tick], trusted_through: datetime) -> Iterator[Turn]:
        """Judge a complete run of ticks, such as a whole file."""
        for tick in ticks:
            yield from self.admit(tick)
        yield from self.finish(trusted_through)

    def _release(self, ahead: bool) -> list[Turn]:
        (leap, *rest), self._held, self._witnesses = self._held, [], []
        self._reached = self._reached if ahead else leap.time
        first: Turn = (leap, "ahead" if ahead else "in_turn")
        return [first, *(turn for tick in rest for turn in self.admit(tick))]
