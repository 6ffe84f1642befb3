"""Reads a rulebook and its dated versions from TOML, merged over the one that it extends."""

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
from ledger.rulebook.review.screens import Category
from ledger.rulebook.schema import WEEKDAYS, Days, Rulebook
from ledger.rulebook.validation import faults
from ledger.rulebook.versions import changed_foundations
from ledger.shapes import standard
from ledger.wording import listing, nearest

SHIPPED = ("wagr", "solgame", "akgame", "mvbjk", "stream")
_STANDARD = {"actions": {"rights_disadvantage": True}}
"""The standard treatments that are stored with a rulebook, because earlier ones were recorded without."""
_MOST_BYTES = 1 << 20
_EXPECTED: dict[Any, str] = {
    bool: "true or false",
    int: "a whole number from 0 to 1,000,000,000",
    str: "text in quotes",
    Decimal: "a number, not negative",
    standard(date): "a date such as 2024-01-02",
    time: "a time such as 09:30:00",
}


@attrs.frozen
class RulebookText:
    """What one TOML file gives: the rules from each date. The first date is `date.min`."""

    versions: dict[date, Rulebook]
    source: Source
    is_shipped: bool

    def on(self, day: date = date.max) -> Rulebook:
        return self.versions[max(start for start in self.versions if start <= day)]

    def after(self, day: date) -> dict[date, Rulebook]:
        return {start: rules for start, rules in self.versions.items() if start > day}

    def starting(self, base_date: date) -> "RulebookText":
        versions = {day: attrs.evolve(rules, base_date=base_date) for day, rules in self.versions.items()}
        return _checked(attrs.evolve(self, versions=versions), [])

    def based_as(self, recorded: Rulebook) -> "RulebookText":
        """The text on the base date, levels and divisors from which a recorded index started."""
        bases = {one.ticker: one for one in recorded.series}

        def based(own: Any, other: Any) -> Any:
            return attrs.evolve(own, base_value=other.base_value, base_divisor=other.base_divisor)

        versions = {
            day: attrs.evolve(
                based(rules, recorded),
                series=tuple(based(one, bases.get(one.ticker, one)) for one in rules.series),
            )
            for day, rules in self.versions.items()
        }
        return attrs.evolve(self, versions=versions).starting(recorded.base_date)


def read_rulebook(name: str | Path) -> RulebookText:
    """Reads and validates a shipped rulebook by its name, or a TOML file by its path."""
    shipped = str(name).lower() in SHIPPED and not Path(name).is_file()
    content = _shipped(str(name).lower()) if shipped else _read(Path(name))
    label = f"{str(name).lower()}.toml" if shipped else Path(name).name
    problems, versions = list[str](), dict[date, Rulebook]()
    for day, settings in sorted(_dated_settings(content, label).items()):
        rulebook = _build(Rulebook, settings, "", problems)
        if not problems and rulebook not in list(versions.values())[-1:]:
            versions[day] = with_segments(rulebook)
    return _checked(
        RulebookText(versions, Source(label, hashlib.sha256(content).hexdigest()), shipped), problems
    )


def _checked(text: RulebookText, problems: list[str]) -> RulebookText:
    problems = problems or [fault for rules in text.versions.values() for fault in faults(rules)]
    if not problems:
        changed = (key for rules in text.versions.values() for key in changed_foundations(rules, text.on()))
        problems = [f"an [[earlier]] table cannot change {key}. Remove it there." for key in changed]
        problems += ["an [[earlier]] table cannot change id."] * (
            len({r.id for r in text.versions.values()}) > 1
        )
    if problems:
        raise RefusedError(listing([f"{text.source.name}: {problem}" for problem in dict.fromkeys(problems)]))
    return text


def with_segments(rulebook: Rulebook) -> Rulebook:
    """A rulebook that lists the segments of the exchanges that it screens by, unless it gives them itself."""
    if not (review := rulebook.review) or review.segments is not None:
        return rulebook
    screens = [one for one in review.screens.values() if isinstance(one, Category)]
    named = {mic.upper() for one in screens if one.rule == "exchange" for mic in one.allow + one.deny}
    if any(one.rule == "listing_country" for one in screens):
        named.update(
            mic for table in (review.markets, review.more_markets) for own in table.values() for mic in own
        )
    if not named:
        return rulebook
    from iso10383 import MIC

    segments: dict[str, tuple[str, ...]] = {}
    for market in sorted((member.value for member in MIC), key=lambda market: market.mic):
        if (operator := market.operating_mic) and operator.mic in named and operator.mic != market.mic:
            segments[operator.mic] = (*segments.get(operator.mic, ()), market.mic)
    return attrs.evolve(
        rulebook, review=attrs.evolve(review, segments=dict(sorted(segments.items())) or None)
    )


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


def _dated_settings(content: bytes, label: str) -> dict[date, dict[str, Any]]:
    """A file's settings from each date. Its own settings go before those of every inherited version."""
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        settings = tomllib.loads(content.decode(encoding), parse_float=Decimal)
    except UnicodeDecodeError:
        raise RefusedError(f"{label} is not UTF-8 text. Save it as UTF-8.") from None
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise RefusedError(f"{label} is not valid TOML: {error}. Fix that line.") from None
    parent, own = settings.pop("extends", None), _versions(settings, label)
    if parent is None:
        return {day: _merge(_STANDARD, settings) for day, settings in own.items()}
    if (parent := str(parent).lower()) not in SHIPPED:
        raise RefusedError(f"{label}: extends names no shipped rulebook. {nearest(parent, SHIPPED)}")
    inherited, merged = _dated_settings(_shipped(parent), parent), {}
    for day in {*own, *inherited}:
        old, new = (side[max(start for start in side if start <= day)] for side in (inherited, own))
        merged[day] = _merge(old | {"base_value": False} if "base_divisor" in new else old, new)
    return merged


def _versions(settings: dict[str, Any], label: str) -> dict[date, dict[str, Any]]:
    """A file's settings are the latest. Each [[earlier]] table changes them for the days `before` it."""
    tables, earlier = settings.pop("earlier", []), dict[date, Any]()
    for table in tables if isinstance(tables, list) else [None]:
        day = _scalar(standard(date), table.pop("before", None)) if isinstance(table, dict) else None
        if day is None or day in earlier or not 1900 <= day.year <= 2200:
            raise RefusedError(
                f"{label}: give each [[earlier]] table its own date, as in before = 2024-01-02."
            )
        earlier[day] = table
    versions = {}
    for day in sorted(earlier, reverse=True):
        versions[day], settings = settings, _merge(settings, earlier[day])
    return versions | {date.min: settings}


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
        kept = (key for key in value if value[key] is not False or NoneType in get_args(arguments[1]))
        return {key: _build(arguments[1], value[key], f"{path}.{key}", problems) for key in kept}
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
        if key in known and value is False and known[key].default in ("", (), 0):
            continue  # `false` clears a setting that is empty by default.
        if key in known:
            values[key] = _build(known[key].type, value, prefix + key, problems)
        else:
            choices = [*known, "extends", "earlier"] if shape is Rulebook else known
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
