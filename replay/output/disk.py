"""Reads small files up to a size limit, and writes files whole or not at all."""

import os
from pathlib import Path

from ledger.errors import RefusedError

_LARGEST_SMALL_FILE = 1 << 16


def read_small(path: Path, what: str) -> bytes:
    """Read a file of at most 64 KiB. `what` names it in a refusal, such as "a seal"."""
    if not path.exists():
        raise RefusedError(f"There is no file {path}. Give the path of {what}.")
    with path.open("rb") as file:
        content = file.read(_LARGEST_SMALL_FILE + 1)
    if len(content) > _LARGEST_SMALL_FILE:
        raise RefusedError(f"{path} is too large to be {what}. Check the path.")
    return content


def write_whole(path: Path, content: bytes) -> None:
    """Write a draft beside the path and then rename it, so that a crash leaves no half-written file."""
    if path.exists() and not path.is_file():
        raise RefusedError(f"{path} is not a file. Give the name of a file to write.")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{os.urandom(8).hex()}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise RefusedError(f"Cannot write {path}: {error.strerror}. Check the path and the disk.") from None
    finally:
        draft.unlink(missing_ok=True)
