"""Every event class, by its stored topic. A module of events is imported once it may be needed."""

from functools import cache
from importlib import import_module
from typing import Any

import ledger.events
from ledger.errors import StoreError
from ledger.events.base import DELIVERIES, TOPICS, Delivery, Event


@cache
def _import_all() -> None:
    from pkgutil import iter_modules

    for module in iter_modules(ledger.events.__path__):
        import_module(f"ledger.events.{module.name}")


def event_class(topic: str) -> type[Event]:
    if topic not in TOPICS and topic not in topics():
        raise StoreError(
            f"The ledger holds an event of an unknown kind, {topic!r}. "
            "If a newer version wrote it, upgrade index-ledger. Otherwise run: index-ledger verify"
        )
    return TOPICS[topic]


def topics() -> list[str]:
    """Every stored topic that this version can read."""
    _import_all()
    return sorted(TOPICS)


def deliveries() -> dict[str, type[Delivery[Any]]]:
    """The event class that delivers each kind of fact."""
    _import_all()
    return DELIVERIES
