"""What the store promises, on SQLite and on PostgreSQL alike."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from threading import Barrier

import pytest

from ledger.errors import LedgerError, RefusedError, StoreError
from ledger.events.base import Source, deliver
from ledger.events.market import Close, ClosesRecorded
from ledger.store import Store
from ledger.store.head import linked_rows
from tests.support import sql

MONDAY, NOON = date(2024, 3, 4), datetime(2024, 3, 4, 12, tzinfo=UTC)
COLUMNS = "events (id, originator_id, originator_version, topic, state)"


@pytest.fixture
def store(db):
    with Store.create(db, "ops") as store:
        yield store


def closes(*offsets):
    return deliver(Close(MONDAY + timedelta(days=n), "ACME", Decimal(100 + n)) for n in offsets)


def append(store, *offsets, actor="ops", reason=""):
    with store.transaction(actor) as transaction:
        return transaction.record(closes(*offsets), Source("prices.csv"), reason)


def is_chained(store):
    head = store.head()
    return len(list(linked_rows(store.database, head.position, head.hash))) == head.last_stored


def test_an_event_comes_back_with_its_stamp(store):
    append(store, 0, 1, actor="Zoë  O'Ops", reason="50% \x00 of %s; -- :x")

    entry = store.log().entry(3)

    assert [entry.event] == closes(1)
    assert (entry.stamp.actor, entry.stamp.batch) == ("Zoë O'Ops", (2, 3))
    assert entry.stamp.reason == "50% \x00 of %s; -- :x"
    assert entry.hash == store.head().hash


def test_a_large_batch_is_stored_in_order_and_found_by_day(store):
    append(store, *range(2500))

    log = store.log()

    assert is_chained(store)
    assert log.on(ClosesRecorded, MONDAY + timedelta(days=1500)) == [(1502, *closes(1500))]
    assert next(log.days_back(ClosesRecorded)) == MONDAY + timedelta(days=2499)


def test_both_databases_store_the_same_bytes(postgres_url, tmp_path):
    rows = []
    for db in (postgres_url, tmp_path / "ledger.db"):
        with Store.create(db, "ops", lambda: NOON) as store:
            append(store, 0, 1, reason="é")
            rows.append(list(store.log().rows()))

    assert rows[0] == rows[1]
    assert {type(row.state) for row in rows[0]} == {bytes}


def test_the_database_refuses_to_change_or_skip_an_event(store, db):
    append(store, 0, 1)
    before = list(store.log().rows())
    again = "SELECT {}, originator_id, {}, 'other.v1', state FROM events WHERE originator_version = 2".format
    statements = [
        "UPDATE events SET topic = 'other.v1' WHERE originator_version = 2",
        "DELETE FROM events WHERE originator_version = 3",
        "DELETE FROM events",
        f"INSERT INTO {COLUMNS} {again(99, 5)}",
        f"INSERT INTO {COLUMNS} {again(99, 0)}",
    ]
    if sql.is_postgres(db):
        upsert = "ON CONFLICT (id) DO UPDATE SET topic = 'other.v1'"
        statements += ["TRUNCATE events", f"INSERT INTO {COLUMNS} {again('id', 4)} {upsert}"]
    else:
        statements += [f"INSERT OR REPLACE INTO {COLUMNS} {again(*key)}" for key in [(99, 2), ("id", 4)]]

    for statement in statements:
        with pytest.raises(sql.REFUSALS, match="append-only"):
            sql.execute(db, statement)

    assert list(store.log().rows()) == before


def test_a_batch_that_fails_after_it_is_written_leaves_no_gap(store):
    def fail():
        with store.transaction("ops") as transaction:
            transaction.record(closes(0, 1), Source("prices.csv"))
            transaction.save()
            raise RefusedError("No.")

    with pytest.raises(RefusedError):
        fail()

    assert append(store, 2) == 2
    assert is_chained(store)


def test_a_transaction_that_postgres_has_aborted_is_never_acknowledged(postgres_url):
    def carry_on():
        with store.transaction("ops") as transaction:
            transaction.record(closes(0), Source("prices.csv"))
            transaction.save()
            with pytest.raises(Exception, match="division by zero"):
                transaction.connection.exec_driver_sql("SELECT 1 / 0")

    with Store.create(postgres_url, "ops") as store, pytest.raises(StoreError, match="Nothing was recorded"):
        carry_on()


def test_recorded_time_never_runs_backwards(db):
    times = iter([NOON, NOON - timedelta(hours=1), NOON + timedelta(seconds=1)])
    with Store.create(db, "ops", lambda: next(times)) as store:
        append(store, 0)
        append(store, 1)

        recorded = [row.entry().stamp.recorded_at for row in store.log().rows()]

    assert recorded == [NOON, NOON, NOON + timedelta(seconds=1)]


def test_a_newer_format_is_refused(store, db):
    sql.execute(db, "UPDATE head SET format = 2")

    for use in (store.log, lambda: append(store, 0)):
        with pytest.raises(StoreError, match="format 2, from a newer version"):
            use()


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("DELETE FROM events WHERE originator_version = 3", "ends at event 2, but was left at event 3"),
        ("DELETE FROM head", "head table cannot be read"),
        ("UPDATE head SET hash = 'other'", "Event 3 .* is not as it was recorded"),
    ],
)
def test_nothing_is_appended_to_a_damaged_end(store, db, statement, message):
    append(store, 0, 1)
    sql.tamper(db, statement)

    with pytest.raises(StoreError, match=message):
        append(store, 2)


def test_two_open_ledgers_keep_their_own_events(store, tmp_path):
    with Store.create(tmp_path / "other.db", "ops") as other:
        with store.transaction("ops") as transaction:
            transaction.record(closes(0), Source("prices.csv"))
            transaction.save()
            append(other, 5, 6)

        assert [row.event() for row in store.log().rows(2)] == closes(0)
        assert [row.event() for row in other.log().rows(2)] == closes(5, 6)


def test_a_view_never_sees_a_later_append(store):
    append(store, 0)
    view = store.log()

    append(store, -1, 1)

    assert view.days(ClosesRecorded) == list(view.days_back(ClosesRecorded)) == [MONDAY]
    assert view.positions(ClosesRecorded) == [2]
    assert len(list(view.rows())) == 2


def test_a_writer_reads_back_a_batch_too_large_for_the_cache(db):
    Store.create(db, "ops").close()
    with Store(db, wait=0) as store, store.transaction("ops") as transaction:
        transaction.record(closes(*range(400)), Source("prices.csv"), "x" * 10_000)
        transaction.save()

        assert store.head().position == 401


def test_writers_queue_even_where_the_servers_default_is_serializable(postgres_url):
    name = postgres_url.rpartition("/")[2]
    sql.execute(postgres_url, f"ALTER DATABASE {name} SET default_transaction_isolation = 'serializable'")
    with Store.create(postgres_url, "ops") as store, ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(lambda n: append(store, n), range(20))) == list(range(2, 22))


def test_one_of_several_racing_inits_wins(db):
    start = Barrier(4)

    def init(actor):
        start.wait()
        try:
            Store.create(db, actor).close()
        except RefusedError as error:
            return str(error)

    with ThreadPoolExecutor(4) as pool:
        refusals = [refusal for refusal in pool.map(init, "abcd") if refusal]

    assert len(refusals) == 3
    assert all("already holds a ledger" in refusal for refusal in refusals)
    assert sql.execute(db, "SELECT count(*) FROM events") == [(1,)]


def test_a_failed_init_leaves_nothing_in_the_way(db):
    def stopped_clock():
        raise LedgerError("The tables are made by now.")

    with pytest.raises(LedgerError, match="tables are made"):
        Store.create(db, "ops", stopped_clock)
    with Store(db) as store, pytest.raises(StoreError, match="index-ledger init"):
        store.log()

    with Store.create(db, "ops") as store:
        assert store.head().position == 1


def test_init_leaves_somebody_elses_tables_alone(db):
    sql.execute(db, "CREATE TABLE tracking (parcel text)")

    with pytest.raises(RefusedError, match="no ledger, and already has a table named tracking"):
        Store.create(db, "ops")


def test_neither_a_query_nor_a_refused_init_makes_a_file(tmp_path):
    for attempt, message in [
        (lambda: Store(tmp_path / "typo.db"), "no ledger at"),
        (lambda: Store(tmp_path), "is a folder"),
        (lambda: Store.create(tmp_path / "ledger.db", " "), "--actor"),
        (lambda: Store.create(tmp_path / "absent" / "ledger.db", "ops"), "no folder"),
    ]:
        with pytest.raises(RefusedError, match=message):
            attempt()

    assert not list(tmp_path.iterdir())


def test_a_file_name_is_taken_as_it_is(tmp_path):
    path = tmp_path / "50% of é?mode=ro#.db"

    Store.create(path, "ops").close()

    assert list(tmp_path.iterdir()) == [path]


def test_the_librarys_settings_in_the_environment_are_not_read(db, tmp_path, monkeypatch):
    for name in (
        "PERSISTENCE_MODULE",
        "CIPHER_TOPIC",
        "COMPRESSOR_TOPIC",
        "MAPPER_TOPIC",
        "TRANSCODER_TOPIC",
    ):
        monkeypatch.setenv(name, "no.such:Thing")
    monkeypatch.setenv("SQLALCHEMY_URL", f"sqlite:///{tmp_path}/elsewhere.db")

    with Store.create(db, "ops") as store:
        assert append(store, 0) == 2

    assert not (tmp_path / "elsewhere.db").exists()
