"""What a fact said and what it says now, in words that show the difference."""

from typing import Any

from attrs import asdict

from ledger.events.base import Fact
from ledger.events.composition import Basket, BasketLine
from ledger.events.governance import Rules
from ledger.wording import as_text
from replay.descriptions import terms


def contrast(old: Fact | None, new: Fact | None) -> tuple[str, str]:
    """Of a basket or a rulebook that replaces another, only the lines or settings that differ."""
    if isinstance(old, Basket | Rules) and isinstance(new, Basket | Rules):
        was, now = _parts(old), _parts(new)
        names = [name for name in was | now if was.get(name) != now.get(name)]
        before, after = (
            "; ".join(f"{name} {side.get(name) or 'none'}" for name in names) for side in (was, now)
        )
        return before, after
    return (terms(old) or "recorded") if old else "not recorded", (
        terms(new) or "recorded"
    ) if new else "withdrawn"


def line_terms(line: BasketLine) -> str:
    values = asdict(line).items()
    return ", ".join(
        f"{name} {value:f}" for name, value in values if name != "security" and value is not None
    )


def _parts(fact: Basket | Rules) -> dict[str, str]:
    if isinstance(fact, Rules):
        return _settings(asdict(fact.rulebook)) | {"announced": as_text(fact.announced)}
    lines = {f"{line.security}:": line_terms(line) for line in fact.lines}
    return lines | {"weight_date": as_text(fact.weight_date), "reserves": as_text(fact.reserves)}


def _settings(value: Any, path: str = "") -> dict[str, str]:
    if isinstance(value, list | tuple) and any(isinstance(item, dict) for item in value):
        value = dict(enumerate(value, 1))
    if not isinstance(value, dict):
        return {path.removeprefix("."): as_text(value)}
    return {
        name: text for key, item in value.items() for name, text in _settings(item, f"{path}.{key}").items()
    }
