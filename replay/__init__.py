"""What people do with the ledger and its projections. `Ledger` is the Python API."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ledger.intake import ReadOptions
    from replay.api import Ledger

__all__ = ["Ledger", "ReadOptions"]


def __getattr__(name: str) -> object:
    """Import the API on first use, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'replay' has no attribute {name!r}")
    return getattr(import_module("replay.api"), name)
