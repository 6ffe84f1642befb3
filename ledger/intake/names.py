"""Works out which security a name in a file means, on the day of its row."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import date
from typing import Literal, NamedTuple

from ledger.events.reference import AliasUse, Security, in_force_on
from ledger.intake.cells import identifier
from ledger.intake.reading import Directory
from ledger.intake.report import CellError, Report, quoted, some_cells
from ledger.wording import nearest

GivenAs = Literal["ids", "tickers"] | None
"""Whether a heading says that the names under it are ids or tickers. None if it does not say."""

_ALWAYS = (date.min.isoformat(), date.max.isoformat())
_HINTS = 20
"""Finding the nearest name is slow, and nobody reads more refusals than this."""


class UnknownNameError(CellError):
    """No recorded security goes by the name on that day."""


class _Span(NamedTuple):
    first: str
    last: str
    security: str


class Names:
    """Resolves ids, aliases and ISINs to securities. Days are YYYY-MM-DD text, as the rows have them."""

    def __init__(self, directory: Directory, report: Report) -> None:
        self._ids, self._indices, self._report = directory.securities, directory.indices, report
        self._dated, self.directory = directory.dated, directory
        self._aliases: dict[str, list[_Span]] = {}
        for alias in sorted(directory.aliases, key=lambda alias: alias.day):
            span = _Span(alias.day.isoformat(), (alias.until or date.max).isoformat(), alias.security)
            self._aliases.setdefault(alias.alias, []).append(span)
        self._isins: dict[str, list[str]] = {}
        for name, security in sorted(self._ids.items()):
            for isin in {row.isin for row in self._dated.get(name, [security])} - {""}:
                self._isins.setdefault(isin, []).append(name)
        self._unknown: dict[str, str] = {}
        foreign = {alias.alias for alias in directory.aliases if alias.alias != alias.security}
        ended = {alias.alias for alias in directory.aliases if alias.until}
        self.plain_ids = frozenset(self._ids) - foreign - ended
        """The ids that are neither another security's alias nor an alias with an end date."""
        self.timeless = {name: name for name in self.plain_ids}
        """The spellings that mean the same security on every day. It grows as others are met."""
        self._met: dict[tuple[str, str], tuple[str, str]] = {}
        """The first and last days on which each spelling was read as each security."""

    def note(self, cells: Sequence[str], securities: Sequence[str], days: Sequence[str] | None) -> None:
        """Keep track of how a column named its securities. With no `days`, every cell is a plain id."""
        if not self._aliases:
            return
        if days is None:
            self._met.update(((name, name), _ALWAYS) for name in set(cells))
            return
        for key, day in zip(zip(cells, securities, strict=True), days, strict=True):
            first, last = self._met.get(key, (day, day))
            self._met[key] = min(first, day), max(last, day)

    def uses(self) -> list[AliasUse]:
        """The aliases through which the noted cells were read."""
        spans: dict[str, dict[str, tuple[str, str]]] = {}
        for (cell, security), span in self._met.items():
            if security:
                own, name = (
                    spans.setdefault(security, {}),
                    cell if cell in self._aliases else identifier(cell),
                )
                own[name] = min(span[0], own.get(name, span)[0]), max(span[1], own.get(name, span)[1])
        return [
            AliasUse(name, security, date.fromisoformat(first), date.fromisoformat(last), mixed)
            for security, own in sorted(spans.items())
            for name, (first, last) in sorted(own.items())
            if name != security and any(span.security == security for span in self._aliases.get(name, ()))
            for mixed in [any(other != name and a <= last and first <= b for other, (a, b) in own.items())]
        ]

    def security(self, name: str, day: str) -> Security:
        """A security as it stood on a day, or as it now stands if the day is blank."""
        rows = self._dated.get(name)
        return in_force_on(rows, date.fromisoformat(day)) if rows and day else self._ids[name]

    def index(self, cell: str, given: str | None) -> str:
        """The adopted index that a row is for, from its cell or else from --index. The two must agree."""
        name = identifier(cell) or given or ""
        if given is not None and name != given:
            raise CellError(
                f"the row is for {quoted(name)}, but --index is {quoted(given)}. Leave --index out."
            )
        if name and name not in self._indices:
            hint = nearest(name, self._indices)
            raise CellError(
                f"{quoted(name)} is not an adopted index. {hint} To add one: index-ledger adopt RULEBOOK"
            )
        return name

    def knows(self, cell: str) -> bool:
        name = cell.strip()
        return name in self._ids or name in self._aliases or name in self._isins

    def resolve(self, cell: str, day: str, given_as: GivenAs) -> str:
        """The id that a name means on a day: an alias in force comes first, then an id, then an ISIN.

        Where a name is one security's id and another's alias, `given_as` decides.
        """
        name = cell if cell in self._aliases else identifier(cell)
        spans = self._aliases.get(name, [])
        begun = bisect_right(spans, day, key=lambda span: span.first)
        latest = spans[begun - 1] if begun else None
        if latest and day <= latest.last:
            return self._through_alias(name, latest, given_as)
        if given_as == "ids" and name in self._ids:
            return name
        if latest and (given_as == "tickers" or name not in self._ids):
            raise UnknownNameError(
                f"{quoted(name)} stopped naming {latest.security} after {latest.last}, and may have passed "
                "to another company. Record whom it names since with: index-ledger import aliases FILE."
            )
        listings = [name] if name in self._ids else self._isins.get(name, [])
        if len(listings) > 1:
            raise CellError(
                f"the ISIN {name} is shared by {some_cells(listings)}. Give the id of the line meant."
            )
        if listings:
            if not spans:
                self.timeless[cell] = listings[0]
            return listings[0]
        if spans:
            raise UnknownNameError(
                f"{quoted(name)} names {spans[0].security} only from {spans[0].first}. "
                "Record whom it named before with: index-ledger import aliases FILE."
            )
        raise UnknownNameError(self._never_heard_of(name))

    def holders_of(self, isin: str, day: str) -> list[str]:
        """The securities that an ISIN names on a day."""
        if isin not in self._aliases:
            return self._isins.get(isin, [])
        try:
            return [self.resolve(isin, day, None)]
        except CellError:
            return []

    def _through_alias(self, name: str, span: _Span, given_as: GivenAs) -> str:
        if name in self._ids and span.security != name:
            alias = f"from {span.first}, an alias of {span.security}"
            clash = f"{quoted(name)} is the id of one security and, {alias}."
            if given_as is None:
                raise CellError(f"{clash} Say which is meant, in a column headed security or ticker.")
            self._report.warn(
                f"{clash} By its heading it was read as the {'id' if given_as == 'ids' else 'alias'}."
            )
            return name if given_as == "ids" else span.security
        return span.security

    def _never_heard_of(self, name: str) -> str:
        if name not in self._unknown:
            hint = nearest(name, [*self._ids, *self._aliases]) if len(self._unknown) < _HINTS else ""
            self._unknown[name] = (
                f"{quoted(name)} is not a recorded security or alias. "
                f"{hint + ' ' if hint.endswith('?') else ''}"
                "Record it with: index-ledger import securities FILE (or import aliases FILE)."
            )
        return self._unknown[name]
