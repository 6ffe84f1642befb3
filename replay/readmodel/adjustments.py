"""Past adjustments without a replay, from rows that still match their digest."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import groupby
from operator import itemgetter

from sqlalchemy import bindparam, select

from ledger.store import Store
from projections.calculation import Adjustment, Calculation
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.publications import published_through
from replay.readmodel import tables
from replay.readmodel.snapshots import SnapshotEntry, Snapshots

_column = tables.divisors.c
_BETWEEN = (
    select(_column.step, *(_column[name] for name in Adjustment._fields))
    .where(_column.index_id == bindparam("index"))
    .where(_column.date > bindparam("after"), _column.date <= bindparam("through"))
    .order_by(_column.date, _column.step)
)


def step_row(index: str, number: int, step: Adjustment) -> tables.Cells:
    return tables.cells((index, step.date, number, step.series, *step[2:]))


def folded(digest: str, rows: Iterable[tables.Cells]) -> str:
    """Extend a digest by the rows of further nights. Folding in two goes gives the same digest as in one."""
    for _, night in groupby(rows, itemgetter(1)):
        digest = hashlib.sha256(json.dumps([digest, *night]).encode()).hexdigest()
    return digest


def adjustments_back(
    store: Store | None, facts: Facts, index: str, ticker: str, last: date
) -> Iterator[Adjustment]:
    """A series' adjustments through `last`, newest first, read a month at a time as the caller goes on."""
    snapshots = Snapshots(store, facts, index, last)
    entries = snapshots.entries
    through = last
    for entry, earlier in zip([None, *reversed(entries)], [*reversed(entries), None], strict=True):
        after = earlier.day if earlier else date.min
        steps = _stored(store, index, after, entry) if store and entry else None
        if steps is None and through > after:
            calculation = Calculation(facts, index, [ticker], snapshots.latest(after + DAY))
            carried_through = entry.day if entry else published_through(facts.log, index) or date.min
            days = calculation.days(through, carried_through)
            steps = [step for day in days if day.date > after for step in day.adjustments]
        yield from (step for step in reversed(steps or ()) if step.series == ticker)
        through = after


def _stored(store: Store, index: str, after: date, entry: SnapshotEntry) -> list[Adjustment] | None:
    """The stored adjustments from `after` to a snapshot, or None if they do not match its digest."""
    rows = tables.attempt(store, _BETWEEN, index=index, after=after, through=entry.day) if entry.steps else ()
    steps = [(number, Adjustment._make(step)) for number, *step in rows]
    is_sound = folded("", (step_row(index, *numbered) for numbered in steps)) == entry.steps
    return [step for _, step in steps] if is_sound else None
