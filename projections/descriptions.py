"""Describes a fact before and after a change, in words that show the difference."""

from attrs import asdict

from ledger.events.base import Fact
from ledger.events.composition import Basket, BasketLine
from ledger.events.governance import Rules
from ledger.wording import as_text, flat_settings


def contrast(old: Fact | None, new: Fact | None) -> tuple[str, str]:
    """The old fact and its replacement in words.

    Where a basket or a rulebook replaces another, only the lines or settings that differ are given.
    """
    if isinstance(old, Basket | Rules) and isinstance(new, Basket | Rules):
        was, now = _parts(old), _parts(new)
        names = [name for name in was | now if was.get(name) != now.get(name)]
        before, after = (
            "; ".join(f"{name} {side.get(name) or 'none'}" for name in names) for side in (was, now)
        )
        return before, after
    before = (old.describe() or "recorded") if old else "not recorded"
    return before, (new.describe() or "recorded") if new else "withdrawn"


def line_terms(line: BasketLine) -> str:
    """The figures that a basket gives for one security, such as "shares 1000, free_float 0.8"."""
    values = asdict(line).items()
    return ", ".join(
        f"{name} {value:f}" for name, value in values if name != "security" and value is not None
    )


def _parts(fact: Basket | Rules) -> dict[str, str]:
    if isinstance(fact, Rules):
        return dict(flat_settings(asdict(fact.rulebook))) | {"announced": as_text(fact.announced)}
    lines = {f"{line.security}:": line_terms(line) for line in fact.lines}
    return lines | {"weight_date": as_text(fact.weight_date), "reserves": as_text(fact.reserves)}
