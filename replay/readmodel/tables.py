"""The tables that docs/read-models.md describes."""

from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from datetime import date
from decimal import Decimal
from typing import Any

from sqlalchemy import (
    BigInteger,
    Column,
    Connection,
    Date,
    Dialect,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Numeric,
    Select,
    Table,
    Text,
    TypeDecorator,
    column,
    table,
)
from sqlalchemy.exc import SQLAlchemyError

from ledger.store import Store
from ledger.store.schema import TRACKING

UNUSABLE = (SQLAlchemyError, ArithmeticError, TypeError, ValueError)
"""The errors raised by a table that is missing, forbidden or altered, or that holds the wrong values."""


class Exact(TypeDecorator[Decimal]):
    """A column of exact decimals. SQLite has no such type, so there they are stored as text."""

    impl = Numeric
    cache_ok = True

    def load_dialect_impl(self, dialect: Dialect) -> Any:
        return dialect.type_descriptor(Text() if dialect.name == "sqlite" else Numeric())

    def process_bind_param(self, value: Decimal | None, dialect: Dialect) -> str | None:
        return None if value is None else format(value, "f")

    def process_result_value(self, value: Any, dialect: Dialect) -> Decimal | None:
        return None if value is None else Decimal(value)


metadata = MetaData()


def _table(name: str, *columns: Any) -> Table:
    return Table(f"ledger_{name}", metadata, Column("index_id", Text, primary_key=True), *columns)


levels = _table(
    "levels",
    Column("date", Date, primary_key=True),
    Column("series", Text, primary_key=True),
    Column("level", Exact),
    Column("divisor", Exact),
)
publications = _table(
    "publications",
    Column("date", Date, primary_key=True),
    Column("series", Text, primary_key=True),
    Column("event", BigInteger, primary_key=True),
    Column("level", Exact),
    Column("divisor", Exact),
    Column("restates", BigInteger),
)
holdings = _table(
    "holdings",
    Column("series", Text, primary_key=True),
    Column("security", Text, primary_key=True),
    Column("valid_from", Date, primary_key=True),
    Column("valid_until", Date),
    Column("shares", Exact, nullable=False),
    Column("free_float", Exact, nullable=False),
    Column("cap_factor", Exact, nullable=False),
    Column("currency", Text, nullable=False),
    Index("ledger_holdings_by_end", "index_id", "valid_until"),
)
divisors = _table(
    "divisors",
    Column("date", Date, primary_key=True),
    Column("step", Integer, primary_key=True),
    *(Column(name, Text, nullable=False) for name in ("series", "cause", "security", "rule")),
    Column("event", BigInteger),
    *(
        Column(f"{figure}_{when}", Exact)
        for figure in ("price", "shares", "divisor")
        for when in ("before", "after")
    ),
    Column("note", Text, nullable=False),
)
snapshots = _table("snapshots", Column("date", Date, primary_key=True), Column("state", LargeBinary))
status = _table(
    "status",
    Column("through", Date),
    Column("stopped", Text, nullable=False),
    Column("manifest", Text, nullable=False),
    Column("checksum", Text, nullable=False),
)
tracking = table(TRACKING, column("application_name", Text), column("notification_id", BigInteger))
"""The eventsourcing library's table: each index by its id, with the position that its rows reflect."""


def attempt(store: Store, query: Select[Any], **parameters: object) -> Sequence[Any]:
    """Run a query, and give no rows if the tables are unusable.

    On PostgreSQL, a savepoint keeps the failure from spoiling an open transaction.
    """
    with store.database.reading() as connection:
        in_server_transaction = connection.in_transaction() and not store.database.path
        try:
            with connection.begin_nested() if in_server_transaction else nullcontext():
                return connection.execute(query, parameters).all()
        except UNUSABLE:
            return []


Cells = Sequence[str | int | bytes | None]
"""A row's values in the order of its table's columns, with dates and decimals as text."""


def cells(values: Iterable[Any]) -> Cells:
    return tuple(
        [
            format(one, "f") if type(one) is Decimal else one.isoformat() if isinstance(one, date) else one
            for one in values
        ]
    )


def insert_all(connection: Connection, into: Table, rows: Sequence[Cells]) -> None:
    """Insert rows that are already in their stored form, which spares the lock the time to convert them."""
    quote, mark = (
        connection.dialect.identifier_preparer.quote,
        "?" if connection.dialect.paramstyle == "qmark" else "%s",
    )
    names, marks = ", ".join(map(quote, into.columns.keys())), ", ".join([mark] * len(into.columns))
    if rows:
        connection.exec_driver_sql(
            f"INSERT INTO {into.name} ({names}) VALUES ({marks})", list(map(tuple, rows))
        )
