"""How counts, lists and values are put into words, wherever they are shown."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from difflib import get_close_matches
from typing import Any


def as_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, datetime):
        return value.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="microseconds") + "Z"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, tuple | list):
        return " ".join(map(as_text, value))
    return str(value)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


_MOST_SHOWN = 20


def listing(problems: Sequence[str], total: int | None = None) -> str:
    """Problems one to a line, cut short where nobody would read on."""
    lines = list(problems[:_MOST_SHOWN])
    more = (len(problems) if total is None else total) - len(lines)
    return "\n".join([*lines, f"… and {more:,} more."] if more > 0 else lines)


def nearest(word: str, choices: Iterable[str]) -> str:
    """A hint for a misspelt name: the closest valid one, or else the first few."""
    valid = {choice.casefold(): choice for choice in sorted(choices)}
    if close := get_close_matches(word.casefold(), valid, n=1):
        return f"Did you mean {valid[close[0]]}?"
    names = list(valid.values())
    return f"Choose from: {', '.join(names[:_MOST_SHOWN])}." if names else "None is recorded."
