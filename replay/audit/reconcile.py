"""Compares a series with an outside file of its levels."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal, localcontext
from itertools import groupby
from pathlib import Path

from attrs import frozen

from ledger.errors import RefusedError
from ledger.intake import ReadOptions, read_levels
from ledger.intake.reading import OfficialLevel
from ledger.log import Log
from ledger.store import Store
from ledger.wording import nearest
from projections.arithmetic import EXACT, ZERO
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.publications import View
from replay.levels import Level, divisors, levels


@frozen
class Tolerance:
    """How far the ledger may be from the file. At 0.01 points, 100.01 matches 100.00 and 100.02 does not."""

    points: Decimal = ZERO
    divisor: Decimal | None = None
    """The tolerance as a fraction of the file's divisor. With None, divisors are not compared."""


@frozen
class Break:
    begins: date
    """The first day of the run of breaks that this break belongs to."""
    date: date
    ledger: Decimal | None
    """None where the ledger has no level for a day of the file."""
    file: Decimal
    difference: Decimal | None
    """The ledger's level less the file's."""
    ledger_divisor: Decimal | None
    file_divisor: Decimal | None
    what: str
    """What breaks: "level", "divisor", or "missing" if the ledger lacks the day."""


@frozen
class Run:
    """Breaks of one kind on consecutive days of the file, which most likely have one cause."""

    begins: date
    ends: date
    days: int
    what: str
    first_difference: Decimal | None
    largest_difference: Decimal | None
    adjustments: list[str]
    """The likely causes: the adjustments after the file's previous day, up to the run's first day."""


@frozen
class Reconciliation:
    series: str
    ok: bool
    view: str
    position: int
    file: str
    sha256: str
    tolerance: Tolerance
    compared: int
    largest_difference: Decimal
    runs: list[Run]
    breaks: list[Break]
    missing_from_file: list[date]
    """Days between the file's first and last that only the ledger has. A file may be a sample."""
    warnings: Sequence[str] = ()
    """What `levels` would say of the ledger's levels."""


def reconcile(
    store: Store | None,
    log: Log,
    series: str,
    path: str | Path,
    tolerance: Tolerance,
    options: ReadOptions,
    *,
    view: View = "replayed",
    first: date | None = None,
    last: date | None = None,
    file_series: str | None = None,
) -> Reconciliation:
    if tolerance.points < 0 or (tolerance.divisor or 0) < 0:
        raise RefusedError("A tolerance cannot be negative. Give 0 or more.")
    ticker = Facts(log).series(series)[1].ticker
    source, rows = read_levels(path, options)
    rows = _of_series(rows, file_series or ticker, source.name)
    if not (rows := [row for row in rows if (first or date.min) <= row.day <= (last or date.max)]):
        raise RefusedError(f"{source.name} has no level to compare. Check the file, and any --from and --to.")
    if tolerance.divisor is not None and all(row.divisor is None for row in rows):
        raise RefusedError(f"{source.name} has no divisors to compare. Leave out --divisor-tolerance.")
    found = levels(store, log, ticker, rows[0].day, rows[-1].day, view)
    ours = {level.date: level for level in found}
    differences = [EXACT.subtract(ours[row.day].level, row.level) for row in rows if row.day in ours]
    kinds = groupby(rows, lambda row: _fault(ours.get(row.day), row, tolerance))
    runs = [list(_breaks(list(run), ours, what)) for what, run in kinds if what]
    begins = [run[0].date for run in runs if run[0].ledger is not None]
    suspects = _adjustments(store, log, ticker, [row.day for row in rows], begins)
    return Reconciliation(
        series=ticker,
        ok=not runs,
        view=view,
        position=log.stored,
        file=source.name,
        sha256=source.sha256,
        tolerance=tolerance,
        compared=len(differences),
        largest_difference=max(differences, key=Decimal.copy_abs, default=ZERO),
        runs=[_run(run, suspects.get(run[0].date, [])) for run in runs],
        breaks=[one for run in runs for one in run],
        missing_from_file=sorted(ours.keys() - {row.day for row in rows}),
        warnings=found.warnings,
    )


def _adjustments(
    store: Store | None, log: Log, ticker: str, days: Sequence[date], begins: Sequence[date]
) -> dict[date, list[str]]:
    """For each day in `begins`, the adjustments since the file's previous day. `days` are the file's."""
    found: dict[date, list[str]] = {day: [] for day in begins}
    if begins:
        earlier = bisect_left(days, begins[0])
        first = days[earlier - 1] + DAY if earlier else begins[0]
        for step in divisors(store, log, ticker, first, begins[-1]):
            if (day := days[bisect_left(days, step.date)]) in found:
                event = f"[{step.event}]" if step.event else ""
                found[day].append(" ".join(filter(None, [step.cause, step.security, event])))
    return found


def _of_series(rows: list[OfficialLevel], name: str, file: str) -> list[OfficialLevel]:
    names = {row.series for row in rows}
    if names <= {""}:
        return rows
    matches = {name} & names or {one for one in names if one.casefold() == name.casefold()}
    if len(matches) != 1:
        raise RefusedError(
            f"{file} has no series {name}. "
            f"{nearest(name, names - {''})} Name the file's own with --file-series."
        )
    return [row for row in rows if row.series in matches]


def _fault(ours: Level | None, theirs: OfficialLevel, tolerance: Tolerance) -> str:
    if ours is None:
        return "missing"
    with localcontext(EXACT):
        if abs(ours.level - theirs.level) > tolerance.points:
            return "level"
        if tolerance.divisor is None or theirs.divisor is None:
            return ""
        within = ours.divisor and abs(ours.divisor - theirs.divisor) <= tolerance.divisor * theirs.divisor
        return "" if within else "divisor"


def _breaks(run: Sequence[OfficialLevel], ours: dict[date, Level], what: str) -> Iterator[Break]:
    for row in run:
        level, divisor = (found.level, found.divisor) if (found := ours.get(row.day)) else (None, None)
        difference = None if level is None else EXACT.subtract(level, row.level)
        yield Break(run[0].day, row.day, level, row.level, difference, divisor, row.divisor, what)


def _run(breaks: Sequence[Break], adjustments: list[str]) -> Run:
    opening, differences = breaks[0], [one.difference for one in breaks if one.difference is not None]
    largest = max(differences, key=Decimal.copy_abs, default=None)
    return Run(
        opening.date, breaks[-1].date, len(breaks), opening.what, opening.difference, largest, adjustments
    )
