"""Collects the read models' rows as a calculation runs. Nothing is written here, so a worker can do it."""

from datetime import date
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
from replay.readmodel.adjustments import folded
from replay.readmodel.snapshots import SnapshotEntry, Snapshots, snapshot_of

TableRow = dict[str, Any]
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
    levels: list[TableRow] = field(factory=list)
    divisors: list[TableRow] = field(factory=list)
    holdings: list[TableRow] = field(factory=list)
    ended: list[TableRow] = field(factory=list)
    """Holdings of the day `after` that have since changed."""
    through: date | None = None
    stopped: str = ""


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
        self._open: dict[tuple[str, str], TableRow] = {}
        self._steps = ""
        self._last: tuple[State, str] | None = None
        if start:
            entries = [entry for entry in snapshots.entries if entry.day <= start.day]
            listed_at, _ = snapshots.listed
            self._update = Update(facts.log.stored, start.day, listed_at, entries, through=start.day)
            self._held = {ticker: dict(book.members) for ticker, book in start.books.items()}
            self._steps = entries[-1].steps if _is_passing(entries) else ""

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
        state, key = self._calculation.state, {"index_id": self._index, "date": day.date}
        update.through = day.date
        for series, (_, level, divisor) in day.figures.items():
            update.levels.append({**key, "series": series, "level": level, "divisor": divisor})
            if state.books[series].members != self._held.get(series):
                self._note_holdings(series, state.books[series].members, day.date)
        update.divisors += ({**key, "step": n, **step._asdict()} for n, step in enumerate(day.adjustments, 1))
        self._steps = folded(self._steps, day.adjustments)
        if state.is_priced:
            self._last = state.copy(), self._steps
            if not update.entries or _month(update.entries[-1].day) != _month(day.date):
                self._keep_snapshot()
        return day

    def finish(self) -> Update:
        """Calculate as far as the facts go, and give the rows. An error is kept in `stopped`, not raised."""
        try:
            calculation = self._calculation
            if not calculation or calculation.state.day < self._update.after:
                calculation = self.resume(date.max)
            published = published_through(self._facts.log, self._index) or date.min
            for day in calculation.days(date.max, published):
                self.note(day)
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
        for security in sorted(held.keys() | members.keys()):
            old, new = held.get(security), members.get(security)
            if old is new or (old and new and _terms(old) == _terms(new)):
                continue
            key = {"index_id": self._index, "series": series, "security": security}
            if row := self._open.pop((series, security), None):
                row["valid_until"] = day
            elif old:
                self._update.ended.append({"of_series": series, "of_security": security, "day": day})
            if new:
                row = {**key, "valid_from": day, "valid_until": None, "currency": new.currency}
                row |= {name: trimmed(getattr(new, name)) for name in ("shares", "free_float", "cap_factor")}
                self._open[series, security] = row
                self._update.holdings.append(row)
        self._held[series] = dict(members)


def _terms(member: Member) -> tuple[object, ...]:
    return member.shares, member.free_float, member.cap_factor, member.currency


def _month(day: date) -> tuple[int, int]:
    return day.year, day.month


def _is_passing(entries: list[SnapshotEntry]) -> bool:
    """Whether the latest snapshot is not its month's first, and so is kept only until the next is taken."""
    return len(entries) > 1 and _month(entries[-1].day) == _month(entries[-2].day)
