"""Turns closes and share counts, which come by the million, into stored columns with no fact built."""

from array import array
from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any, TypeVar

from ledger.events.base import Address, Delivery
from ledger.events.columns import BAR, pack_names, unpack_names
from ledger.events.market import ClosesRecorded, SharesRecorded
from ledger.intake.report import Report
from ledger.intake.scan import SoundRows
from ledger.intake.single_security import PriceHistory

T = TypeVar("T")
_Places = slice | list[int]

COLUMNS = {"prices": ("close", "volume"), "shares": ("shares", "free_float", "announced")}
"""The columns of figures of each kind, in the order in which its event holds them."""
_LOOSE_ROWS = 20_000
"""How many rows wait as separate strings. Joined, they take a tenth of the memory."""


class Panel:
    """A file's closes or share counts as one delivery a day, in whatever order its rows come."""

    def __init__(self, kind: str, scan: Iterable[SoundRows], report: Report) -> None:
        self._kind, self._report = kind, report
        self._columns: list[str] = []
        self._rows: defaultdict[str, array[int]] = defaultdict(lambda: array("I"))
        self._texts: defaultdict[str, list[str]] = defaultdict(list)
        """Pieces of each column in turn, with a line for each cell."""
        self._securities: dict[str, str] = {}
        self._last: tuple[str, list[int] | None, str] = ("", None, "")
        """The names of the day before, the order that sorts them, and their stored column."""
        self._history = history = self._gather(scan)
        self.deliveries: Sequence[Delivery[Any]] = history or list(map(self._delivery, sorted(self._texts)))
        self.count = len(history) if history else sum(map(len, self._rows.values()))

    def row_of(self, address: Address) -> int:
        """The number of the row that gave a fact, or 0 if none did."""
        if self._history:
            return self._history.row_of(address)
        day = address.day.isoformat()
        names = unpack_names(self._securities.get(day, ""))
        return self._rows[day][names.index(address.key[0])] if address.key[0] in names else 0

    def _gather(self, scan: Iterable[SoundRows]) -> PriceHistory | None:
        """Sorts the rows into days, unless they are one security's closes."""
        rows: list[int] = []
        loose: defaultdict[str, list[str]] = defaultdict(list)
        for sound in scan:
            self._columns = [name for name in ("security", *COLUMNS[self._kind]) if name in sound.values]
            rows += sound.rows
            for name in ("date", *self._columns):
                loose[name] += sound.values[name]
            # Each day is a piece, so the pieces must not get too small when there are very many days.
            if len(rows) > max(_LOOSE_ROWS, 16 * len(self._texts)):
                self._join(rows, loose)
                rows, loose = [], defaultdict(list)
        if self._kind == "prices" and not self._texts and PriceHistory.fits(loose):
            return PriceHistory(rows, loose)
        self._join(rows, loose)
        return None

    def _join(self, rows: list[int], loose: defaultdict[str, list[str]]) -> None:
        columns = [loose[name] for name in self._columns]
        for day, places in _by_day(loose["date"]):
            self._rows[day].fromlist(_picked(rows, places))
            self._texts[day] += ["\n".join(_picked(column, places)) for column in columns]

    def _delivery(self, day: str) -> Delivery[Any]:
        pieces, stride = self._texts.pop(day), len(self._columns)
        texts = ["\n".join(pieces[at::stride]) for at in range(stride)]
        order, securities = self._sorting(day, texts)
        if order is not None:
            texts[1:] = ["\n".join(_picked(text.split("\n"), order)) for text in texts[1:]]
            self._rows[day] = array("I", _picked(self._rows[day].tolist(), order))
        filled = {name: text for name, text in zip(self._columns, texts, strict=True) if text.strip("\n")}
        stored = [filled.get(name, "").replace("\n", BAR) for name in COLUMNS[self._kind]]
        event_class = ClosesRecorded if self._kind == "prices" else SharesRecorded
        event = event_class(date.fromisoformat(day), securities, *stored)
        self._securities[day] = event.securities
        return event

    def _sorting(self, day: str, texts: Sequence[str]) -> tuple[list[int] | None, str]:
        """The order that sorts a day's rows, if they need one, and its stored column of securities."""
        if texts[0] != self._last[0]:
            names = texts[0].split("\n")
            order = sorted(range(len(names)), key=names.__getitem__)
            if len(set(names)) < len(names):
                order = self._without_repeats(day, order, [text.split("\n") for text in texts])
                return order, pack_names(_picked(names, order))
            in_order = _picked(names, order)
            self._last = (texts[0], None if in_order == names else order, pack_names(in_order))
        return self._last[1:]

    def _without_repeats(self, day: str, order: Sequence[int], columns: Sequence[Sequence[str]]) -> list[int]:
        firsts: dict[str, int] = {}
        rows = self._rows[day]
        for at in order:
            if (first := firsts.setdefault(columns[0][at], at)) != at:
                differences = [
                    (name, column[at], column[first])
                    for name, column in zip(self._columns, columns, strict=True)
                    if column[at] != column[first]
                ]
                self._report.repeat(f"{columns[0][at]} on {day}", rows[at], rows[first], differences)
        return list(firsts.values())


def _picked(column: list[T], places: _Places) -> list[T]:
    return column[places] if isinstance(places, slice) else list(map(column.__getitem__, places))


def _by_day(days: list[str]) -> Iterator[tuple[str, _Places]]:
    """Where each day's rows are. The two usual orders give slices, which cost nothing for each row."""
    distinct = len(set(days))
    if days[distinct:] == days[: len(days) - distinct]:  # One security after another, on the same days.
        for at in range(distinct):
            yield days[at], slice(at, None, distinct)
    elif days == sorted(days):
        start = 0
        while start < len(days):
            end = bisect_right(days, days[start], start)
            yield days[start], slice(start, end)
            start = end
    else:
        places: defaultdict[str, list[int]] = defaultdict(list)
        deque(map(list.append, map(places.__getitem__, days), range(len(days))), maxlen=0)  # A loop in C.
        yield from places.items()
