"""Turns the cells of a file into our columns, in their stored spelling, a batch of rows at a time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import compress
from typing import NamedTuple

from ledger.intake.cells import Column, Spellings
from ledger.intake.columns import Slot
from ledger.intake.currencies import stands_for
from ledger.intake.dates import Dates
from ledger.intake.kinds import OBSERVED, Field
from ledger.intake.layouts import Block, Layout
from ledger.intake.numbers import Numbers, Quantity
from ledger.intake.opening import Request
from ledger.intake.report import AmbiguityError
from ledger.intake.rows import Body
from ledger.intake.securities import Listings
from ledger.intake.tables import Batch, Row


class SoundRows(NamedTuple):
    """Rows in which every cell is sound. A column that the file lacks is not in `values`."""

    rows: Sequence[int]
    values: Mapping[str, Sequence[str]]

    def each(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's number, with its cells that are not blank."""
        for row, *cells in zip(self.rows, *self.values.values(), strict=True):
            yield row, {name: cell for name, cell in zip(self.values, cells, strict=True) if cell}


class Scan:
    """One pass through a file. A row with a problem is reported, and left out."""

    def __init__(self, request: Request, layout: Layout, progress: Callable[[str, int], None] | None) -> None:
        self._request, self._report, self._layout, self._progress = request, request.report, layout, progress
        self._body = body = Body(layout, request.names, request.report)
        days = self._slots(lambda field: field.holds in ("date", "end date"))
        figures = self._slots(lambda field: isinstance(field.holds, Quantity))
        self._dates = Dates(request.options.date_order, lambda: body.cells_in(days), request.report)
        self._numbers = Numbers(
            request.options.decimal_mark, lambda: body.cells_in(figures), delimiter=layout.table.delimiter
        )
        self._listings = Listings(request, body, self._slots(lambda field: field.name == "security"))
        self._fields = [field for field in layout.fields if field.name in layout.blocks[0]]
        self._observed = OBSERVED.get(request.kind, "")
        parsers = {"date": self._dates.read, "end date": self._dates.read_end, "index": self._index}
        self._spellings = {
            field.name: Spellings(parsers[field.holds] if isinstance(field.holds, str) else field.holds)
            for field in self._fields
            if not isinstance(field.holds, Quantity) and field.holds != "security"
        }

    @property
    def conventions(self) -> list[str]:
        """How dates and numbers were read, once they have been."""
        return [words for words in (self._dates.description, self._numbers.description) if words]

    def __iter__(self) -> Iterator[SoundRows]:
        done = 0
        for batch in self._body.batches():
            for block in self._layout.blocks if batch.numbers else ():
                yield self._sound_rows(batch, block)
            done += len(batch.numbers)
            if self._progress:
                self._progress(self._report.name, done)

    def _slots(self, wanted: Callable[[Field], bool]) -> list[Slot]:
        names = [field.name for field in self._layout.fields if wanted(field)]
        return [block[name] for block in self._layout.blocks for name in names if name in block]

    def _index(self, cell: str) -> str:
        return self._request.names.index(cell, self._request.options.index)

    def _sound_rows(self, batch: Batch, block: Block) -> SoundRows:
        columns = {
            f.name: self._column(f, batch, block[f.name]) for f in self._fields if f.holds != "security"
        }
        unobserved = self._unobserved(columns)
        # In a wide table an empty cell says nothing, not even that its security exists.
        left_out = set(unobserved if self._layout.name != "long" else ())
        problems = self._name_securities(batch, block, columns, left_out)
        problems += [(at, name, cause) for name, c in columns.items() for at, cause in c.problems.items()]
        problems += self._blanks(columns, set(unobserved))
        if "quote" in columns and "rate" in columns:
            quotes = columns["quote"].values
            problems += [
                (at, "rate", f"the rate is in {sign}, but its quote is {quotes[at]}. Check the pair.")
                for at, sign in columns["rate"].signs.items()
                if not stands_for(sign, quotes[at])
            ]
        left_out |= self._report_problems([p for p in problems if p[0] not in left_out], batch, block)
        for at in unobserved:
            if at not in left_out:
                self._report.tally(f"had no {self._observed}, and gave no fact", batch.numbers[at])
        left_out.update(unobserved)
        values = {name: column.values for name, column in columns.items()}
        if not left_out:
            return SoundRows(batch.numbers, values)
        kept = [at not in left_out for at in range(len(batch.numbers))]
        values = {name: list(compress(cells, kept)) for name, cells in values.items()}
        return SoundRows(list(compress(batch.numbers, kept)), values)

    def _column(self, field: Field, batch: Batch, slot: Slot) -> Column:
        cells = _cells(batch, slot)
        try:
            if not isinstance(field.holds, Quantity):
                return self._spellings[field.name](cells)
            column = self._numbers.read(cells, field.holds, percent=slot.unit == "%")
        except AmbiguityError as error:
            in_heading = slot.column is None
            row = self._layout.header.number if in_heading else batch.numbers[cells.index(error.cell)]
            raise self._report.refusal(str(error), row, slot.heading) from None
        if self._layout.name != "long" or field.name == "volume":
            # Data frames fill their gaps with NaN. Where a figure is called for, it is a failed calculation.
            for at in [at for at in column.problems if cells[at].strip().lower() == "nan"]:
                del column.problems[at]
        if slot.unit in ("", "%"):
            return column
        from_heading = {at: slot.unit for at, value in enumerate(column.values) if value}
        return column._replace(signs={**from_heading, **column.signs})

    def _name_securities(
        self, batch: Batch, block: Block, columns: dict[str, Column], left_out: set[int]
    ) -> list[tuple[int, str, str]]:
        """Adds resolved securities to `columns`, and the rows to skip to `left_out`.

        Gives a problem for each currency or ISIN that disagrees with its row's security.
        """
        if not any(field.holds == "security" for field in self._fields):
            return []
        days, cells = columns[self._fields[0].name].values, _cells(batch, block["security"])
        if left_out:
            cells = ["" if at in left_out else cell for at, cell in enumerate(cells)]
        columns["security"], skipped = self._listings.read(cells, block["security"], days)
        left_out.update(skipped)
        if "other" in block:
            columns["other"] = self._listings.read_other(_cells(batch, block["other"]), days)
        return list(self._listings.disagreements(columns, days))

    def _unobserved(self, columns: Mapping[str, Column]) -> list[int]:
        """The rows that only say that there was no close, rate or count that day."""
        column, floats = columns.get(self._observed), columns.get("free_float")
        blank = [at for at in column.blanks() if at not in column.problems] if column else []
        return [at for at in blank if not (floats and floats.values[at])]

    def _blanks(self, columns: Mapping[str, Column], unobserved: set[int]) -> Iterator[tuple[int, str, str]]:
        """A problem for each required cell that is blank with no other explanation."""
        days = columns[self._fields[0].name].values
        for field in self._fields:
            column = columns[field.name]
            for at in column.blanks() if field.required else ():
                excused = field.name == self._observed and at in unobserved
                unresolved = field.holds == "security" and not days[at]
                if not (excused or unresolved or at in column.problems):
                    yield at, field.name, f"there is no {field.name}. Fill it in, or take the row out."

    def _report_problems(
        self, problems: Sequence[tuple[int, str, str]], batch: Batch, block: Block
    ) -> set[int]:
        """Reports the problems of rows that were meant as data. Gives the place of every row with one."""
        places = sorted({at for at, _, _ in problems})
        asides = {
            at for at in places if self._body.is_aside(Row(batch.numbers[at], [c[at] for c in batch.columns]))
        }
        for at, name, cause in problems:
            slot, row = block[name], batch.numbers[at]
            if at in asides:
                continue
            if slot.heading.startswith("--") and slot.column is None:
                self._report.problem(f"{slot.heading}: {cause}")
            elif slot.column is None:
                self._report.problem(cause, self._layout.header.number if slot.heading else 0, slot.heading)
            elif name in ("security", "other", "index", "currency") or slot.unit:
                self._report.problem_once(cause, row, slot.heading)
            else:
                self._report.problem(cause, row, slot.heading)
        return set(places)


def _cells(batch: Batch, slot: Slot) -> Sequence[str]:
    return [slot.constant] * len(batch.numbers) if slot.column is None else batch.columns[slot.column]
