"""A calculation's state as bytes. It keeps each decimal's spelling and each table's order."""

import json
import zlib
from datetime import date
from decimal import Decimal

from cattrs import Converter

from ledger.shapes import standard
from projections.calculation import State

SHAPE = 2
"""Raise it when `State` gains a field, so that snapshots which lack the field are not resumed from."""

_converter = Converter(forbid_extra_keys=True, detailed_validation=False)
_converter.register_unstructure_hook(Decimal, str)
_converter.register_structure_hook(Decimal, lambda text, _: Decimal(text))
_converter.register_unstructure_hook(standard(date), lambda day: day.isoformat())
_converter.register_structure_hook(standard(date), lambda text, _: date.fromisoformat(text))


def packed(state: State) -> bytes:
    return zlib.compress(json.dumps(_converter.unstructure(state), separators=(",", ":")).encode(), 1)


def unpacked(stored: bytes) -> State | None:
    """The stored state, or None if it has another shape, as an earlier build of this version may leave."""
    try:
        return _converter.structure(json.loads(zlib.decompress(stored)), State)
    except Exception:
        return None
