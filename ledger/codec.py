"""Turns events into canonical JSON and back, coercing nothing."""

import json
import re
from collections.abc import Callable
from datetime import UTC, date, datetime, time
from decimal import Decimal
from functools import lru_cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin

import attrs
from cattrs import Converter
from cattrs.gen import make_dict_structure_fn, make_dict_unstructure_fn, override

from ledger.events.base import Event
from ledger.events.columns import plain
from ledger.events.registry import event_class
from ledger.events.reviews import ReviewRecorded
from ledger.events.verdicts import Candidate, CandidateList, Columns
from ledger.shapes import standard

_DECIMAL = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_ENCODER = json.JSONEncoder(sort_keys=True, separators=(",", ":"), allow_nan=False)


def canonical(document: object) -> bytes:
    """A document as the bytes that are stored and hashed: JSON with sorted keys, no spaces and only ASCII."""
    return _ENCODER.encode(document).encode("ascii")


def timestamp(moment: datetime) -> str:
    """A moment as it is stored, in UTC to the microsecond: 2024-03-05T21:00:00.000000Z."""
    return moment.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="microseconds") + "Z"


def _exactly(expected: type) -> Callable[[Any, Any], Any]:
    def structure(value: Any, _: Any) -> Any:
        if type(value) is not expected:
            raise TypeError(f"{value!r} is not of type {expected.__name__}")
        return value

    return structure


def _decimal(value: Any, _: Any) -> Decimal:
    if not _DECIMAL.fullmatch(value):
        raise ValueError(f"{value!r} is not a plain decimal")
    return Decimal(value)


@lru_cache(maxsize=1 << 14)
def _day(value: str) -> date:
    day = date.fromisoformat(value)
    if day.isoformat() != value:
        raise ValueError(f"{value!r} is not a date in the form YYYY-MM-DD")
    return day


def _is_attrs_class(shape: Any) -> bool:
    cls: Any = get_origin(shape) or shape
    return attrs.has(cls)


def _without_empty_defaults(shape: Any, **overrides: Any) -> Callable[[Any], Any]:
    """Only an empty default is left out, so a stored setting never depends on a later version's default."""
    fields = attrs.fields(get_origin(shape) or shape)
    omitted: dict[str, Any] = {
        field.name: override(omit_if_default=True) for field in fields if field.default in (None, "", ())
    }
    return make_dict_unstructure_fn(shape, converter, **omitted | overrides)


def _rules(shape: Any) -> dict[str, Any]:
    """Each member of a union of settings classes, by the names that its `rule` can take. Else empty."""
    members: list[Any] = [member for member in get_args(shape) if member is not NoneType]
    if get_origin(shape) not in (Union, UnionType) or len(members) < 2 or not all(map(attrs.has, members)):
        return {}
    return {name: member for member in members for name in get_args(attrs.fields(member).rule.type)}


def _by_rule(shape: Any) -> Callable[[Any, Any], Any]:
    rules = _rules(shape)
    return lambda value, _: None if value is None else converter.structure(value, rules[value["rule"]])


def _tagged(event: Event) -> dict[str, Any]:
    return {"topic": event.TOPIC, "event": converter.unstructure(event)}


def _is_review(shape: Any) -> bool:
    return isinstance(shape, type) and issubclass(shape, ReviewRecorded)


def _reading_reviews(shape: Any) -> Callable[[Any, Any], Any]:
    """A review has its candidates in `columns`, or whole in `candidates`, as release 1 stored them."""
    structure = make_dict_structure_fn(
        shape, converter, candidates=override(struct_hook=lambda listed, _: listed)
    )

    def read(value: Any, _: Any) -> Any:
        fields = dict(value)
        if "candidates" in fields:
            listed = CandidateList.of(converter.structure(fields["candidates"], tuple[Candidate, ...]))
            listed.is_stored_in_full = True
        else:
            listed = CandidateList(converter.structure(fields.pop("columns", {}), Columns))
        return structure(fields | {"candidates": listed}, shape)

    return read


def _writing_reviews(shape: Any) -> Callable[[Any], Any]:
    unstructure = _without_empty_defaults(shape, candidates=override(omit=True))

    def write(review: ReviewRecorded) -> Any:
        listed = review.candidates
        name, stored = (
            ("candidates", list(listed)) if listed.is_stored_in_full else ("columns", listed.columns)
        )
        return unstructure(review) | ({name: converter.unstructure(stored)} if listed else {})

    return write


converter = Converter(forbid_extra_keys=True, detailed_validation=False)
converter.register_unstructure_hook_factory(_is_attrs_class, lambda shape: _without_empty_defaults(shape))
for _scalar in (str, int, bool):
    converter.register_structure_hook(_scalar, _exactly(_scalar))
converter.register_structure_hook(Decimal, _decimal)
converter.register_structure_hook(
    Decimal | None, lambda value, _: None if value is None else _decimal(value, _)
)
converter.register_unstructure_hook(Decimal, plain)
converter.register_structure_hook(standard(date), lambda value, _: _day(value))
converter.register_unstructure_hook(standard(date), lambda day: day.isoformat())
converter.register_structure_hook(standard(datetime), lambda value, _: datetime.fromisoformat(value))
converter.register_unstructure_hook(standard(datetime), timestamp)
converter.register_structure_hook(time, lambda value, _: time.fromisoformat(value))
converter.register_unstructure_hook(time, lambda moment: moment.isoformat())
converter.register_structure_hook_factory(lambda shape: bool(_rules(shape)), _by_rule)
converter.register_unstructure_hook_func(lambda shape: shape is Event, _tagged)
converter.register_structure_hook_func(
    lambda shape: shape is Event,
    lambda value, _: converter.structure(value["event"], event_class(value["topic"])),
)


converter.register_structure_hook_factory(_is_review, _reading_reviews)
converter.register_unstructure_hook_factory(_is_review, _writing_reviews)
