"""JSON Schema for the results that the API gives, so that the API's description cannot drift."""

from collections.abc import Mapping
from datetime import date, datetime, time
from decimal import Decimal
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from ledger.events.verdicts import Candidate, CandidateList
from replay.output.formats import columns_of

_SCALARS: dict[object, dict[str, str]] = {
    Any: {},
    NoneType: {"type": "null"},
    bool: {"type": "boolean"},
    int: {"type": "integer"},
    str: {"type": "string"},
    Decimal: {"type": "string", "format": "decimal"},
    date: {"type": "string", "format": "date"},
    datetime: {"type": "string", "format": "date-time"},
    time: {"type": "string"},
}


def schema(shape: Any) -> dict[str, Any]:
    origin, members = get_origin(shape), get_args(shape)
    if shape in _SCALARS:
        return dict(_SCALARS[shape])
    if origin is Literal:
        return {"enum": list(members)}
    if origin in (Union, UnionType):
        return {"anyOf": [schema(member) for member in members]}
    if origin and issubclass(origin, Mapping):
        return {"type": "object", "additionalProperties": schema(members[1])}
    if origin:
        items = [schema(member) for member in members if member is not ...]
        return {"type": "array", "items": {"anyOf": items} if items[1:] else items[0]}
    if shape is CandidateList:
        return schema(list[Candidate])
    hints, names = get_type_hints(shape), columns_of(shape)
    properties = {name: schema(hints[name]) for name in names}
    return {"type": "object", "title": shape.__name__, "properties": properties, "required": names}
