"""Ed25519 seals over the head of the chain. They are kept outside the ledger, and are not recorded in it."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from attrs import evolve, frozen
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from ledger.chain import Failure, Link, check_chain
from ledger.codec import converter, timestamp
from ledger.entry import Entry, Row
from ledger.errors import RefusedError, StoreError
from ledger.log import Log
from replay.evidence.keys import key_text, read_private_key
from replay.output.disk import read_small, write_whole

if TYPE_CHECKING:
    from ledger.store import Store

T = TypeVar("T")
FORMAT = "index-ledger seal 1"


@frozen
class Seal:
    format: str
    position: int
    hash: str
    filings: str
    """A digest of each event's index, so that a pack cannot pass an event off as another index's."""
    sealed_at: datetime
    public_key: str
    signature: str

    @property
    def message(self) -> bytes:
        parts = (self.format, self.position, self.hash, self.filings, timestamp(self.sealed_at))
        return "".join(f"{part}\n" for part in parts).encode("ascii", "replace")

    @property
    def content(self) -> bytes:
        return json.dumps(converter.unstructure(self), indent=2).encode() + b"\n"


def seal(store: "Store", key: Path, out: Path) -> Seal:
    """Check the chain and sign its head. An existing `out` is replaced only if it is a seal of this chain."""
    private, log = read_private_key(key), store.log()
    links = [Link.of(row) for row in sound_rows(log)]
    if out.exists() and out.stat().st_size and (failure := breach(_replaceable(out), links)):
        raise RefusedError(
            f"{out} holds an earlier seal that this ledger does not meet, so it was kept. {failure.problem} "
            "If it is another ledger's seal, give another --out."
        )
    now = max(store.clock(), log.entry(log.stored).stamp.recorded_at).astimezone(UTC)
    made = Seal(FORMAT, log.stored, links[-1].hash, _filings(links), now, key_text(private.public_key()), "")
    made = evolve(made, signature=private.sign(made.message).hex())
    write_whole(out, made.content)
    return made


def _replaceable(out: Path) -> Seal:
    try:
        return read_seal(out)
    except RefusedError:
        raise RefusedError(f"{out} exists and is not a seal, so it was kept. Give another --out.") from None


def sound_rows(log: Log, decoded: list[Entry] | None = None) -> list[Row]:
    """Every row of the log, provided that the hash chain is unbroken."""
    rows, failures = check_chain(log.rows(), decoded)
    if failures or len(rows) != log.stored:
        problem = failures[0].problem if failures else f"Event {len(rows) + 1} is missing."
        raise StoreError(f"The chain is broken. {problem} Restore the ledger from a copy.")
    return rows


def read_seal(path: Path) -> Seal:
    return parse_seal(read_small(path, "a seal"), str(path))


def parse_seal(content: bytes, name: str) -> Seal:
    found = parse_json(content, Seal, FORMAT, f"{name} is a seal")
    with suppress(OSError, OverflowError, ValueError):  # A time such as year 1 cannot be put into UTC.
        if found and timestamp(found.sealed_at) == json.loads(content)["sealed_at"]:
            return found
    raise RefusedError(f"{name} is not a seal, or is damaged. Give a file that index-ledger seal wrote.")


def parse_json(content: bytes, shape: type[T], known_format: str, subject: str) -> T | None:
    """Read a seal or a pack's manifest, or give None if it is damaged.

    Another number of the format, such as "index-ledger seal 2", is refused as from a newer version.
    `subject` opens that message.
    """
    try:
        document = json.loads(content)
        if document["format"] == known_format:
            return converter.structure(document, shape)
        is_newer = document["format"].startswith(known_format.rstrip("0123456789"))
    except Exception:  # JSON and cattrs each have many ways to object.
        return None
    if is_newer:
        raise RefusedError(f"{subject} from a newer version. Upgrade index-ledger.")
    return None


def breach(sealed: Seal, links: Sequence[Link], trusted_key: str | None = None) -> Failure | None:
    """Why a chain does not match a seal, or None if it does. The chain may have grown since it was sealed."""
    try:
        key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(sealed.public_key))
        key.verify(bytes.fromhex(sealed.signature), sealed.message)
    except (InvalidSignature, ValueError):
        return Failure(None, "The seal does not match its signature: it was edited.")
    if trusted_key not in (None, sealed.public_key):
        return Failure(None, f"The seal is signed by key {sealed.public_key}, not by the key that you trust.")
    at = sealed.position
    if not 1 <= at <= len(links):
        return Failure(
            len(links) + 1,
            f"The seal covers {at} events, but the chain ends at event {len(links)}: "
            "it was truncated, or is older than the seal.",
        )
    if links[at - 1].hash != sealed.hash:
        return Failure(
            at, f"Event {at} does not have the hash that was sealed: the chain was rewritten, or is another."
        )
    if _filings(links[:at]) != sealed.filings:
        return Failure(None, "An event is listed under another index than it was when the chain was sealed.")
    return None


def _filings(links: Sequence[Link]) -> str:
    return hashlib.sha256("".join(f"{link.filing}\n" for link in links).encode()).hexdigest()
