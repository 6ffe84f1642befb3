"""The closes of a file that has one security. Its events are built only if they are asked for."""

from array import array
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property
from operator import lt
from typing import Any

from ledger.events.base import Address
from ledger.events.columns import BAR, pack_names
from ledger.events.market import ClosesRecorded


class PriceHistory(Sequence[ClosesRecorded]):
    """One security's closes as an event a day. Until an event is asked for, each column is one string."""

    def __init__(self, rows: Sequence[int], columns: Mapping[str, Sequence[str]]) -> None:
        self.security = columns["security"][0]
        days, volumes = columns["date"], columns.get("volume") or [""] * len(rows)
        cells: Sequence[Sequence[Any]] = (days, columns["close"], volumes, rows)
        if not all(map(lt, days, days[1:])):
            cells = list(zip(*sorted(zip(*cells, strict=True)), strict=True))
        self._columns, self._rows = [BAR.join(column) for column in cells[:3]], array("I", cells[3])

    @staticmethod
    def fits(columns: Mapping[str, Sequence[str]]) -> bool:
        """Whether the rows are of one security, with no day twice."""
        return len(set(columns["security"])) == 1 and len(set(columns["date"])) == len(columns["date"])

    def cells(self) -> Iterator[tuple[str, str, str]]:
        """Each day in turn with its close and volume, as they are stored."""
        days, closes, volumes = (column.split(BAR) for column in self._columns)
        return zip(days, closes, volumes, strict=True)

    def row_of(self, address: Address) -> int:
        days, day = self._columns[0].split(BAR), address.day.isoformat()
        return self._rows[days.index(day)] if address.key[0] == self.security and day in days else 0

    @cached_property
    def _events(self) -> list[ClosesRecorded]:
        name = pack_names([self.security])
        return [ClosesRecorded(date.fromisoformat(day), name, *cells) for day, *cells in self.cells()]

    def __getitem__(self, at: Any) -> Any:
        return self._events[at]

    def __len__(self) -> int:
        return len(self._rows)
