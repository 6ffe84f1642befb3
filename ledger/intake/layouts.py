"""Finds a table's header, and how its rows are laid out: long, wide, or under two rows of headings."""

import re
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches

from attrs import evolve, frozen

from ledger.errors import RefusedError
from ledger.intake.cells import has_no_value
from ledger.intake.columns import Slot, candidates, is_adjusted, plain
from ledger.intake.dates import looks_like_date
from ledger.intake.kinds import OBSERVED, WIDE_VALUES, Field
from ledger.intake.names import Names
from ledger.intake.report import Report, quoted, some_cells
from ledger.intake.tables import Row, Table, is_blank

Block = dict[str, Slot]
"""Where each of our columns is, for one fact in each row. A wide table has a block for every security."""

_PAIR = re.compile(r"([A-Z]{3})[ /._-]?([A-Z]{3})(?:=X?| CURNCY)?")
_NAME_ROWS = ("ticker", "tickers", "symbol", "symbols", "ric", "security")


@frozen
class Layout:
    """How one table is to be read: its header, and where each of our columns is."""

    name: str
    table: Table
    header: Row
    blocks: Sequence[Block]
    fields: Sequence[Field]
    last_row: int
    """The number of the last row of headings."""


@frozen
class Search:
    """A search through the first rows of a table for the header of one kind of file."""

    kind: str
    fields: Sequence[Field]
    needed: Sequence[str]
    """The columns that the file itself must have."""
    given: Mapping[str, str]
    names: Names
    report: Report

    def layout(self, table: Table) -> Layout | None:
        for at, row in enumerate(table.head):
            found = self._columns(row)
            if layout := self._stacked(table, at, found) or self._long(table, row, found):
                return layout
        if self.kind in WIDE_VALUES:
            for row in table.head:
                if blocks := list(self._wide(row)) or list(self._transposed(row)):
                    name = "ECB" if self.kind == "fx" and self._is_ecb(row) else "wide"
                    return Layout(name, table, row, blocks, self.fields, row.number)
        return None

    def failure(self, tables: Sequence[Table]) -> RefusedError:
        """The refusal for a file with no layout, which says what the row most like a header lacks."""
        rows = [row for table in tables for row in table.head]
        if not rows:
            return self.report.refusal("the file is empty. Export it again.")
        header = max(rows, key=lambda row: (len(self._columns(row)), -row.number, len(row.cells)))
        found, headings = self._columns(header), [cell.strip() for cell in header.cells if cell.strip()]
        missing = [name for name in self.needed if name not in found]
        listed = some_cells(headings, 20)
        for ours in missing:
            if theirs := self.given.get(ours):
                cause = f"--column {ours}={quoted(theirs)} names no column among: {listed}."
                return self.report.refusal(cause, header.number)
        fixes = [self._fix(name, headings) for name in missing]
        if self.kind == "fx" and "date" in found and "base" in missing and "rate" in missing:
            fixes = ["In a wide table, head each column with its pair, such as EURUSD."]
        elif not found and missing:
            fixes = [
                f"Start with a row of headings, or map them with --column {missing[0]}=HEADING and so on."
            ]
        elif self.kind in WIDE_VALUES and list(found) == ["date"]:
            fixes.append("In a wide table the headings are recorded securities, and none of these is one.")
        cause = f"there is no column for {', '.join(missing)} among: {listed}."
        return self.report.refusal(" ".join([cause, *dict.fromkeys(fixes)]), header.number)

    def _fix(self, name: str, headings: Sequence[str]) -> str:
        if name == "security" and self.kind not in ("securities", "baskets"):
            return "For a file of one security, give --security ID. Otherwise give --column security=HEADING."
        if name == "index":
            return "Give --index ID."
        if name == "close" and any(map(is_adjusted, headings)):
            return "An adjusted close is never taken for the close: export the prices as they were traded."
        if alike := get_close_matches(plain(name), list(map(plain, headings)), n=1):
            heading = next(heading for heading in headings if plain(heading) == alike[0])
            return f"If it is {quoted(heading)}, rename that, or give --column {name}={quoted(heading)}."
        return f"Add it, or name it with --column {name}=HEADING."

    def _columns(self, row: Row) -> dict[str, list[Slot]]:
        found = candidates(row.cells, self.fields, self.given)
        undated = self.kind in OBSERVED and "date" not in found and "date" not in self.given
        if undated and found and not row.cells[0].strip():
            found["date"] = [Slot("1", 0)]  # pandas leaves its index without a heading.
        return found

    def _only(self, row: Row, name: str, slots: Sequence[Slot]) -> Slot:
        """The one column that matches one of ours. A tie is refused."""
        if len(slots) > 1:
            columns = " and ".join(str((slot.column or 0) + 1) for slot in slots[:5])
            more = f" and {len(slots) - 5:,} more" if len(slots) > 5 else ""
            cause = f"columns {columns}{more} could each be {name}. Remove or rename all but one."
            raise self.report.refusal(cause, row.number)
        return slots[0]

    def _long(self, table: Table, row: Row, found: Mapping[str, Sequence[Slot]]) -> Layout | None:
        """The layout with one fact to a row, if this row has every heading that is needed."""
        if any(name not in found for name in self.needed):
            return None
        block = {name: self._only(row, name, slots) for name, slots in found.items()}
        return Layout("long", table, row, [block], self.fields, row.number)

    def _stacked(self, table: Table, at: int, found: Mapping[str, Sequence[Slot]]) -> Layout | None:
        """The layout in which one row says what each column holds, and its neighbour of which security."""
        header, head = table.head[at], table.head
        if self.kind != "prices" or "close" not in found or "security" in found:
            return None
        closes = [slot for slot in found["close"] if slot.column] or found["close"]
        if closes[0].column == 0:
            return None
        or_blank: Sequence[str] = ("", *_NAME_ROWS)
        neighbours = [(row, or_blank) for row in head[at + 1 : at + 2]]
        neighbours += [(row, or_blank if len(closes) > 1 else _NAME_ROWS) for row in head[:at][-1:]]
        for row, labels in neighbours:
            cells = dict(enumerate(cell.strip() for cell in row.cells))
            owners = [cells.get(slot.column or 0, "") for slot in closes]
            if plain(cells[0]) in labels and all(map(self._could_be_name, owners)):
                break
        else:
            return None
        day = self._only(header, "date", found.get("date", [Slot("Date", 0)]))
        volumes = {cells.get(slot.column or 0): slot for slot in found.get("volume", [])}
        blocks = [
            {"date": day, "security": Slot("ticker", constant=owner), "close": close}
            | ({"volume": volumes.get(owner, Slot("volume"))} if volumes else {})
            for owner, close in zip(owners, closes, strict=True)
        ]
        layout = Layout("two-row header", table, header, blocks, self.fields, max(header.number, row.number))
        third = next((row for row in head if row.number > layout.last_row), None)
        if third and is_blank(third.cells[1:]) and "date" in self._columns(third):
            return evolve(layout, name="three-row header", last_row=third.number)
        return layout

    def _could_be_name(self, cell: str) -> bool:
        return self.names.knows(cell) or not (has_no_value(cell) or re.fullmatch(r"[\W\d]*", cell))

    def _wide(self, row: Row) -> Iterator[Block]:
        """The blocks of a table with dates down the side, and a column for each security or currency."""
        found = self._columns(row)
        days = [slot for slot in found.get("date", []) if not self.names.knows(slot.heading)]
        if not found and not row.cells[0].strip():
            days = [Slot("1", 0)]
        value = WIDE_VALUES[self.kind]
        ours = [slot for name in ("security", "base", "quote", value) for slot in found.get(name, [])]
        # A ticker can be one of our headings too, such as RIC or LAST.
        if not days or not all(self.names.knows(slot.heading) for slot in ours):
            return
        slots = [
            Slot(cell.strip(), at)
            for at, cell in enumerate(row.cells)
            if cell.strip() and at != days[0].column
        ]
        if self.kind == "fx":
            implied_base = "EUR" if self._is_ecb(row) else ""
            pairs = [_PAIR.fullmatch(implied_base + slot.heading.upper()) for slot in slots]
            for slot, pair in zip(slots, pairs, strict=True) if any(pairs) else ():
                if not pair:
                    cause = (
                        "the heading is not a pair of currencies. Write it as EURUSD, or remove the column."
                    )
                    raise self.report.refusal(cause, row.number, slot.heading)
                base, quote = (Slot(slot.heading, constant=code) for code in pair.groups())
                yield {"date": self._only(row, "date", days), "base": base, "quote": quote, value: slot}
        elif any(self.names.knows(slot.heading) for slot in slots):
            for slot in slots:
                security = Slot(slot.heading, constant=slot.heading)
                yield {"date": self._only(row, "date", days), "security": security, value: slot}

    def _transposed(self, row: Row) -> Iterator[Block]:
        """The blocks of a table with securities down the side, and a column for each date."""
        found, value = self._columns(row), WIDE_VALUES[self.kind]
        if "security" in found and value not in found and "date" not in found:
            first = next((at for at, cell in enumerate(row.cells) if looks_like_date(cell)), len(row.cells))
            for at, cell in enumerate(row.cells[first:], first):
                if cell.strip() and at != found["security"][0].column:
                    security = self._only(row, "security", found["security"])
                    yield {"date": Slot(cell, constant=cell), "security": security, value: Slot(cell, at)}

    def _is_ecb(self, row: Row) -> bool:
        """Whether this is the ECB's file, the only one whose bare currencies are taken as euro rates."""
        codes = [cell.strip().upper() for cell in row.cells[1:]]
        if "EUR" in codes or not all(re.fullmatch("[A-Z]{3}|", code) for code in codes):
            return False
        named = bool(re.search("eurofxref|ecb", self.report.name.lower()))
        return named or codes[:2] == ["USD", "JPY"] or ("USD" in codes and codes[-1] == "")
