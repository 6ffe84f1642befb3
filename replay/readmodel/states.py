"""A calculation's state as bytes. It keeps each decimal's spelling and each table's order."""

import json
import zlib
from datetime import date
from decimal import Decimal
from operator import attrgetter

from attrs import evolve
from cattrs import Converter

from ledger.shapes import standard
from projections.calculation import State
from projections.companies.member import Member

SHAPE = 3
"""Raise it when `State` gains a field, so that snapshots which lack the field are not resumed from."""

_converter = Converter(forbid_extra_keys=True, detailed_validation=False)
_converter.register_unstructure_hook(Decimal, str)
_converter.register_structure_hook(Decimal, lambda text, _: Decimal(text))
_converter.register_unstructure_hook(standard(date), lambda day: day.isoformat())
_converter.register_structure_hook(standard(date), lambda text, _: date.fromisoformat(text))
_COMPACT = json.JSONEncoder(separators=(",", ":"))
_TERMS = attrgetter("currency", "shares", "since", "free_float", "cap_factor")
_RARER_TERMS = attrgetter("notional", "count", "float_decided", "basket_float", "issued")
_NONE_OF_THEM = _RARER_TERMS(Member("", Decimal(0), date.min))


def packed(state: State) -> bytes:
    """An index's series mostly hold the same lines, so each line is listed once and cited by its number."""
    lines, numbers = dict[str, int](), dict[int, int]()
    for member in (member for book in state.books.values() for member in book.members.values()):
        if id(member) not in numbers:
            numbers[id(member)] = lines.setdefault(_text(member), len(lines))
    held = {
        t: {name: numbers[id(one)] for name, one in book.members.items()} for t, book in state.books.items()
    }
    rest = evolve(state, books={ticker: evolve(book, members={}) for ticker, book in state.books.items()})
    return zlib.compress(_COMPACT.encode([_converter.unstructure(rest), list(lines), held]).encode(), 1)


def unpacked(stored: bytes) -> State | None:
    """The stored state, or None if it has another shape, as an earlier build of this version may leave."""
    try:
        rest, texts, held = json.loads(zlib.decompress(stored))
        state, lines = _converter.structure(rest, State), list(map(_member, texts))
        for ticker, book in state.books.items():
            book.members = {name: lines[number] for name, number in held[ticker].items()}
    except Exception:
        return None
    return state


def _text(member: Member) -> str:
    if _RARER_TERMS(member) == _NONE_OF_THEM:
        return " ".join(map(str, _TERMS(member)))
    return _COMPACT.encode(_converter.unstructure(member))


def _member(text: str) -> Member:
    if text.startswith("{"):
        return _converter.structure(json.loads(text), Member)
    currency, shares, since, free_float, cap_factor = text.split(" ")
    return Member(
        currency, Decimal(shares), date.fromisoformat(since), Decimal(free_float), Decimal(cap_factor)
    )
