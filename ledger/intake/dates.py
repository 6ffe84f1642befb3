"""Dates in their usual spellings, and the order of day and month in a file."""

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta
from functools import cached_property, lru_cache

from ledger.intake import limits
from ledger.intake.cells import has_no_value, narrow
from ledger.intake.report import AmbiguityError, CellError, Report, quoted

_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MONTH_NAMES = (
    "jan january januar jän jänner", "feb february februar", "mar march mär märz mrz maerz", "apr april",
    "may mai", "jun june juni", "jul july juli", "aug august", "sep sept september",
    "oct october okt oktober", "nov november", "dec december dez dezember",
)  # fmt: skip
_MONTHS = {name: str(month) for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_TIME = re.compile(r"(?:t|,? )([0-9]{1,2}:[0-9:.]+) ?(?:[ap]m)? ?(z|utc|gmt|[+-][0-9]{2}:?(?:[0-9]{2})?)?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_ISO = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})(\d\d)(\d\d)|(\d{4})年(\d\d?)月(\d\d?)日", re.ASCII)
_NAMED = re.compile(
    r"(?:(\d{1,4})(?:st|nd|rd|th)?[-/. ]*)?([a-zä]+)[-/., ]*(\d{1,4})(?:(?:st|nd|rd|th)?[-/., ]+(\d{2,4}))?",
    re.ASCII,
)
_SERIAL = re.compile(r"[1-7]\d{4}(?:[.,]0+)?", re.ASCII)
_SERIAL_ZERO = date(1899, 12, 30)
_UTC = ("z", "utc", "gmt", "+00:00", "+0000", "+00")


def _bare(cell: str) -> str:
    """A date cell without its weekday or time. The date stands as written, whatever the time zone."""
    return _TIME.sub("", _WEEKDAY.sub("", " ".join(narrow(cell[:80]).lower().split())))


def _date(year: str, month: str, day: str) -> date | None:
    """The date, if there is one. Two-digit years run from 1969 to 2068."""
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 1900 if year >= "69" else 2000  # As POSIX has it.
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def _readings(text: str) -> dict[str, date]:
    """The date that a text gives under each order of day, month and year that allows one.

    03/04/2024 is 3 April under "dmy" and 4 March under "mdy". A date that needs no order, such as 2024-03-04,
    comes under the key "".
    """
    found: dict[str, date | None] = {}
    if numeric := _NUMERIC.fullmatch(text):
        a, _, b, c = numeric.groups()
        orders = {"dmy": _date(c, b, a), "mdy": _date(c, a, b), "ymd": _date(a, b, c)}
        found = {"": orders["ymd"]} if len(a) == 4 else orders
    elif compact := _YEAR_FIRST.fullmatch(text):
        found = {"": _date(*filter(None, compact.groups()))}
    elif _SERIAL.fullmatch(text):
        found = {"": _SERIAL_ZERO + timedelta(int(text[:5]))}
    elif (named := _NAMED.fullmatch(text)) and (month := _MONTHS.get(named[2])):
        before, _, after, last = named.groups()
        if before and not last:
            found = {"": _date(before, month, after) if len(before) == 4 else _date(after, month, before)}
        elif last and not before:
            found = {"": _date(last, month, after)}
    return {order: day for order, day in found.items() if day}


@lru_cache(maxsize=1 << 14)
def _is_as_stored(cell: str) -> bool:
    """Whether a cell is a valid YYYY-MM-DD. Cached, as the files of a folder mostly share their days."""
    return bool(_ISO.fullmatch(cell) and _date(*cell.split("-")) and int(cell[:4]) in limits.YEARS)


def looks_like_date(cell: str) -> bool:
    return not _SERIAL.fullmatch(text := _bare(cell)) and bool(_readings(text))


class Dates:
    """Reads the dates of one file, all in one order of day and month.

    One date settles the order for the rest: beside 13/04/2024, 03/04/2024 is 3 April. `all_cells` goes
    through the file's date cells from the start, to look for such a date.
    """

    def __init__(
        self, order: str | None, all_cells: Callable[[], Iterable[Sequence[str]]], report: Report
    ) -> None:
        self._order, self._all_cells, self._report = order, all_cells, report
        self._spellings: set[str] = set()

    @property
    def description(self) -> str:
        return f"dates {' and '.join(sorted(self._spellings))}" if self._spellings else ""

    def read(self, cell: str) -> str:
        if _is_as_stored(cell):
            self._spellings.add(_ORDERS["ymd"])
            return cell
        if has_no_value(cell):
            return ""
        readings = _readings(text := _bare(cell))
        if not readings:
            raise CellError(f"{quoted(cell)} is not a date. Write it as YYYY-MM-DD.")
        day = readings.get("") or self._in_order(cell, text, readings)
        if day.year not in limits.YEARS:
            years = f"{limits.YEARS[0]} to {limits.YEARS[-1]}"
            raise CellError(f"{quoted(cell)} is outside the years {years}. Check the year.")
        if _SERIAL.fullmatch(text):
            self._spellings.add("as spreadsheet day numbers")
        elif "" in readings:
            self._spellings.add("with month names" if _NAMED.fullmatch(text) else _ORDERS["ymd"])
        if (clock := _TIME.search(cell.strip().lower())) and clock[2] in _UTC and clock[1].strip("0:."):
            self._report.warn(
                "times are in UTC, and dates were taken as written. Check them against local days."
            )
        return day.isoformat()

    def read_end(self, cell: str) -> str:
        """Reads an end date. The year 9999, which databases write for no end, gives a blank."""
        is_open = any(day.year == date.max.year for day in _readings(_bare(cell)).values())
        return "" if is_open else self.read(cell)

    def _in_order(self, cell: str, text: str, readings: dict[str, date]) -> date:
        orders, reason = self._orders
        allowed = {order: day for order, day in readings.items() if order in orders}
        if not allowed:
            raise CellError(
                f"{quoted(cell)} is not a date with the {' or '.join(_ORDERS[o] for o in orders)}, "
                f"{reason}. Write all dates one way, or set --date-order."
            )
        if "." in text and "dmy" in allowed:
            allowed = {"dmy": allowed["dmy"]}  # Wherever dates are written with points, the day comes first.
        if len(set(allowed.values())) > 1:
            choices = " or ".join(f"{day} (--date-order {order})" for order, day in allowed.items())
            cause = f"{quoted(cell)} is ambiguous, and no other date in the file settles it."
            raise AmbiguityError(cell, f"{cause} Say whether it is {choices}.")
        if len(allowed) == 1:
            self._spellings.add(_ORDERS[next(iter(allowed))])
        return next(iter(allowed.values()))

    @cached_property
    def _orders(self) -> tuple[list[str], str]:
        """The orders that the file leaves possible, and why."""
        if self._order:
            return [self._order], "as was asked for"
        orders, seen = list(_ORDERS), set()
        for cells in self._all_cells():
            for cell in dict.fromkeys(cells):
                if cell not in seen:
                    seen.add(cell)
                    readings = _readings(_bare(cell))
                    orders = [order for order in orders if order in readings] or orders
                    if len(orders) == 1:
                        return orders, f"as in {quoted(cell)}"
        return orders, "as in the other rows"
