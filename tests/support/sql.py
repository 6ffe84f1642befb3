"""Plain SQL on a ledger's database, past the store."""

import sqlite3
from contextlib import closing

import psycopg

REFUSALS = (sqlite3.Error, psycopg.Error)
PASSWORD = "hunter2:p@ss/w%rd"


def is_postgres(db):
    return str(db).startswith("postgres")


def connect(db):
    if is_postgres(db):
        return psycopg.connect(db, autocommit=True)
    return sqlite3.connect(db, isolation_level=None)


def execute(db, *statements):
    """The rows of the last statement."""
    with closing(connect(db)) as connection:
        for statement in statements:
            cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else []


def tamper(db, *statements):
    """As the database's owner can, by removing the triggers first."""
    if is_postgres(db):
        unguard = ["ALTER TABLE events DISABLE TRIGGER USER"]
    else:
        unguard = [
            f"DROP TRIGGER IF EXISTS events_{name}" for name in ("no_update", "no_delete", "in_sequence")
        ]
    execute(db, *unguard, *statements)


def edit(db, position, old, new):
    state = "convert_from(state, 'UTF8')" if is_postgres(db) else "CAST(state AS TEXT)"
    text = f"replace({state}, '{old}', '{new}')"
    value = f"convert_to({text}, 'UTF8')" if is_postgres(db) else f"CAST({text} AS BLOB)"
    tamper(db, f"UPDATE events SET state = {value} WHERE originator_version = {position}")
