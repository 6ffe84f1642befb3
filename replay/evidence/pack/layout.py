"""The files of a pack that carry its proof. Their form is permanent."""

import hashlib
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from importlib.resources import files as package_files
from importlib.resources.abc import Traversable

from attrs import frozen

from ledger.chain import Link
from ledger.codec import converter
from ledger.entry import Row
from ledger.errors import RefusedError
from replay.evidence.seals import parse_json

FORMAT = "index-ledger pack 1"
MANIFEST = "manifest.json"
CHAIN = "chain.csv"
EVENTS = "events.jsonl"
SEAL = "seal.json"
REPORT = "report.html"

_CHAIN_HEADER = b"position,topic,digest,filing,hash"
_POSITION, _HASH = rb"([1-9][0-9]{0,17})", rb"([0-9a-f]{64})"
_LINK = re.compile(rb",".join([_POSITION, rb"([a-z][a-z0-9._-]*)", _HASH, _HASH, _HASH]))
_EVENT = re.compile(rb'\{"position":' + _POSITION + rb',"body":(.*)\}')


class MalformedError(Exception):
    """A file of a pack is not in the form in which it was written."""


@frozen
class File:
    sha256: str
    size: int

    @staticmethod
    def of(content: bytes) -> "File":
        return File(hashlib.sha256(content).hexdigest(), len(content))


@frozen
class Manifest:
    format: str
    index: str
    position: int
    hash: str
    events: int
    """How many events the pack holds in full."""
    version: str
    build: str
    files: dict[str, File]

    @property
    def content(self) -> bytes:
        return json.dumps(converter.unstructure(self), indent=2).encode() + b"\n"


def parse_manifest(content: bytes) -> Manifest:
    if manifest := parse_json(content, Manifest, FORMAT, "This pack is"):
        return manifest
    raise RefusedError(f"The {MANIFEST} in this zip is damaged, or is not a pack's. Ask for the pack again.")


@cache
def build() -> str:
    """A digest of the installed code. Only the same code can be expected to word a report the same."""
    digest = hashlib.sha256()
    for package in ("ledger", "projections", "replay"):
        for source in _sources(package_files(package)):
            digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def _sources(folder: Traversable) -> Iterator[Traversable]:
    for child in sorted(folder.iterdir(), key=lambda child: child.name):
        if child.is_dir():
            yield from _sources(child)
        elif child.name.endswith((".py", ".html", ".css")):
            yield child


def chain_file(links: Iterable[Link]) -> bytes:
    return _CHAIN_HEADER + b"\n" + "".join(",".join(map(str, link)) + "\n" for link in links).encode()


def parse_chain(content: bytes) -> Sequence[Link]:
    lines = _lines(content)
    if next(lines, (1, b""))[1] != _CHAIN_HEADER:
        raise MalformedError(f"{CHAIN} has lost its header.")
    links = []
    for number, line in lines:
        if not (found := _LINK.fullmatch(line)):
            raise MalformedError(f"{CHAIN}, line {number}, is not a link of the chain.")
        links.append(Link(int(found[1]), *(cell.decode() for cell in found.groups()[1:])))
    return links


def events_file(rows: Iterable[Row]) -> bytes:
    return b"".join(b'{"position":%d,"body":%s}\n' % (row.position, row.body) for row in rows)


def parse_events(content: bytes) -> Mapping[int, bytes]:
    """Each body exactly as it was stored, by position."""
    bodies: dict[int, bytes] = {}
    for number, line in _lines(content):
        if not (found := _EVENT.fullmatch(line)):
            raise MalformedError(f"{EVENTS}, line {number}, is not an event as it was stored.")
        if (position := int(found[1])) <= next(reversed(bodies), 0):
            raise MalformedError(f"{EVENTS}, line {number}: event {position} is repeated or out of order.")
        bodies[position] = found[2]
    return bodies


def _lines(content: bytes) -> Iterator[tuple[int, bytes]]:
    return enumerate((line.removesuffix(b"\n") for line in io.BytesIO(content)), 1)
