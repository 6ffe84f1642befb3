"""The securities that a file's rows are about, and whether the rest of each row agrees."""

from collections.abc import Iterator, Mapping, Sequence
from typing import cast

from ledger.intake.cells import Column, has_no_value
from ledger.intake.columns import Slot, plain
from ledger.intake.currencies import stands_for
from ledger.intake.kinds import TICKERS
from ledger.intake.names import GivenAs, UnknownNameError
from ledger.intake.opening import Request
from ledger.intake.report import CellError, quoted
from ledger.intake.rows import Body


class Listings:
    def __init__(self, request: Request, body: Body, slots: Sequence[Slot]) -> None:
        self._names, self._report = request.names, request.report
        self._only = request.options.security
        # A basket with a member left out would be another basket.
        self._may_skip = request.kind != "baskets"
        self._skips = request.options.skip_unknown and self._may_skip
        self._stands_in = self._only is not None and self._has_one_strange_name(body, slots)

    def read(self, cells: Sequence[str], slot: Slot, days: Sequence[str]) -> tuple[Column, list[int]]:
        """The ids in the column `security`, and the places of the rows to skip."""
        if self._only is not None and self._stands_in:
            cells = [cell if has_no_value(cell) else self._only for cell in cells]
        column, unknown = self._resolve(cells, days, _given_as(slot))
        if self._only is not None and set(cells) != {self._only}:
            meant, _ = self._resolve([self._only] * len(cells), days, "ids")
            for at, (found, wanted) in enumerate(zip(column.values, meant.values, strict=True)):
                if found and found != wanted:
                    cause = f"the file names {found}, but --security is {quoted(self._only)}."
                    fix = "Leave --security out for a file that names its securities."
                    column.problems[at] = f"{cause} {fix}"
        if self._skips and slot.heading != "--security" and not self._stands_in:
            for at in unknown:
                self._report.skip(cells[at].strip())
            return column, unknown
        if self._may_skip and self._only is None:
            for at in unknown:
                column.problems[at] += " To leave such rows out, give --skip-unknown."
        return column, []

    def read_other(self, cells: Sequence[str], days: Sequence[str]) -> Column:
        """The ids in an action's column `other`, where a placeholder such as "n/a" names no security."""
        named = ["" if has_no_value(cell) and not self._names.knows(cell) else cell for cell in cells]
        return self._resolve(named, days, "ids")[0]

    def disagreements(
        self, columns: Mapping[str, Column], days: Sequence[str]
    ) -> Iterator[tuple[int, str, str]]:
        """The place, our column and the cause, wherever a currency or an ISIN is not the security's."""
        securities, stated = columns["security"].values, columns.get("currency")
        for name, column in columns.items():
            for at, sign in column.signs.items():
                if security := securities[at]:
                    code = (stated and stated.values[at]) or self._names.security(security, days[at]).currency
                    if not stands_for(sign, code):
                        cause = f"the figure is in {sign}, but {code} is expected for {security}."
                        yield at, name, f"{cause} Check the figure and the currency."
        if "close" not in columns:
            return
        for at, code in enumerate(stated.values if stated else ()):
            security = securities[at]
            if code and security and code != (own := self._names.security(security, days[at]).currency):
                cause = f"the close is in {code}, but {security} is recorded in {own}."
                yield at, "currency", f"{cause} Give closes in the security's own currency."
        for at, isin in enumerate(columns["isin"].values if "isin" in columns else ()):
            if isin and (security := securities[at]):
                holders = self._names.holders_of(isin, days[at])
                if holders and security not in holders:
                    cause = f"the ISIN {isin} is that of {holders[0]}, not of {security}."
                    yield at, "isin", f"{cause} Correct the row, or the aliases."
                elif not holders and (own := self._names.security(security, days[at]).isin):
                    self._report.warn(f"{security} has the ISIN {quoted(isin)} here, but {own} on record.")

    def _resolve(
        self, cells: Sequence[str], days: Sequence[str], given_as: GivenAs
    ) -> tuple[Column, list[int]]:
        if self._names.plain_ids.issuperset(cells):
            self._names.note(cells, cells, None)
            return Column(list(cells), {}, full=True), []
        values = list(map(self._names.timeless.get, cells))
        problems, unknown = {}, []
        for at in [at for at, value in enumerate(values) if value is None]:
            values[at] = ""
            if days[at] and cells[at].strip():
                try:
                    values[at] = self._names.resolve(cells[at], days[at], given_as)
                except CellError as error:
                    problems[at] = str(error)
                    if isinstance(error, UnknownNameError):
                        unknown.append(at)
        securities = cast(list[str], values)
        self._names.note(cells, securities, days)
        return Column(securities, problems), unknown

    def _has_one_strange_name(self, body: Body, slots: Sequence[Slot]) -> bool:
        """Whether --security says who is meant by the file's only name, such as a vendor's ticker."""
        met: set[str] = set()
        for cells in body.cells_in(slots):
            met.update(cell.strip() for cell in set(cells) if not has_no_value(cell))
            if len(met) > 1:
                return False
        if not met or self._names.knows(name := met.pop()) or name == self._only:
            return False
        self._report.warn(f"the file names {quoted(name)}, which was read as {quoted(self._only or '')}.")
        return True


def _given_as(slot: Slot) -> GivenAs:
    heading = plain(slot.heading)
    if heading in ("security", "securityid", "id"):
        return "ids"
    return "tickers" if heading in TICKERS.split() else None
