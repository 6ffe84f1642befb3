"""How the versions of one rulebook bear on each other."""

from typing import Any

from attrs import NOTHING, asdict, evolve, fields, has

from ledger.rulebook.schema import Rulebook
from ledger.wording import flat_settings


def changed_foundations(old: Rulebook, new: Rulebook) -> list[str]:
    """The settings that differ, among those that every version of a rulebook must share.

    A series keeps its ticker, currency, return type and base. How it is taxed and reinvests can be amended.
    """
    keys = [
        key
        for key in ("base_date", "base_value", "base_divisor", "method")
        if getattr(old, key) != getattr(new, key)
    ]
    was, now = ([evolve(one, tax_table="", reinvest=None) for one in rules.series] for rules in (old, new))
    return keys + ["series"] * (was != now)


def differing(old: Rulebook, new: Rulebook) -> dict[str, tuple[str, str]]:
    """Each setting that differs, by its dotted name, with its two values. One that is not set is "none"."""
    was, now = (dict(flat_settings(asdict(rules))) for rules in (old, new))
    return {k: (was.get(k, "none"), now.get(k, "none")) for k in was | now if was.get(k) != now.get(k)}


def carried_into(later: Any, old: Any, new: Any) -> Any:
    """A later version, with each change from `old` to `new` that it had not itself decided on.

    Say the fee goes from 0.36 to 0.0036. A later version that changed only the rounding still has 0.36, and
    gets 0.0036. One that set the fee to 0.005 keeps that. A list of names gains and loses the same ones.
    """
    if later == old:
        return new
    if isinstance(later, dict) and isinstance(old, dict) and isinstance(new, dict):
        merged = {
            key: carried_into(*(side.get(key, NOTHING) for side in (later, old, new))) for key in later | new
        }
        return {key: value for key, value in merged.items() if value is not NOTHING}
    if all(isinstance(side, tuple) and all(isinstance(n, str) for n in side) for side in (later, old, new)):
        kept = [name for name in later if name in new or name not in old]
        return (*kept, *(name for name in new if name not in old and name not in later))
    if has(type(later)) and type(later) is type(old) is type(new):
        names = (setting.name for setting in fields(type(later)))
        return evolve(
            later, **{n: carried_into(*(getattr(side, n) for side in (later, old, new))) for n in names}
        )
    return later
