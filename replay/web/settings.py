"""A nested record, such as a rulebook, as a flat list of names and values."""

from collections.abc import Iterator
from typing import Any

from ledger.wording import as_text
from replay.output.formats import as_data

_DEPTH_OF_A_LINE = 3


def settings(record: object) -> list[tuple[str, str]]:
    """Names are dotted, as in a rulebook file. What is not set is left out."""
    return list(_settings(as_data(record), ()))


def _settings(data: Any, path: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    if isinstance(data, list) and not all(map(_is_plain, data)):
        data = {str(n): item for n, item in enumerate(data, 1)}
    if not isinstance(data, dict):
        text = ", ".join(map(as_text, data)) if isinstance(data, list) else as_text(data)
    elif (
        path and (len(path) >= _DEPTH_OF_A_LINE or path[-1].isdigit()) and all(map(_is_plain, data.values()))
    ):
        text = "; ".join(f"{name} = {value}" for name, value in _settings(data, ()))
    else:
        text = ""
        for name, value in data.items():
            yield from _settings(value, (*path, name))
    if text:
        yield ".".join(path), text


def _is_plain(data: Any) -> bool:
    return all(map(_is_plain, data)) if isinstance(data, list) else not isinstance(data, dict)
