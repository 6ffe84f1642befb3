"""Writes rules as the TOML that `adopt` reads."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Any

import tomli_w
from attrs import asdict

from ledger.rulebook.review.markets import MARKETS
from ledger.rulebook.schema import WEEKDAYS, Rulebook

_CALENDARS = ("calendar", "business_days")


def as_toml(versions: Mapping[date, Rulebook]) -> str:
    """The last of these versions in full, and an [[earlier]] table for each of the others."""
    settings = {day: _settings(rules) for day, rules in sorted(versions.items())}
    earlier = [{"before": day} | _changes(new, old) for (_, old), (day, new) in pairwise(settings.items())]
    latest = _without_blanks(settings[max(settings)])
    if (review := latest.get("review")) and review["markets"] == MARKETS:
        del review["markets"]
    return tomli_w.dumps(latest | ({"earlier": earlier[::-1]} if earlier else {}))


def _settings(rules: Rulebook) -> dict[str, Any]:
    settings = asdict(rules, value_serializer=lambda _, __, value: _whole(value))
    for key in (key for key in _CALENDARS if settings[key] and not any(settings[key].values())):
        settings[key] = WEEKDAYS
    settings["actions"]["rights_disadvantage"] = bool(rules.actions.rights_disadvantage)
    if review := settings["review"]:
        review["screens"] = {name: screen or False for name, screen in review["screens"].items()}
    return settings


def _whole(value: Any) -> Any:
    """A whole number as an integer, so that 1000 is not written as 1000.0."""
    return int(value) if isinstance(value, Decimal) and value == value.to_integral_value() else value


def _without_blanks(value: Any) -> Any:
    """Settings without those that are not set. An empty list stays, as its default may not be empty."""
    if isinstance(value, dict):
        return {key: _without_blanks(item) for key, item in value.items() if item not in (None, "", {})}
    return list(map(_without_blanks, value)) if isinstance(value, list | tuple) else value


def _changes(later: dict[str, Any], earlier: dict[str, Any]) -> dict[str, Any]:
    """What must be laid over the later settings to give the earlier ones. `false` clears a setting."""
    found: dict[str, Any] = {}
    for key, old in earlier.items():
        if old == (new := later.get(key)):
            continue
        merges = isinstance(old, dict) and isinstance(new, dict) and old.get("rule") == new.get("rule")
        if isinstance(new, dict) and merges and key not in _CALENDARS:
            found[key] = _changes(new, dict.fromkeys(new, False) | old)
        else:
            found[key] = False if old is None else _without_blanks(old)
    return found
