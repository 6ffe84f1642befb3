"""Finds the standard library's date type behind an annotation, even under a frozen clock."""

from typing import Any


def standard(shape: Any) -> Any:
    """The standard library's `date` or `datetime` for a subclass of it. Any other type is unchanged.

    Clock-freezing libraries swap both for subclasses, in the modules imported so far. Modules here are
    imported on demand, so two of them can hold different classes under one name.
    """
    bases = getattr(shape, "__mro__", ())
    return next((base for base in bases if base.__module__ == "datetime"), shape)
