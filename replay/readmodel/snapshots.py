"""Finds the snapshots that hold for a view of the log, and resumes a calculation from one."""

import hashlib
import json
from collections.abc import Sequence
from datetime import date
from functools import cached_property, partial
from typing import NamedTuple

from sqlalchemy import LargeBinary, bindparam, cast, func, select

from ledger.entry import BODY_START
from ledger.events.revision import REVISION
from ledger.store import Store
from ledger.store.schema import events
from projections.calculation import Calculation, State
from projections.calculation.engine import Resume
from projections.facts import Facts
from projections.reach import departs_from
from replay.readmodel import tables
from replay.readmodel.states import SHAPE, packed, unpacked
from replay.version import VERSION

_position = tables.tracking.c.notification_id
_MANIFEST = (
    select(
        _position,
        cast(func.substr(events.c.state, 1, BODY_START - 1), LargeBinary),
        tables.status.c.manifest,
        tables.status.c.checksum,
    )
    .join_from(tables.status, tables.tracking, tables.tracking.c.application_name == tables.status.c.index_id)
    .join(events, events.c.position == _position)
    .where(tables.status.c.index_id == bindparam("index"))
)
_STATE = select(cast(tables.snapshots.c.state, LargeBinary)).where(
    tables.snapshots.c.index_id == bindparam("index"), tables.snapshots.c.date == bindparam("day")
)


class SnapshotEntry(NamedTuple):
    """One line in the list of an index's snapshots: its day, and the digests that check it."""

    day: date
    state: str
    """The digest of the snapshot."""
    steps: str
    """The digest of the adjustments since the previous snapshot, or blank if there were none."""


def snapshot_of(state: State, steps: str) -> tuple[SnapshotEntry, bytes]:
    stored = packed(state)
    return SnapshotEntry(state.day, hashlib.sha256(stored).hexdigest(), steps), stored


def manifest(entries: Sequence[SnapshotEntry]) -> str:
    return json.dumps([(entry.day.isoformat(), entry.state, entry.steps) for entry in entries])


def checksum(index: str, chain_hash: str, listed: str) -> str:
    """Ties a manifest, and so each snapshot in it, to one index, one engine, and one log up to a position."""
    return hashlib.sha256(
        f"{VERSION}\n{REVISION}\n{SHAPE}\n{index}\n{chain_hash}\n{listed}".encode()
    ).hexdigest()


class Snapshots:
    """One index's snapshots, as far as `horizon`, that a replay of these facts would reproduce."""

    def __init__(self, store: Store | None, facts: Facts, index: str, horizon: date = date.max) -> None:
        self._store, self._facts, self._index, self._horizon = store, facts, index, horizon

    @cached_property
    def listed(self) -> tuple[int, list[SnapshotEntry]]:
        """The position that the read models reflect, and their snapshots: (0, []) if the checksum fails."""
        found = tables.attempt(self._store, _MANIFEST, index=self._index) if self._store else ()
        for position, chain_hash, listed, stored in found:
            if stored == checksum(self._index, chain_hash.decode("ascii", "replace"), listed):
                entries = [SnapshotEntry(date.fromisoformat(day), *rest) for day, *rest in json.loads(listed)]
                return position, entries
        return 0, []

    @cached_property
    def entries(self) -> list[SnapshotEntry]:
        """The snapshots from before the first day on which these facts differ from the stored ones."""
        position, listed = self.listed
        if not (entries := [entry for entry in listed if entry.day <= self._horizon]):
            return []
        departs = departs_from(self._facts.log, position, self._index, entries[-1].day)
        return [entry for entry in entries if entry.day < departs]

    def latest(self, before: date = date.max) -> State | None:
        for entry in reversed(self.entries):
            if self._store and entry.day < before:
                for (stored,) in tables.attempt(self._store, _STATE, index=self._index, day=entry.day):
                    if stored and hashlib.sha256(stored).hexdigest() == entry.state:
                        return unpacked(stored)
        return None


def resume(
    store: Store | None, facts: Facts, index: str, before: date, tickers: Sequence[str] | None = None
) -> Calculation:
    """A calculation whose next day is no later than `before`. With no store, it starts on the base date."""
    return Calculation(facts, index, tickers, Snapshots(store, facts, index, before).latest(before))


def resuming(store: Store | None) -> Resume:
    """`resume` for the projections, which know nothing of a store."""
    return partial(resume, store)
