"""Reads ticks a line at a time, since a feed has no end to wait for."""

import csv
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

from ledger.errors import RefusedError
from ledger.events.intraday import Tick
from ledger.events.reference import MINOR_UNITS
from ledger.intake.cells import has_no_value
from ledger.intake.currencies import stands_for
from ledger.intake.names import GivenAs, Names, UnknownNameError
from ledger.intake.reading import Directory
from ledger.intake.report import CellError, Report, quoted

LONGEST_LINE = 10_000
_NUMBER = re.compile(r"-?([0-9]{1,15}(\.[0-9]{1,20})?|\.[0-9]{1,20})(?P<exponent>[eE][-+]?[01]?[0-9])?")
_MAYBE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_TIME = re.compile(r"(19|20|21)[0-9]{2}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9]{2}")
_TIME_OF_DAY = re.compile("[0-9]{1,2}:")
_PAIR = re.compile("[A-Z]{3}/[A-Z]{3}")
_LAYOUT = "time,security,price,bid,ask,base,quote,rate"
_SPELLINGS = {
    "time": "timestamp datetime tradetime zeit uhrzeit zeitstempel",
    "security": "symbol ticker ric instrument wertpapier",
    "price": "last lastprice lastpx pxlast px trade tradeprice tradepx kurs preis",
    "bid": "bidprice bidpx pxbid bestbid geld geldkurs",
    "ask": "askprice askpx pxask bestask offer offerprice offerpx brief briefkurs",
    "base": "basecurrency",
    "quote": "quotecurrency",
    "rate": "fxrate exchangerate",
    "date": "tradedate datum",
    "currency": "ccy währung waehrung",
}

_KNOWN = {spelling: name for name, others in _SPELLINGS.items() for spelling in [name, *others.split()]}


class Headings:
    """The header of a tick feed: its delimiter, and where each of our columns is.

    It is stricter than an import, since a level that has gone out cannot be taken back. "Trade #" is not
    read as "trade", and two headings for one column are refused.
    """

    def __init__(self, name: str, header: str) -> None:
        self.delimiter = max(",;\t", key=header.count)
        cells = [cell.strip() for cell in header.lstrip("\ufeff").replace('"', "").split(self.delimiter)]
        plain = [re.sub(r"[\s_./-]", "", cell.lower()) for cell in cells]
        names = [_KNOWN.get(cell, cell) for cell in plain]
        for column, stand_in in (("security", "isin"), ("time", "date")):
            if column not in names:
                names = [column if one == stand_in else one for one in names]
        if twice := [column for column in _SPELLINGS if names.count(column) > 1]:
            raise RefusedError(f"{name}, row 1: two columns give the {twice[0]}. Remove or rename one.")
        if "time" not in names or not ("security" in names or {"base", "quote"} <= set(names)):
            raise RefusedError(
                f"{name}, row 1: the header must name time, and security or base and quote. "
                f"Use the columns that you need of: {_LAYOUT}"
            )
        self.width = len(cells)
        self.slots = [names.index(column) if column in names else self.width for column in _SPELLINGS]
        """The place of each of our columns. An absent column is placed one past the last."""
        self.gives_ids = "security" in plain
        self.ignored = [cell for at, cell in enumerate(cells) if cell and at not in self.slots]


class BadRowError(Exception):
    """A line is not a tick. The message says why, and what to do."""


