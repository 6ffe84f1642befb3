"""Reads a rulebook from TOML, merged over the one that it extends."""

import hashlib
import re
import tomllib
from datetime import date, datetime, time
from decimal import Decimal
from importlib import resources
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

import attrs

from ledger.errors import RefusedError
from ledger.events.base import Source
from ledger.rulebook.schema import WEEKDAYS, Days, Rulebook
from ledger.rulebook.validation import faults
from ledger.shapes import standard
from ledger.wording import listing, nearest

SHIPPED = ("wagr", "solgame", "akgame", "mvbjk", "stream")
_MOST_BYTES = 1 << 20
_EXPECTED: dict[Any, str] = {
    bool: "true or false",
    int: "a whole number from 0 to 1,000,000,000",
    str: "text in quotes",
    Decimal: "a number, not negative",
    standard(date): "a date such as 2024-01-02",
    time: "a time such as 09:30:00",
}


def load_rulebook(name: str | Path) -> tuple[Rulebook, Source]:
    """Reads and validates a shipped rulebook by its name, or a TOML file by its path."""
    shipped = str(name).lower() in SHIPPED and not Path(name).is_file()
    content = _shipped(str(name).lower()) if shipped else _read(Path(name))
    label = f"{str(name).lower()}.toml" if shipped else Path(name).name
    problems: list[str] = []
    rulebook = _build(Rulebook, _settings(content, label), "", problems)
    if problems := problems or faults(rulebook):
        raise RefusedError(listing([f"{label}: {problem}" for problem in problems]))
    return rulebook, Source(label, hashlib.sha256(content).hexdigest())


def _shipped(name: str) -> bytes:
    return resources.files("ledger.rulebook").joinpath("shipped", f"{name}.toml").read_bytes()


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise RefusedError(
            f"Cannot read {path}: {error.strerror}. Give a TOML file, or one of {', '.join(SHIPPED)}."
        ) from None
    if len(content) > _MOST_BYTES:
        raise RefusedError(f"{path.name} is over 1 MB, which no rulebook is. Check the path.")
    return content


def _settings(content: bytes, label: str) -> dict[str, Any]:
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        settings = tomllib.loads(content.decode(encoding), parse_float=Decimal)
    except UnicodeDecodeError:
        raise RefusedError(f"{label} is not UTF-8 text. Save it as UTF-8.") from None
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise RefusedError(f"{label} is not valid TOML: {error}. Fix that line.") from None
    if (parent := settings.pop("extends", None)) is None:
        return settings
    if (parent := str(parent).lower()) not in SHIPPED:
        raise RefusedError(f"{label}: extends names no shipped rulebook. {nearest(parent, SHIPPED)}")
    inherited = _settings(_shipped(parent), parent)
    if "base_divisor" in settings:
        del inherited["base_value"]
    return _merge(inherited, settings)


def _merge(inherited: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """A rulebook's own settings laid over those that it inherits.

    Tables merge key by key. A list, a calendar or a table that names another `rule` replaces the inherited
    one whole.
    """
    merged = inherited | own
    for key, new in own.items():
        old = inherited.get(key)
        if isinstance(old, dict) and isinstance(new, dict) and key not in ("calendar", "business_days"):
            same_rule = new.get("rule", old.get("rule")) == old.get("rule")
            merged[key] = _merge(old, new) if same_rule else new
    return merged


def _build(shape: Any, value: Any, path: str, problems: list[str]) -> Any:
    """Converts a TOML value to the type `shape`, adding every wrong key or value to `problems`."""
    origin, arguments = get_origin(shape), get_args(shape)
    if origin in (Union, UnionType):
        return _build_choice(arguments, value, path, problems)
    if shape is Days and isinstance(value, str):
        return Days() if value.lower() == WEEKDAYS else Days(all=(value.upper(),))
    if origin is Literal:
        if value not in arguments:
            problems.append(f"{path} cannot be {value!r}. {nearest(str(value), map(str, arguments))}")
        return value
    if origin is tuple and isinstance(value, list):
        return tuple(_build(arguments[0], item, f"{path}[{n}]", problems) for n, item in enumerate(value, 1))
    if origin is dict and isinstance(value, dict):
        return {key: _build(arguments[1], item, f"{path}.{key}", problems) for key, item in value.items()}
    if attrs.has(shape) and isinstance(value, dict):
        return _build_table(shape, value, path, problems)
    if (scalar := _scalar(standard(shape), value)) is None:
        expected = "a list" if origin is tuple else _EXPECTED.get(standard(shape), "a table")
        problems.append(f"{path} must be {expected}, not {value}.")
    return scalar


def _build_choice(shapes: tuple[Any, ...], value: Any, path: str, problems: list[str]) -> Any:
    """Converts an optional setting, which `false` clears, or one of several tables told apart by `rule`."""
    if value is False and NoneType in shapes:
        return None
    shapes = tuple(shape for shape in shapes if shape is not NoneType)
    if len(shapes) == 1:
        return _build(shapes[0], value, path, problems)
    rules = {name: shape for shape in shapes for name in get_args(attrs.fields(shape).rule.type)}
    rule = str(value.get("rule", "")) if isinstance(value, dict) else ""
    if rule not in rules:
        problems.append(f"{path}.rule cannot be {rule!r}. {nearest(rule, rules)}")
        return None
    return _build_table(rules[rule], value, path, problems)


def _build_table(shape: Any, table: dict[str, Any], path: str, problems: list[str]) -> Any:
    known, prefix, before = attrs.fields_dict(shape), f"{path}." if path else "", len(problems)
    values = {}
    for key, value in table.items():
        if key in known:
            values[key] = _build(known[key].type, value, prefix + key, problems)
        else:
            choices = [*known, "extends"] if shape is Rulebook else known
            problems.append(f"{prefix}{key} is not a rulebook key. {nearest(key, choices)}")
    for key, setting in known.items():
        if setting.default is attrs.NOTHING and key not in table:
            problems.append(f"{prefix}{key} is missing. Add it.")
    return shape(**values) if len(problems) == before else None


def _scalar(shape: Any, value: Any) -> Any:
    """A single TOML value as the type `shape`, or None if it is of another type or out of range."""
    if shape is Decimal and type(value) in (int, Decimal):
        number = Decimal(value)
        return number if number.is_finite() and number >= 0 and abs(number.adjusted()) <= 30 else None
    if shape is standard(date) and isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value):
        try:
            return date.fromisoformat(value)
        except ValueError:
            return None
    if shape is int:
        return value if type(value) is int and 0 <= value <= 10**9 else None
    if isinstance(value, datetime):
        return None
    return value if shape in _EXPECTED and isinstance(value, shape) else None
