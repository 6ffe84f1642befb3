"""What an index has in flight at the close from which this ledger carries it on."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Literal

from attrs import fields, frozen

from ledger.events.actions import Terms
from ledger.events.base import Fact, Key, Rows, topic
from ledger.wording import as_text

ItemType = Literal[
    "line", "notional_line", "count", "issue", "decided_float", "basket_float", "price", "frozen",
    "insolvent", "spun_off", "arrival", "deleted_early", "estimate", "disruption", "unlisted", "incumbent",
]  # fmt: skip


@frozen
class OpeningItem(Fact):
    """One thing about the index at the close of `day`, its base date, that the starting basket cannot say.

    `ITEM_TERMS` says which fields each type takes, and docs/taking-over.md what they mean.
    """

    KIND = "opening"
    SECURITY_FIELDS = ("security", "other")
    day: date
    index: str
    type: ItemType
    security: str = ""
    series: str = ""
    """The ticker of the one series that the item is about. Blank means every series."""
    other: str = ""
    ex_date: date | None = None
    since: date | None = None
    counted_on: date | None = None
    shares: Decimal | None = None
    free_float: Decimal | None = None
    cap_factor: Decimal | None = None
    weight: Decimal | None = None
    price: Decimal | None = None
    amount: Decimal | None = None
    currency: str = ""
    points: Decimal | None = None
    days: Decimal | None = None

    @property
    def key(self) -> Key:
        return (self.security, self.type, self.other, as_text(self.ex_date), self.series)


@topic("opening.v1", delivers=OpeningItem)
@frozen
class OpeningRecorded(Rows[OpeningItem]):
    """The state in which an index was taken over."""


_LINE = Terms(("security",), ("series", "since", "shares", "free_float", "cap_factor"))
_COUNT = ("security", "counted_on", "shares", "free_float")
ITEM_TERMS: dict[ItemType, Terms] = {
    "line": _LINE,
    "notional_line": _LINE,
    "count": Terms(_COUNT, ("series",)),
    "issue": Terms((*_COUNT, "other", "ex_date", "since"), ("series",)),
    "decided_float": Terms(("security", "since"), ("series",)),
    "basket_float": Terms(("security", "free_float"), ("series",)),
    "price": Terms(("security", "price"), ("series", "since")),
    "frozen": Terms(("security",), ("series", "price")),
    "insolvent": Terms(("security",), ("series",)),
    "spun_off": Terms(("security", "other", "ex_date"), ("series", "price", "days")),
    "arrival": Terms(("security", "ex_date"), ("series",)),
    "deleted_early": Terms(("security", "amount"), ("series",)),
    "estimate": Terms(("security", "series", "ex_date", "amount", "points"), ("currency", "since")),
    "disruption": Terms(("days",)),
    "unlisted": Terms(("security",)),
    "incumbent": Terms(("security", "since"), ("weight",)),
}
_TERM_NAMES = [field.name for field in fields(OpeningItem) if field.name not in ("day", "index", "type")]


def item_faults(item: OpeningItem) -> Iterator[tuple[str, str]]:
    """What makes no sense in one item, as pairs of the column to look at and the problem."""
    required, optional = ITEM_TERMS[item.type]
    for name in _TERM_NAMES:
        if (is_given := getattr(item, name) not in (None, "")) and name not in required + optional:
            yield name, f"a row of type {item.type} takes no {name}: leave it blank."
        elif not is_given and name in required:
            yield name, f"a row of type {item.type} needs {name}: fill it in."
    if item.days and item.days % 1:
        yield "days", "days is a whole number."
    if item.type in ("spun_off", "estimate") and (item.ex_date or item.day) > item.day:
        yield "ex_date", f"the ex-date is after {item.day}, so the action itself will bring this about."
