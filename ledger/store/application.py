"""The eventsourcing application: one stream, a cattrs mapper, and the SQLAlchemy process recorder."""

from typing import Any, cast
from uuid import UUID

from attrs import frozen
from eventsourcing.application import Application
from eventsourcing.persistence import JSONTranscoder, Mapper, StoredEvent
from eventsourcing.utils import Environment, EnvType
from eventsourcing_sqlalchemy.datastore import SQLAlchemyDatastore
from eventsourcing_sqlalchemy.recorders import SQLAlchemyProcessRecorder
from sqlalchemy import Connection
from sqlalchemy.orm import Session

from ledger.entry import Row, Stamp, chained_row
from ledger.events.base import Event
from ledger.progress import reached
from ledger.store.schema import EVENTS, TRACKING

STREAM = UUID(int=1)


@frozen
class Stamped:
    """An event that is about to be appended, with its position and its stamp."""

    originator_version: int
    event: Event
    stamp: Stamp
    originator_id: UUID = STREAM


class ChainMapper(Mapper[UUID]):
    """Stores each event under its registered topic, linked to the one before it."""

    def __init__(self, previous: str) -> None:
        super().__init__(JSONTranscoder())
        self.previous = previous

    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        reached("Recording", f"event {domain_event.originator_version}")
        row = chained_row(
            domain_event.originator_version, domain_event.event, domain_event.stamp, self.previous
        )
        self.previous = row.hash
        return stored(row)

    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        entry = Row(stored_event.originator_version, stored_event.topic, stored_event.state).entry()
        return Stamped(entry.position, entry.event, entry.stamp)


def stored(row: Row) -> StoredEvent:
    return StoredEvent(STREAM, row.position, row.topic, row.state)


class LedgerApplication(Application[UUID]):
    """The library's application, made for one transaction on a connection that already holds the lock.

    Given an SQLAlchemy `Session`, the library neither commits nor uses its module-global transaction, through
    which a save to one ledger could land in another.
    """

    mapper: ChainMapper
    recorder: SQLAlchemyProcessRecorder

    def __init__(self, connection: Connection, previous: str) -> None:
        self.session, self._previous = Session(connection), previous
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        """Gives no settings, since the library would otherwise read them from environment variables."""
        return Environment(name, {})

    def construct_mapper(self) -> ChainMapper:
        return ChainMapper(self._previous)

    def construct_recorder(self) -> SQLAlchemyProcessRecorder:
        datastore = SQLAlchemyDatastore(session=cast(Any, self.session))
        return SQLAlchemyProcessRecorder(datastore, events_table_name=EVENTS, tracking_table_name=TRACKING)
