"""One day's closes, kept as stored text and parsed only for the securities that are asked for."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any

from ledger.entry import damaged
from ledger.errors import StoreError
from ledger.events.columns import BAR, pack_cells, pack_names, unpack_cells, unpack_names
from ledger.events.governance import FactsRetracted
from ledger.events.market import Close, ClosesRecorded
from projections.arithmetic import EXACT, rounded
from projections.facts.tables import Cited, DayEvents

_AS_ZEROS = str.maketrans("123456789", "0" * 9)


@lru_cache(maxsize=64)
def _slots(securities: str) -> Mapping[str, int]:
    """Each security's place in a stored column of names."""
    return {name: slot for slot, name in enumerate(unpack_names(securities))} if securities else {}


@lru_cache(maxsize=64)
def _located(
    securities: str, wanted: tuple[str, ...]
) -> tuple[list[str], Mapping[str, int], Sequence[int] | None]:
    """The wanted securities that a stored column lists, their numbers, and their places in that column.

    The places are None if the whole column is wanted in its own order.
    """
    slots = _slots(securities)
    if wanted and wanted == unpack_names(securities):
        return list(wanted), slots, None
    listed = [security for security in dict.fromkeys(wanted) if security in slots]
    return listed, {name: n for n, name in enumerate(listed)}, [slots[name] for name in listed]


@lru_cache(maxsize=256)
def _padded(securities: str, wanted: tuple[str, ...]) -> list[int]:
    """Each wanted security's place in a stored column, or −1 if it has none."""
    slots = _slots(securities)
    return [slots.get(name, -1) for name in wanted]


class Prices(Mapping[str, Decimal]):
    """One day's prices by security. Days share one table of keys, so a replay builds no dictionary a day."""

    def __init__(self, securities: list[str], slots: Mapping[str, int], column: Sequence[Decimal]) -> None:
        self._securities, self._slots, self._column = securities, slots, column

    def __getitem__(self, security: str) -> Decimal:
        return self._column[self._slots[security]]

    def get(self, security: str, default: Any = None) -> Any:
        slot = self._slots.get(security)
        return default if slot is None else self._column[slot]

    def __contains__(self, security: object) -> bool:
        return security in self._slots

    def __iter__(self) -> Iterator[str]:
        return iter(self._slots)

    def __len__(self) -> int:
        return len(self._column)

    def of(self, securities: list[str]) -> Iterable[Decimal]:
        """The prices of these securities, in their order."""
        if self._securities == securities:
            return self._column
        return map(self._column.__getitem__, map(self._slots.__getitem__, securities))

    def as_dict(self) -> dict[str, Decimal]:
        return dict(zip(self._slots, self._column, strict=True))


class DayCloses:
    def __init__(self, day: date, events: DayEvents) -> None:
        self.day = day
        if len(events) == 1 and isinstance(only := events[0][1], ClosesRecorded):
            self._columns, self._positions = only, [events[0][0]]
        else:
            self._columns, self._positions = _merged(day, events)
        self._slots = _slots(self._columns.securities)

    def __contains__(self, security: str) -> bool:
        return security in self._slots

    @property
    def securities(self) -> Sequence[str]:
        return unpack_names(self._columns.securities) if self._slots else ()

    @cached_property
    def _closes(self) -> list[str]:
        """The closes as stored text, in the order of `securities`."""
        return self._columns.closes.split(BAR)

    @cached_property
    def _volumes(self) -> list[str]:
        return unpack_cells(self._columns.volumes, len(self._slots))

    def get(self, security: str) -> Cited[Close] | None:
        if (slot := self._slots.get(security)) is None:
            return None
        position = self._positions[slot if len(self._positions) > 1 else 0]
        try:
            volume = Decimal(self._volumes[slot]) if self._columns.volumes and self._volumes[slot] else None
            return Cited(position, Close(self.day, security, Decimal(self._closes[slot]), volume))
        except (ArithmeticError, IndexError):
            raise self._damaged() from None

    def _damaged(self) -> StoreError:
        return damaged(max(self._positions), f"the closes of {self.day} are not one number to a security")

    def trades(self, securities: tuple[str, ...]) -> tuple[list[str], list[str]]:
        """The closes and the volumes of these securities as stored text, blank where there is none."""
        slots = _padded(self._columns.securities, securities)
        closes, volumes = [*self._closes, ""], [*self._volumes, ""]
        if self._slots and not len(closes) == len(volumes) == len(self._slots) + 1:
            raise self._damaged()
        return list(map(closes.__getitem__, slots)), list(map(volumes.__getitem__, slots))

    def prices(self, securities: Sequence[str]) -> dict[str, Decimal]:
        """The closes of these securities, leaving out any security that has none on this day."""
        return self.table(securities).as_dict()

    def table(self, securities: Sequence[str], places: int | None = None) -> Prices:
        """The closes that `prices` gives, rounded to `places`, in the form that a replay reads fastest."""
        priced, numbers, slots = _located(self._columns.securities, tuple(securities))
        try:
            # A whole column is read once, and is quicker if its cells are not kept.
            cells = self._columns.closes.split(BAR) if slots is None else map(self._closes.__getitem__, slots)
            column = list(map(EXACT.create_decimal, cells))
        except (ArithmeticError, IndexError):
            raise self._damaged() from None
        if len(column) != len(priced):
            raise self._damaged()
        if places is not None and "." + "0" * (places + 1) in self._columns.closes.translate(_AS_ZEROS):
            column = [round_price(price, places) for price in column]
        return Prices(priced, numbers, column)


def round_price(price: Decimal, places: int | None) -> Decimal:
    """Round a price half up, but add no zeros: at two places 10.125 becomes 10.13, and 10.1 stays 10.1."""
    short = rounded(price, places)
    return price if short == price else short


def _merged(day: date, events: DayEvents) -> tuple[ClosesRecorded, list[int]]:
    """Fold a day's deliveries and retractions into one set of closes, with the position behind each close."""
    rows: dict[str, tuple[str, str, int]] = {}
    for position, event in events:
        if isinstance(event, ClosesRecorded):
            names = unpack_names(event.securities)
            closes, volumes = event.closes.split(BAR), unpack_cells(event.volumes, len(names))
            rows.update(zip(names, zip(closes, volumes, [position] * len(names), strict=True), strict=True))
        elif isinstance(event, FactsRetracted):
            for address in event.addresses:
                if address.kind == Close.KIND:
                    rows.pop(address.key[0], None)
    order = sorted(rows)
    columns = (pack_cells([rows[name][0] for name in order]), pack_cells([rows[name][1] for name in order]))
    return ClosesRecorded(day, pack_names(order) if order else "", *columns), [rows[n][2] for n in order]
