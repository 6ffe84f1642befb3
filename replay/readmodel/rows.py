"""Collects the read models' rows as a calculation runs. Nothing is written here, so a worker can do it."""

from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from attrs import define, field
from sqlalchemy import bindparam, exists, select

from ledger.errors import CalculationError, RefusedError
from ledger.store import Store
from projections.arithmetic import trimmed
from projections.calculation import Calculation, Day, State
from projections.companies.member import Member
from projections.facts import Facts
from projections.publications import published_through
from replay.readmodel import tables
from replay.readmodel.adjustments import folded, step_row
from replay.readmodel.snapshots import SnapshotEntry, Snapshots, snapshot_of

TableRow = dict[str, Any]
_VALID_UNTIL = tables.holdings.columns.keys().index("valid_until")
_ROW_TABLES = (tables.levels, tables.holdings, tables.divisors, tables.publications)
_FILLED = select(*(exists().where(table.c.index_id == bindparam("index")) for table in _ROW_TABLES))


@define
class Update:
    """The rows that replace an index's rows after the day `after`, as calculated at `position`."""

    position: int
    after: date = date.min
    listed_at: int = 0
    """The position through which the table of publications is already filled."""
    entries: list[SnapshotEntry] = field(factory=list)
    snapshots: dict[date, bytes] = field(factory=dict)
    levels: list[tables.Cells] = field(factory=list)
    divisors: list[tables.Cells] = field(factory=list)
    holdings: list[list[Any]] = field(factory=list)
    ended: list[TableRow] = field(factory=list)
    """Holdings of the day `after` that have since changed."""
    through: date | None = None
    stopped: str = ""
    is_whole: bool = True
    laid_over: tuple[int, list[SnapshotEntry]] = (0, [])
    """The position and the snapshots that the tables had when these rows were begun."""

    @property
    def size(self) -> int:
        return len(self.levels) + len(self.divisors) + len(self.holdings)


class RowCollector:
    """Collects one index's rows, starting from its latest valid snapshot.

    It keeps a snapshot of each month's first day with a price, and of the latest such day. A day on which
    every price is carried gets no snapshot, because a later view of the log may not reach that day at all.
    """

    def __init__(self, store: Store | None, facts: Facts, index: str) -> None:
        self._facts, self._index = facts, index
        snapshots = Snapshots(store, facts, index)
        self._snapshots = snapshots if store and self._is_filled(store, snapshots) else None
        self._start = start = snapshots.latest() if self._snapshots else None
        self._update = Update(facts.log.stored)
        self._calculation: Calculation | None = None
        self._held: dict[str, dict[str, Member]] = {}
        self._open: dict[tuple[str, str], list[Any]] = {}
        self._steps = ""
        self._last: tuple[State, str] | None = None
        if start:
            entries = [entry for entry in snapshots.entries if entry.day <= start.day]
            listed_at, _ = snapshots.listed
            self._update = Update(facts.log.stored, start.day, listed_at, entries, through=start.day)
            self._held = {ticker: dict(book.members) for ticker, book in start.books.items()}
            self._steps = entries[-1].steps if _is_passing(entries) else ""
        self._update.laid_over = snapshots.listed

    def _is_filled(self, store: Store, snapshots: Snapshots) -> bool:
        """Whether the tables hold the index's rows.

        Dropped or emptied tables are filled from the base date.
        """
        for *calculated, published in tables.attempt(store, _FILLED, index=self._index):
            then = self._facts.log.at(min(snapshots.listed[0], self._facts.log.stored))
            return all(calculated) and (published or not published_through(then, self._index))
        return False

    def resume(self, before: date) -> Calculation:
        """A calculation of all series, whose next day is no later than `before`. Pass each day to `note`."""
        if self._start and self._start.day < before:
            state: State | None = self._start.copy()
        else:
            state = self._snapshots.latest(before) if self._snapshots else None
        self._calculation = Calculation(self._facts, self._index, state=state)
        return self._calculation

    def note(self, day: Day) -> Day:
        update = self._update
        if not self._calculation or day.date <= update.after:
            return day
        state = self._calculation.state
        update.through = day.date
        for series, (_, level, divisor) in day.figures.items():
            update.levels.append(tables.cells((self._index, day.date, series, level, divisor)))
            if state.books[series].members != self._held.get(series):
                self._note_holdings(series, state.books[series].members, day.date)
        steps = [step_row(self._index, number, step) for number, step in enumerate(day.adjustments, 1)]
        update.divisors += steps
        self._steps = folded(self._steps, steps)
        if state.is_priced:
            self._last = state.copy(), self._steps
            if not update.entries or _month(update.entries[-1].day) != _month(day.date):
                self._keep_snapshot()
        return day

    def finish(self, most_rows: int | None = None) -> Update:
        """Calculate as far as the facts go, and give the rows. An error is kept in `stopped`, not raised.

        With `most_rows`, it stops at the first snapshot after it has so many.
        """
        try:
            calculation = self._calculation
            if not calculation or calculation.state.day < self._update.after:
                calculation = self.resume(date.max)
            published = published_through(self._facts.log, self._index) or date.min
            for day in calculation.days(date.max, published):
                self.note(day)
                if (
                    most_rows
                    and not self._last
                    and self._update.size >= most_rows
                    and calculation.state.is_priced
                ):
                    self._update.is_whole = False
                    break
        except (CalculationError, RefusedError, ArithmeticError) as error:
            self._update.stopped = str(error)
        self._keep_snapshot()
        return self._update

    def _keep_snapshot(self) -> None:
        """Keep a snapshot of the last day with a price.

        It replaces the previous snapshot, and takes over its adjustments, unless that is its month's first.
        """
        if self._last:
            entries, (entry, stored) = self._update.entries, snapshot_of(*self._last)
            if _is_passing(entries):
                entries.pop()
            entries.append(entry)
            self._update.snapshots[entry.day] = stored
            self._last, self._steps = None, ""

    def _note_holdings(self, series: str, members: dict[str, Member], day: date) -> None:
        held = self._held.get(series, {})
        since = day.isoformat()
        changed = [name for name, member in members.items() if member is not held.get(name)]
        for security in sorted([*changed, *held.keys() - members.keys()]):
            old, new = held.get(security), members.get(security)
            if old and new and _terms(old) == _terms(new):
                continue
            if row := self._open.pop((series, security), None):
                row[_VALID_UNTIL] = since
            elif old:
                self._update.ended.append({"of_series": series, "of_security": security, "day": day})
            if new:
                figures = map(_stored, (new.shares, new.free_float, new.cap_factor))
                row = [self._index, series, security, since, None, *figures, new.currency]
                self._open[series, security] = row
                self._update.holdings.append(row)
        self._held[series] = dict(members)


@lru_cache(maxsize=4096)
def _stored(figure: Decimal) -> str:
    return format(trimmed(figure), "f")


def _terms(member: Member) -> tuple[object, ...]:
    return member.shares, member.free_float, member.cap_factor, member.currency


def _month(day: date) -> tuple[int, int]:
    return day.year, day.month


def _is_passing(entries: list[SnapshotEntry]) -> bool:
    """Whether the latest snapshot is not its month's first, and so is kept only until the next is taken."""
    return len(entries) > 1 and _month(entries[-1].day) == _month(entries[-2].day)
