"""The log in a database: appended through the eventsourcing library, and read by day and topic."""

from ledger.store.draft import Draft
from ledger.store.store import Store
from ledger.store.transaction import Transaction
from ledger.store.workers import Workers

__all__ = ["Draft", "Store", "Transaction", "Workers"]
