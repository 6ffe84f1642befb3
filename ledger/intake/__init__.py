"""Reads files as people have them, in CSV or xlsx and in many layouts, and turns them into facts."""

from collections.abc import Callable, Sequence
from pathlib import Path

from attrs import evolve

from ledger.errors import RefusedError
from ledger.events.base import Address, Source
from ledger.intake.reading import Directory, OfficialLevel, Reading, ReadOptions

__all__ = ["KINDS", "Directory", "ReadOptions", "Reading", "read", "read_addresses", "read_levels"]

KINDS: tuple[str, ...] = (
    "securities", "aliases", "prices", "fx", "shares", "taxes",
    "actions", "baskets", "profiles", "holders", "limits", "sessions", "opening",
)  # fmt: skip


def read(
    kind: str,
    paths: Sequence[str | Path],
    options: ReadOptions,
    directory: Directory,
    progress: Callable[[str, int], None] | None = None,
) -> list[Reading]:
    """The facts of each file. A folder gives its files by name, and `-` is standard input.

    `progress` is told the name of a file, and how many of its rows have been read.
    """
    from ledger.intake.reader import check_kind, each_file, reading_of

    check_kind(kind, KINDS)
    return each_file(kind, paths, options, directory, lambda request: reading_of(request, progress))


def read_addresses(
    kind: str, paths: Sequence[str | Path], options: ReadOptions, directory: Directory
) -> list[tuple[Source, list[Address]]]:
    """The addresses of the facts that each file names, whatever values it gives them."""
    from ledger.intake.reader import addresses_of, check_kind, each_file

    check_kind(kind, KINDS)
    return each_file(kind, paths, options, directory, lambda r: addresses_of(evolve(r, keys_only=True)))


def read_levels(path: str | Path, options: ReadOptions) -> tuple[Source, list[OfficialLevel]]:
    """The levels in a file of `date,level,[divisor],[series]`, sorted by series and date."""
    from ledger.intake.reader import each_file, levels_of

    if Path(path).is_dir():
        raise RefusedError(f"{path} is a folder. Name the one file that holds the levels.")
    return each_file("levels", [path], options, Directory({}, (), ()), levels_of)[0]
