"""Writes the read models, under the ledger's own lock."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date

from attrs import frozen
from sqlalchemy import Connection, Date, Table, Text, bindparam, delete, inspect, update

from ledger.errors import StoreError
from ledger.events.market import Close
from ledger.events.publication import LevelsPublished
from ledger.log import Log
from ledger.store import Store, Transaction
from projections.facts import Facts
from projections.publications import published_through
from projections.reach import departs_from
from replay.readmodel import tables
from replay.readmodel.rows import RowCollector, Update
from replay.readmodel.snapshots import Snapshots, checksum, manifest

_A_YEAR, _ROWS_AT_A_TIME, _MOST_TRIES = 366, 20_000, 5
_index, _after = bindparam("index", type_=Text), bindparam("after", type_=Date)
_held, _tracked = tables.holdings.c, tables.tracking.c
_own_holdings = _held.index_id == _index
_REWIND = (
    *(delete(t).where(t.c.index_id == _index, t.c.date > _after) for t in (tables.levels, tables.divisors)),
    update(tables.holdings).where(_own_holdings, _held.valid_until > _after).values(valid_until=None),
    delete(tables.holdings).where(_own_holdings, _held.valid_until.is_(None), _held.valid_from > _after),
    delete(tables.status).where(tables.status.c.index_id == _index),
)
_END_HOLDING = (
    update(tables.holdings)
    .where(_own_holdings, _held.series == bindparam("of_series"), _held.security == bindparam("of_security"))
    .where(_held.valid_until.is_(None))
    .values(valid_until=bindparam("day"))
)
_DROP_SNAPSHOTS = delete(tables.snapshots).where(
    tables.snapshots.c.index_id == _index, tables.snapshots.c.date > _after
)
_UNTRACK = delete(tables.tracking).where(_tracked.application_name == _index)


@frozen
class Progress:
    """How far one index's read models have been brought up to date."""

    index: str
    position: int
    through: date | None
    stopped: str
    """Why the calculation goes no further, if that is not for want of prices."""


def catch_up(store: Store, transaction: Transaction, noted: Mapping[str, Update]) -> None:
    """Save the batch, and write each index's rows in the same transaction.

    Rows that another writer has overtaken are left out. If the tables refuse the rows, the read models stay
    out of date and the batch is recorded all the same.
    """
    log, connection = transaction.save(), transaction.connection
    chain_hash = log.archive.row(log.stored).hash
    savepoint, tracked = connection.begin_nested(), {}
    try:
        _create_missing(transaction)
        for index, ready in noted.items():
            is_current = departs_from(log, ready.position, index) > (ready.through or date.min)
            if is_current and ready.laid_over == Snapshots(store, Facts(log), index).listed:
                _write(connection, log, chain_hash, index, ready)
                tracked[index] = ready.listed_at
    except tables.UNUSABLE as error:
        try:
            savepoint.rollback()
        except tables.UNUSABLE:
            raise error from None  # A full disk or a lost server has taken the whole transaction.
        return
    savepoint.commit()
    for index, before in tracked.items():
        _track(transaction, index, log.stored, before)


def follow(store: Store, indices: Sequence[str]) -> None:
    """Bring these indices' read models up to the log, a slice of rows for each turn of the lock.

    An index that has never been published, and has over a year to calculate, waits for its first publication.
    """
    facts = Facts(store.log())
    latest = next(facts.days_back(Close), date.min)
    for index in indices:
        is_long = (latest - facts.rules(index).base_date).days > _A_YEAR
        if is_long and not (published_through(facts.log, index) or Snapshots(store, facts, index).listed[0]):
            continue
        with suppress(StoreError):  # The approval stands, and the next publication catches up.
            facts = _follow(store, facts, index)


