"""Tells whoever is watching how far a long piece of work has come. No result depends on it."""

from collections.abc import Callable
from contextvars import ContextVar

watcher: ContextVar[Callable[[str, object], None] | None] = ContextVar("watcher", default=None)


def reached(work: str, point: object) -> None:
    """Report a step, such as "Calculating WAGR" and the day."""
    if report := watcher.get():
        report(work, point)
