"""The bytes behind a path, a folder or standard input."""

import hashlib
import io
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from ledger.errors import RefusedError
from ledger.intake import limits
from ledger.intake.report import printable

_BLOCK = 1 << 20


class File:
    """An input that can be read more than once. The bytes of a pipe are kept in memory for that."""

    def __init__(self, path: Path | None, *, in_folder: bool = False) -> None:
        self.name = printable(path.name) if path else "standard input"
        self.stem = path.stem if path and in_folder else ""
        """In a folder, the name of a file may be that of its security."""
        self._path = path
        self._piped: bytes | None = None

    def open(self) -> BinaryIO:
        if self._piped is None:
            if self._path is None:
                self._piped = self._drain(sys.stdin.buffer)
            elif self._path.is_file():
                self._check_size(self._path.stat().st_size)
                return self._path.open("rb")
            else:
                with self._path.open("rb") as pipe:
                    self._piped = self._drain(pipe)
        return io.BytesIO(self._piped)

    def blocks(self) -> Iterator[bytes]:
        with self.open() as stream:
            while block := stream.read(_BLOCK):
                yield block

    def start(self) -> bytes:
        with self.open() as stream:
            return stream.read(4096)

    def sha256(self) -> str:
        digest = hashlib.sha256()
        for block in self.blocks():
            digest.update(block)
        return digest.hexdigest()

    def version(self) -> tuple[int, ...]:
        """A value that changes when the file is written to or replaced."""
        if self._path is None or not self._path.is_file():
            return ()
        status = self._path.stat()
        return (status.st_ino, status.st_size, status.st_mtime_ns)

    def _drain(self, pipe: BinaryIO) -> bytes:
        kept = io.BytesIO()
        while block := pipe.read(_BLOCK):
            kept.write(block)
            self._check_size(kept.tell())
        return kept.getvalue()

    def _check_size(self, size: int) -> None:
        if size > limits.FILE_BYTES:
            raise RefusedError(
                f"{self.name}: the file is over the limit of {limits.FILE_BYTES >> 20:,} MiB. Split it up."
            )


def files_at(paths: Sequence[str | Path]) -> list[File]:
    """The files that paths name. A folder gives its files in order of name, and `-` is standard input."""
    if not paths:
        raise RefusedError("No file was given. Name a file, a folder, or - for standard input.")
    if list(map(str, paths)).count("-") > 1:
        raise RefusedError("Standard input can be read only once. Give - once.")
    return [file for path in paths for file in ([File(None)] if str(path) == "-" else _expand(Path(path)))]


def _is_clutter(name: str) -> bool:
    """Whether a file in a folder is hidden, an Office lock file or left by Windows, and so holds no data."""
    return name.startswith((".", "~$")) or name.lower() in ("thumbs.db", "desktop.ini")


def _expand(path: Path) -> list[File]:
    shown = printable(str(path))
    try:
        if not path.exists():
            raise RefusedError(f"{shown}: there is no such file or folder. Check the path.")
        if not path.is_dir():
            return [File(path)]
        inside = [p for p in path.iterdir() if not p.is_dir() and not _is_clutter(p.name)]
    except OSError as error:
        raise RefusedError(f"{shown}: it cannot be opened ({error.strerror}). Check the path.") from None
    if not inside:
        raise RefusedError(f"{shown}: the folder holds no files. Name the folder that has them.")
    return [File(p, in_folder=True) for p in sorted(inside, key=lambda p: p.name)]
