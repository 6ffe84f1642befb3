"""How values, counts and lists are put into words, wherever they are shown."""

import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

MOST_LISTED = 20
FORMULA_STARTS = tuple("=+-@\t\r\n＝＋－＠")  # noqa: RUF001
"""The characters by which a spreadsheet takes text for a formula."""
_DEPTH_OF_A_LINE = 3


def as_text(value: Any) -> str:
    """A value as every report spells it: a decimal has no exponent, and a time is in UTC."""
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
    """A count with its noun, such as "1 day" or "1,200 days"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def some(names: Iterable[object], most: int = 10) -> str:
    """The first few names on one line, and how many are left out: "ACME, BOLT and 3 more"."""
    listed = list(map(str, names))
    more = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + more


def the_rest(total: int, shown: int, indent: str = "", where: str = "") -> list[str]:
    """The line that ends a list which was cut short, or no line. `where` says how to see it whole."""
    return [f"{indent}… and {total - shown:,} more{where}."] if total > shown else []


def listing(problems: Sequence[str], total: int | None = None) -> str:
    """Problems one to a line, cut short where nobody would read on."""
    lines = problems[:MOST_LISTED]
    return "\n".join([*lines, *the_rest(total or len(problems), len(lines))])


def nearest(word: str, choices: Iterable[str]) -> str:
    """A hint for a misspelt name: the closest valid name, or else a list of the first few."""
    valid = {choice.casefold(): choice for choice in sorted(choices)}
    if close := get_close_matches(word.casefold(), valid, n=1):
        return f"Did you mean {valid[close[0]]}?"
    return f"Choose from: {some(valid.values(), MOST_LISTED)}." if valid else "None is recorded."


def command(*words: object, reason: bool = False) -> str:
    """A command that can be pasted into a shell, whatever characters an id or a path holds."""
    return shlex.join(["index-ledger", *map(str, words)]) + (' --reason "…"' if reason else "")


def flat_settings(data: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    """Nested tables as dotted names with their values, such as ("rounding.level", "2").

    What is not set is left out. A list's item, and a table three levels down, each take one line.
    """
    if not _is_plain(data) and not isinstance(data, Mapping):
        data = {str(number): item for number, item in enumerate(data, 1)}
    if not isinstance(data, Mapping):
        text = ", ".join(map(as_text, data)) if isinstance(data, list | tuple) else as_text(data)
    elif path and (len(path) >= _DEPTH_OF_A_LINE or path[-1].isdigit()) and _is_plain([*data.values()]):
        text = "; ".join(f"{name} = {value}" for name, value in flat_settings(data))
    else:
        text = ""
        for name, value in data.items():
            yield from flat_settings(value, (*path, name))
    if text:
        yield ".".join(path), text


def _is_plain(data: Any) -> bool:
    return all(map(_is_plain, data)) if isinstance(data, list | tuple) else not isinstance(data, Mapping)
