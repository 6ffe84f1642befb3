"""Opens a ledger so that every connection to it refuses to write."""

from typing import Any

from sqlalchemy import event

from ledger.store import Store


def open_read_only(location: str) -> Store:
    store = Store(location)

    @event.listens_for(store.database.engine, "connect")
    def forbid_writing(connection: Any, _: object) -> None:
        if store.database.path:
            connection.execute("PRAGMA query_only = ON")
        else:
            # The driver's own switch acts only on transactions that it begins, and readers begin none.
            connection.execute("SET default_transaction_read_only = on")
            connection.commit()

    return store
