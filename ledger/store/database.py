"""Connections to SQLite and PostgreSQL, and the lock under which a ledger is written."""

import re
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import URL, Connection, Engine, QueuePool, create_engine, make_url
from sqlalchemy.exc import ArgumentError

from ledger.errors import RefusedError, StoreError
from ledger.store.failures import driver_error, explanation

WAIT_SECONDS = 30.0
_LONGEST_WAIT = 86_400
_CONNECT_SECONDS = 10
_POSTGRES = re.compile(r"postgres(ql)?(\+\w+)?://", re.IGNORECASE)
_LIKE_A_SERVER = re.compile(r"://|^postgres(ql)?(\+\w+)?:|(^|\s)(password|dbname)\s*=", re.IGNORECASE)
_URL_FORM = "postgresql://USER@HOST:PORT/DATABASE"
_DURABLE = (
    "SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'"
)


class Database:
    """A connection pool for one ledger, in a SQLite file or on a PostgreSQL server.

    `name` is its address for messages, and `shareable` its address for other machines. Only `location` can
    hold a password.
    """

    def __init__(self, location: str | Path, wait: float = WAIT_SECONDS, *, create: bool = False) -> None:
        if not 0 <= wait <= _LONGEST_WAIT:
            raise RefusedError(f"The wait for a busy ledger is {wait:g}. Give 0 to {_LONGEST_WAIT} seconds.")
        self.location, self.wait = str(location), wait
        self.path: Path | None = None
        self._secrets: list[str] = []
        self._thread = threading.local()
        if _POSTGRES.match(self.location.strip()):
            self.engine = self._postgres(_url(self.location.strip()))
        elif _LIKE_A_SERVER.search(path := self.location.removeprefix("sqlite:///")):
            raise RefusedError(f"A ledger is a SQLite path, or a URL of the form {_URL_FORM}. Check --db.")
        else:
            self.engine = self._sqlite(Path(path), create)

    def _sqlite(self, path: Path, create: bool) -> Engine:
        self.path, self.name = path, str(path)
        self.location = self.shareable = str(path.absolute())
        if path.is_dir():
            raise RefusedError(f"{path} is a folder. Name the ledger's file, such as {path / 'ledger.db'}")
        if create and not path.parent.is_dir():
            raise RefusedError(f"There is no folder {path.parent} to hold {path.name}. Make it first.")
        if not create and not path.exists():
            raise RefusedError(
                f"There is no ledger at {path}. Give --db, or create one with: index-ledger init"
            )
        uri = f"{path.absolute().as_uri()}?mode={'rwc' if create else 'rw'}"

        def connect() -> sqlite3.Connection:
            # With no isolation level, the driver begins no transaction of its own before `writing` locks.
            return sqlite3.connect(uri, self.wait, isolation_level=None, check_same_thread=False, uri=True)

        return create_engine("sqlite://", creator=connect, poolclass=QueuePool, max_overflow=-1)

    def _postgres(self, url: URL) -> Engine:
        hidden = [key for key in url.query if "password" in key.lower()]
        given = [url.password, *(value for key in hidden for value in url.normalized_query[key])]
        self._secrets = [secret for secret in given if secret]
        bare = URL.create("postgresql", None, None, url.host, url.port, url.database)
        self.name = bare.render_as_string()
        with_user = bare.set(username=url.username, query=url.query)
        self.shareable = with_user.difference_update_query(hidden).render_as_string()
        settings = {"connect_timeout": _CONNECT_SECONDS, "application_name": "index-ledger"}
        try:
            return create_engine(
                url.set(drivername="postgresql+psycopg"),
                connect_args={key: value for key, value in settings.items() if key not in url.query},
                isolation_level="AUTOCOMMIT",
                max_overflow=-1,
                use_native_hstore=False,
            )
        except ImportError:
            raise RefusedError("PostgreSQL needs an extra: pip install 'index-ledger[postgres]'") from None
        except ArgumentError:
            raise RefusedError(f"The hosts or ports of {self.name} are not valid. Give {_URL_FORM}") from None

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection to read on. A writer gets its own, or SQLite would have it wait for its own lock."""
        if writing := getattr(self._thread, "writing", None):
            with self.explaining("Nothing was recorded in"):
                yield writing
        else:
            with self.explaining("Cannot read"), self.engine.connect() as connection:
                yield connection

    @contextmanager
    def writing(self, lock: str) -> Iterator[Connection]:
        """A transaction that locks before it reads, so that what it validates still holds at the commit."""
        with self.explaining("Nothing was recorded in"), self.engine.connect() as connection:
            self._begin(connection, lock)
            self._thread.writing = connection
            try:
                yield connection
            finally:
                self._thread.writing = None
            self._commit(connection)

    def _begin(self, connection: Connection, lock: str) -> None:
        if self.path:
            # A commit is the removal of the journal, which only these settings see onto the disk.
            statements = ["PRAGMA synchronous = EXTRA", "PRAGMA fullfsync = ON", "BEGIN IMMEDIATE"]
        else:
            # Under a stricter default, a writer that had waited would not see what the one before it wrote.
            connection.execution_options(isolation_level="READ COMMITTED")
            statements = [f"SET LOCAL lock_timeout = {max(1, round(self.wait * 1000))}", _DURABLE, lock]
        for statement in statements:
            connection.exec_driver_sql(statement)

    def _commit(self, connection: Connection) -> None:
        if self.path:
            connection.commit()
            return
        # PostgreSQL answers the commit of a failed transaction with a silent rollback, but refuses a query.
        connection.exec_driver_sql("SELECT 1")
        doubt = (
            " All of it was recorded, or none of it. "
            "See which with: index-ledger log --limit 1, and repeat the command if need be."
        )
        with self.explaining("The commit was not confirmed by", doubt):
            connection.commit()

    @contextmanager
    def explaining(self, outcome: str, sequel: str = "") -> Iterator[None]:
        """Turns a driver's error into a `StoreError`: the outcome, the ledger, the cause and the sequel."""
        try:
            yield
        except Exception as error:
            if not (cause := driver_error(error)):
                raise
            raise StoreError(f"{outcome} {self.name}: {explanation(cause, self._secrets)}{sequel}") from None

    def close(self) -> None:
        self.engine.dispose()


def _url(location: str) -> URL:
    """Parses a PostgreSQL URL. A refusal never quotes it, as a malformed URL can have a password anywhere."""
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        raise RefusedError(f"The ledger's URL is not valid. Give it in the form {_URL_FORM}") from None
    plain = (url.host or "") + (url.database or "") + "".join(url.query)
    if location.count("@") > 1 or re.search("[@=&;]", plain) or "password=" in (url.username or ""):
        raise RefusedError(
            f"The ledger's URL is ambiguous. Give it in the form {_URL_FORM}, "
            "with %40 for any @ in a name or a password, or put the password in PGPASSWORD."
        )
    return url