def _follow(store: Store, facts: Facts, index: str) -> Facts:
    """Write one index's slices, each from the latest log, until they are all in or none gets any further."""
    tries = Counter[date]()
    while max(tries.values(), default=0) < _MOST_TRIES:
        ready = RowCollector(store, facts, index).finish(_ROWS_AT_A_TIME)
        tries[ready.after] += 1
        with store.transaction("read models") as transaction:
            catch_up(store, transaction, {index: ready})
        if departs_from(latest := store.log(), facts.log.stored, index) < date.max:
            facts = Facts(latest)
        elif ready.is_whole:
            break
    return facts


def rebuild(store: Store) -> list[Progress]:
    """Replace every row of the read models, from the log alone."""
    with store.transaction("rebuild") as transaction:
        log, connection, done = transaction.log, transaction.connection, []
        facts, chain_hash = Facts(log), log.archive.row(log.stored).hash
        _drop_altered(connection)
        _create_missing(transaction)
        for table in tables.metadata.sorted_tables:
            connection.execute(delete(table))
        for index in facts.indices():
            ready = RowCollector(None, facts, index).finish()
            _write(connection, log, chain_hash, index, ready)
            _track(transaction, index, log.stored, ready.listed_at)
            done.append(Progress(index, log.stored, ready.through, ready.stopped))
    return done


def _drop_altered(connection: Connection) -> None:
    """Drop the tables whose columns have changed. The others are kept, with their grants and views."""
    found = inspect(connection)
    for table in tables.metadata.sorted_tables:
        columns = found.get_columns(table.name) if found.has_table(table.name) else ()
        if columns and [column["name"] for column in columns] != table.columns.keys():
            table.drop(connection)


def _create_missing(transaction: Transaction) -> None:
    present = inspect(transaction.connection).get_table_names()
    for table in (*tables.metadata.sorted_tables, transaction.application.recorder.tracking_table):
        if table.name not in present:
            table.create(transaction.connection, checkfirst=True)


def _write(connection: Connection, log: Log, chain_hash: str, index: str, ready: Update) -> None:
    listed = manifest(ready.entries)
    if ready.after == date.min:
        for table in tables.metadata.sorted_tables:
            connection.execute(delete(table).where(table.c.index_id == index))
    else:
        for statement in _REWIND:
            connection.execute(statement, {"index": index, "after": ready.after})
        kept = max((entry.day for entry in ready.entries if entry.day <= ready.after), default=date.min)
        connection.execute(_DROP_SNAPSHOTS, {"index": index, "after": kept})
    if ready.ended:
        connection.execute(_END_HOLDING, [{"index": index, **row} for row in ready.ended])
    status = (index, ready.through, ready.stopped, listed, checksum(index, chain_hash, listed))
    rows: dict[Table, Sequence[tables.Cells]] = {
        tables.levels: ready.levels,
        tables.divisors: ready.divisors,
        tables.holdings: ready.holdings,
        tables.publications: list(_published(log, index, ready.listed_at)),
        tables.snapshots: [tables.cells((index, *snapshot)) for snapshot in ready.snapshots.items()],
        tables.status: [tables.cells(status)],
    }
    for table, table_rows in rows.items():
        tables.insert_all(connection, table, table_rows)


def _published(log: Log, index: str, after: int) -> Iterator[tables.Cells]:
    if after:
        filed = log.archive.filed_in(after + 1, log.stored, index)
        positions = [p for p, topic, _ in filed if topic == LevelsPublished.TOPIC]
        events = [(p, e) for p in positions if isinstance(e := log.event(p), LevelsPublished)]
    else:
        events = log.events(LevelsPublished, index)
    for position, event in events:
        for figures in event.series:
            for day, level, divisor in figures:
                yield tables.cells((index, day, figures.series, position, level, divisor, event.restates))


def _track(transaction: Transaction, index: str, position: int, before: int) -> None:
    """Note the position that an index's rows reflect.

    The eventsourcing library refuses to move a position backwards, or to record it twice.
    """
    from eventsourcing.persistence import Tracking

    if not before:
        transaction.connection.execute(_UNTRACK, {"index": index})
    if position > before:
        transaction.application.recorder.insert_tracking(Tracking(index, position))
        transaction.application.session.flush()