class Rows:
    def __init__(self, name: str, header: str, timezone: str, directory: Directory, day: date | None) -> None:
        """`day` is the date for a time that has none, and `timezone` the zone for one with no offset."""
        self.headings, self._zone, self._day = Headings(name, header), ZoneInfo(timezone), day
        self._delimiter, self._securities = self.headings.delimiter, directory.securities
        self._names = Names(directory, Report(name))
        self._resolved: dict[tuple[str, date], str] = {}
        self._mark = "." if self._delimiter == "," else ""

    def find_decimal_mark(self, lines: Iterable[str]) -> None:
        """Reads ahead for a number that shows the decimal mark, which a file allows and a stream does not."""
        for line in lines:
            if self._mark:
                return
            with suppress(BadRowError):
                self.tick(line)

    def tick(self, line: str, figures_needed: bool = True) -> Tick | None:
        """The tick on one line, or None for a blank line."""
        cells, width = self._cells(line), self.headings.width
        if not any(cells):
            return None
        if any(cells[width:]):
            raise BadRowError(f"it has {len(cells)} cells under {width} headings. Quote or remove one")
        cells += [""] * (width + 1 - len(cells))
        time, security, price, bid, ask, base, quote, rate, day, currency = (
            cells[slot] for slot in self.headings.slots
        )
        moment, numbers = self._time(time, day), (price, bid, ask, rate)
        self._mark = self._mark or next(filter(None, map(_mark_of, numbers)), "")
        figures = [self._number(cell) if cell else None for cell in numbers]
        given = [figure is not None for figure in figures]
        if security:
            name, misplaced = self._security(security, moment), given[3]
            self._require_currency(name, currency)
        else:
            name, misplaced = _pair(base, quote), any(given[:3])
        if misplaced or (figures_needed and not any(given)):
            raise BadRowError("give a security with a price, bid or ask, or else a base, a quote and a rate")
        return Tick(moment, name, *figures)

    def _cells(self, line: str) -> list[str]:
        if len(line) > LONGEST_LINE:
            raise BadRowError(f"it is over {LONGEST_LINE:,} characters long. Give one tick to a line")
        delimiter = self._delimiter
        try:
            cells = next(csv.reader([line], delimiter=delimiter)) if '"' in line else line.split(delimiter)
        except csv.Error:
            raise BadRowError("its quotation marks cannot be read. Remove them") from None
        return [cell.strip() for cell in cells]

    def _time(self, cell: str, day: str) -> datetime:
        if hour := _TIME_OF_DAY.match(cell):
            if not (dated := day or self._day):
                raise BadRowError(f"{quoted(cell)} has no date. Add a date column, or give --date")
            cell = f"{dated}T{'0' * (3 - hour.end())}{cell}"
        try:
            moment = datetime.fromisoformat(cell if _TIME.match(cell) else "")
        except ValueError:
            raise BadRowError(
                f"{quoted(cell)} is not a time. Give one such as 2024-03-15T09:30:07-04:00"
            ) from None
        if not moment.tzinfo:
            moment = moment.replace(tzinfo=self._zone)
            if moment.utcoffset() != moment.replace(fold=1).utcoffset():
                raise BadRowError(f"{cell} falls in a change of the clocks in {self._zone}. Add its offset")
        return moment.astimezone(UTC)

    def _number(self, cell: str) -> Decimal | None:
        """A cell's price or rate. A comma is a decimal mark only between semicolons or tabs.

        In such a file 1,234 could be meant as 1234, so it is refused unless another number
        shows a decimal comma. No thousands separator is allowed.
        """
        text = cell
        if self._delimiter != ",":
            text = cell.replace(",", ".")
            if _MAYBE_THOUSANDS.fullmatch(cell) and cell[-4] != self._mark:
                raise BadRowError(
                    f"{cell!r} is ambiguous, and no other number shows that its mark is a decimal one. "
                    f"Write {text.replace('.', '')} or {cell}0"
                )
        if number := _NUMBER.fullmatch(text):
            return Decimal(f"{Decimal(text):f}" if number["exponent"] else text)
        if _is_blank(cell):
            return None
        raise BadRowError(f"{quoted(cell)} is not a price. Give digits and a decimal point, such as 1234.5")

    def _security(self, name: str, moment: datetime) -> str:
        """The id that a name means. An unknown name stays as it is, to be counted with the non-members."""
        if known := self._names.timeless.get(name):
            return known
        key = name, moment.astimezone(self._zone).date()
        if key not in self._resolved:
            given_as: GivenAs = "ids" if self.headings.gives_ids else "tickers"
            try:
                found = self._names.resolve(name, str(key[1]), given_as)
            except UnknownNameError:
                found = name
            except CellError as error:
                raise BadRowError(str(error).rstrip(".")) from None
            self._resolved[key] = found
        return self._resolved[key]

    def _require_currency(self, name: str, cell: str) -> None:
        if _is_blank(cell) or not (security := self._securities.get(name)):
            return
        with suppress(CellError):
            if cell == security.currency or stands_for(cell, security.currency):
                return
        raise BadRowError(
            f"it is in {quoted(cell)}, but {name} is listed in {security.currency}. Give that line's price"
        )


def _is_blank(cell: str) -> bool:
    """Whether a cell holds no value. Feeds also write NaN for a figure that a tick lacks."""
    return has_no_value(cell) or cell.lower() == "nan"


def _mark_of(cell: str) -> str:
    """The decimal mark that a number shows, if it shows one."""
    if _MAYBE_THOUSANDS.fullmatch(cell) or not _NUMBER.fullmatch(cell.replace(",", ".")):
        return ""
    return next((mark for mark in ".," if mark in cell), "")


def _pair(base: str, quote: str) -> str:
    pair = f"{base}/{quote}".upper()
    if not _PAIR.fullmatch(pair) or pair[:3] == pair[4:] or MINOR_UNITS.keys() & {pair[:3], pair[4:]}:
        raise BadRowError("give a security, or else two currencies such as EUR and USD as base and quote")
    return pair
