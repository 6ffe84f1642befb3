"""The tables of the log, and the triggers that keep it append-only."""

import sqlalchemy as sa

from ledger.entry import ABOUT_LENGTH, ABOUT_START, FORMAT, GENESIS

EVENTS, TRACKING = "events", "tracking"
_ABOUT = f"substr(state, {ABOUT_START + 1}, {ABOUT_LENGTH})"
_REFUSAL = "events are append-only: correct them with index-ledger correct"
_NEXT = "(SELECT coalesce(max(originator_version), 0) + 1 FROM events)"

events = sa.Table(
    EVENTS,
    sa.MetaData(),
    sa.Column("originator_version", sa.BigInteger, key="position"),
    sa.Column("topic", sa.Text),
    sa.Column("state", sa.LargeBinary),
)
"""The columns that are read. The eventsourcing library creates the table, and writes to it."""
about = sa.literal_column(_ABOUT, sa.LargeBinary)

head = sa.Table(
    "head",
    sa.MetaData(),
    sa.Column("format", sa.Integer, nullable=False),
    sa.Column("position", sa.BigInteger, nullable=False),
    sa.Column("hash", sa.Text, nullable=False),
)
"""One row, moved with every append, which gives away a log whose last events were removed."""

_INDEXES = (
    "CREATE UNIQUE INDEX events_by_position ON events (originator_version)",
    f"CREATE INDEX events_by_day ON events (topic, ({_ABOUT}), originator_version)",
)
_SQLITE_TRIGGERS = (
    f"CREATE TRIGGER events_no_update BEFORE UPDATE ON events BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END",
    f"CREATE TRIGGER events_no_delete BEFORE DELETE ON events BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END",
    # INSERT OR REPLACE deletes without firing the trigger above.
    f"""CREATE TRIGGER events_in_sequence BEFORE INSERT ON events
    WHEN NEW.originator_version <> {_NEXT} OR EXISTS (SELECT 1 FROM events WHERE id = NEW.id)
    BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END""",
)
_POSTGRES_TRIGGERS = (
    f"""CREATE OR REPLACE FUNCTION events_append_only() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF TG_OP = 'INSERT' THEN IF NEW.originator_version = {_NEXT} THEN RETURN NEW; END IF; END IF;
    RAISE EXCEPTION '{_REFUSAL}'; END $$""",
    """CREATE TRIGGER events_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON events
    FOR EACH STATEMENT EXECUTE FUNCTION events_append_only()""",
    """CREATE TRIGGER events_in_sequence BEFORE INSERT ON events
    FOR EACH ROW EXECUTE FUNCTION events_append_only()""",
)
LOCK_EVENTS = f"LOCK TABLE {EVENTS} IN EXCLUSIVE MODE"
LOCK_CREATION = "SELECT pg_advisory_xact_lock(hashtext('index-ledger init'))"


def complete(connection: sa.Connection) -> None:
    """Add the head, the indexes and the triggers to the table that eventsourcing has just created.

    Only `init` and `copy` call this, under a lock, because first opens would race.
    """
    head.create(connection)
    connection.execute(sa.insert(head).values(format=FORMAT, position=0, hash=GENESIS))
    triggers = _SQLITE_TRIGGERS if connection.dialect.name == "sqlite" else _POSTGRES_TRIGGERS
    for statement in (*_INDEXES, *triggers):
        connection.exec_driver_sql(statement)
