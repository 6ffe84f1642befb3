"""The zip around a pack: written the same everywhere, and opened with its limits checked first."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ledger.errors import RefusedError

LARGEST = 1 << 30
"""The most bytes that a pack's files may hold together."""
_LARGEST_DIRECTORY = 1 << 16
_MOST_INFLATION, _ALWAYS_INFLATED = 100, 1 << 22
_END, _END_64, _END_SIZE, _LONGEST_COMMENT = b"PK\x05\x06", b"PK\x06\x07", 22, 0xFFFF
_UNIX, _READABLE_FILE = 3, 0o100644


def zipped(files: Mapping[str, bytes]) -> bytes:
    """Zip the files without compression, because builds of zlib give different bytes for the same input."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            member = zipfile.ZipInfo(name, date_time=(1980, 1, 1, 0, 0, 0))
            member.create_system, member.external_attr = _UNIX, _READABLE_FILE << 16
            archive.writestr(member, data)
    return content.getvalue()


class Container:
    """An open pack. Its files are read into memory by name, and never extracted."""

    def __init__(self, archive: zipfile.ZipFile, path: Path) -> None:
        self._archive, self._path = archive, path
        members = [member for member in archive.infolist() if not member.is_dir()]
        self.sizes = {member.filename: member.file_size for member in members}
        if len(self.sizes) < len(members):
            raise _refusal(path, "has two files of one name")
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise _refusal(path, "is compressed in a way that packs never are")
        total = sum(self.sizes.values())
        if total > min(LARGEST, max(_ALWAYS_INFLATED, _MOST_INFLATION * path.stat().st_size)):
            raise _refusal(path, f"is oversized: it would unpack to {total:,} bytes")

    def read(self, name: str) -> bytes:
        with _sound(self._path), self._archive.open(name) as file:
            # The bound holds whatever the compressed stream would really yield.
            return file.read(self.sizes[name] + 1)


@contextmanager
def opened(path: Path) -> Iterator[Container]:
    if not path.is_file():
        raise RefusedError(f"There is no pack at {path}. Give the zip that index-ledger evidence wrote.")
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _END_SIZE - _LONGEST_COMMENT))
        _refuse_long_directory(file.read(), path)
        with _sound(path):
            archive = zipfile.ZipFile(file)
        yield Container(archive, path)


def _refuse_long_directory(tail: bytes, path: Path) -> None:
    """Refuse a zip with too many entries, before zipfile spends its time parsing a million of them."""
    end = tail.rfind(_END)
    if end < 0 or len(tail) - end < _END_SIZE:
        raise _refusal(path, "is not a zip, or is cut short", "For a ledger, give it after --db.")
    (directory,) = struct.unpack_from("<I", tail, end + 12)
    if directory > _LARGEST_DIRECTORY or tail[:end][-20:].startswith(_END_64):
        raise _refusal(path, "is oversized: it has more or larger files than a pack can")


@contextmanager
def _sound(path: Path) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise _refusal(path, f"is damaged ({error})") from None


def _refusal(path: Path, fault: str, hint: str = "") -> RefusedError:
    return RefusedError(f"{path} {fault}. Ask for the pack again, just as it was written. {hint}".strip())
