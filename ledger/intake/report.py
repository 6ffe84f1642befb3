"""What is wrong with one file, and what its user should know."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ledger.errors import RefusedError
from ledger.intake import limits
from ledger.wording import counted, some


class CellError(ValueError):
    """A cell cannot be read. The message gives the cause and the fix, and the reader adds the place."""


class AmbiguityError(Exception):
    """A cell can be read in two ways, and nothing in the file says which. An option settles it."""

    def __init__(self, cell: str, message: str) -> None:
        super().__init__(message)
        self.cell = cell


def quoted(text: str) -> str:
    """A user's text, safe to print and short enough to read."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def some_cells(cells: Iterable[str], most: int = 10) -> str:
    """The first few of a user's headings or names, each safe to print and short enough to read."""
    return some((printable(cell if len(cell) <= 60 else f"{cell[:57]}...") for cell in cells), most)


class Report:
    """Gathers a file's problems, so that they can be refused together, and its warnings."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._problems: dict[tuple[int, str, str], None] = {}
        self._repeats: Counter[str] = Counter()
        self._warnings: dict[str, None] = {}
        self._tallies: Counter[str] = Counter()
        self._first_rows: dict[str, int] = {}
        self._unknown: Counter[str] = Counter()

    def place(self, row: int = 0, column: str = "") -> str:
        parts = [self.name, f"row {row}" if row else "", f"column {some_cells([column])}" if column else ""]
        return ", ".join(filter(None, parts))

    def refusal(self, cause: str, row: int = 0, column: str = "") -> RefusedError:
        """The error to raise for a problem past which the file cannot be read."""
        return RefusedError(f"{self.place(row, column)}: {cause}")

    def problem(self, cause: str, row: int = 0, column: str = "") -> None:
        self._problems[row, column, cause] = None
        if len(self._problems) == limits.PROBLEMS:
            raise self.refusal(f"reading stopped after {limits.PROBLEMS:,} problems. Fix these first.")

    def problem_once(self, cause: str, row: int, column: str) -> None:
        """Notes a problem that many rows share, such as an unknown security, at its first row only."""
        self._repeats[cause] += 1
        if self._repeats[cause] == 1:
            self.problem(cause, row, column)

    def repeat(
        self,
        what: str,
        row: int,
        first: int,
        differences: Sequence[tuple[str, str, str]],
        otherwise: str = "",
    ) -> None:
        """Notes a second row about one fact: a warning if the rows agree, and a problem if they differ.

        Each difference is a column, its cell in `row`, and its cell in the row `first`.
        """
        if not differences:
            self.tally("repeated an earlier one, and counted once", row)
            return
        column, here, there = differences[0]
        cause = f"{what} has {quoted(here)} here, but {quoted(there)} in row {first}."
        self.problem(f"{cause} Keep the one that is right{otherwise}.", row, column)

    def warn(self, message: str) -> None:
        self._warnings[message] = None

    def tally(self, what: str, row: int) -> None:
        """Counts a row towards one warning for all the rows that did the same."""
        self._tallies[what] += 1
        self._first_rows[what] = min(row, self._first_rows.get(what, row))

    def skip(self, name: str) -> None:
        """Counts a row that was skipped because its security is unknown."""
        self._unknown[name] += 1

    @property
    def skipped(self) -> int:
        return self._unknown.total()

    @property
    def clean(self) -> bool:
        return not self._problems

    def problems(self) -> list[str]:
        lines = []
        for row, column, cause in sorted(self._problems, key=lambda problem: problem[0]):
            more = self._repeats[cause] - 1
            also = f" The same goes for {counted(more, 'more row')}." if more > 0 else ""
            lines.append(f"{self.place(row, column)}: {cause}{also}")
        return lines

    def warnings(self) -> list[str]:
        lines = list(self._warnings)
        for what, count in self._tallies.items():
            where = "from row" if count > 1 else "row"
            lines.append(f"{counted(count, 'row')} {what} ({where} {self._first_rows[what]}).")
        if names := some_cells(sorted(self._unknown)):
            lines.append(f"skipped {counted(self.skipped, 'row')} of unknown securities: {names}.")
        return [f"{self.name}: {line}" for line in lines]
