"""Assembles a pack, from events that it has first verified as the recipient will."""

import gc
import zipfile
from pathlib import Path

from attrs import field, frozen

from ledger.archive import MemoryArchive
from ledger.chain import Link
from ledger.entry import Entry
from ledger.errors import RefusedError
from ledger.log import Log
from ledger.wording import command
from projections.facts import Facts
from replay.evidence.pack import layout
from replay.evidence.pack.container import LARGEST, zipped
from replay.evidence.pack.contents import PackContents
from replay.evidence.pack.omissions import omissions
from replay.evidence.pack.report import report
from replay.evidence.pack.tables import permanent_tables, worded_tables
from replay.evidence.scope import Scope, other_indices
from replay.evidence.seals import Seal, breach, sound_rows
from replay.evidence.verify import replay_all
from replay.output.disk import write_whole
from replay.version import VERSION


@frozen
class Pack:
    index: str
    position: int
    hash: str
    events: int
    withheld: int
    levels: int
    """How many published levels were recalculated from the pack's events, and matched."""
    warnings: tuple[str, ...]
    content: bytes = field(repr=False, metadata={"reported": False})


def build_pack(log: Log, index: str, seal: Seal | None = None, whole_market: bool = False) -> Pack:
    """Build and verify an index's pack.

    Its bytes depend on nothing but the arguments and the installed code.
    """
    index, entries = Facts(log).index(index), list[Entry]()
    rows = sound_rows(log, entries)
    links = [Link.of(row) for row in rows]
    if seal and (failure := breach(seal, links)):
        raise RefusedError(
            f"No pack was written. {failure.problem} Give a seal of this ledger, made by then."
        )
    held = (Scope(index, None) if whole_market else Scope.of(index, entries)).select(entries)
    rows = [rows[entry.position - 1] for entry in held]
    entries.clear()
    enclosed = Log(MemoryArchive(rows, log.stored, held), log.stored)
    contents = PackContents(enclosed, index, links, held, seal)
    found = replay_all(enclosed, links[-1].hash, sight=contents.sight)
    if failures := [*found.failures, *omissions(contents)]:
        fix = "Run index-ledger verify. If the ledger passes, add --whole-market."
        if found.only_differs:
            settling = command("recalculate", index, reason=True)
            fix = (
                "An earlier revision calculated that. Settle it first, and leave out any "
                f"--as-known: {settling}"
            )
        raise RefusedError(f"No pack was written, as it would not verify. {failures[0].problem}", fix)
    tables, warnings = permanent_tables(contents) | worded_files(contents), _warnings(contents)
    del contents, enclosed, held
    gc.collect()  # The decoded events make room for the files, which are as large.
    files = {layout.CHAIN: layout.chain_file(links), layout.EVENTS: layout.events_file(rows)}
    files |= ({layout.SEAL: seal.content} if seal else {}) | tables
    listed = {name: layout.File.of(content) for name, content in files.items()}
    manifest = layout.Manifest(
        layout.FORMAT, index, log.stored, found.hash, len(rows), VERSION, layout.build(), listed
    )
    if len(content := zipped({layout.MANIFEST: manifest.content} | files)) > LARGEST:
        raise RefusedError(f"A pack holds at most {LARGEST:,} bytes. Give the recipient the ledger itself.")
    withheld = log.stored - len(rows)
    return Pack(index, log.stored, found.hash, len(rows), withheld, found.levels, warnings, content)


def worded_files(contents: PackContents) -> dict[str, bytes]:
    """The report and the tables whose wording a later release may change, by file name."""
    return worded_tables(contents) | {layout.REPORT: report(contents).encode("utf-8", "backslashreplace")}


def write_pack(pack: Pack, out: Path) -> None:
    if out.is_file() and out.stat().st_size and not zipfile.is_zipfile(out):
        raise RefusedError(f"{out} exists and is not a pack, so it was kept. Give another --out.")
    write_whole(out, pack.content)


def _warnings(contents: PackContents) -> tuple[str, ...]:
    warnings = [
        f"The pack discloses proposal {entry.position}, which also changes {', '.join(sorted(others))}."
        for entry in contents.entries
        if (others := other_indices(entry.event, contents.index))
    ]
    if not contents.seal:
        warnings.append("The pack holds no seal. To enclose one from index-ledger seal, add --seal FILE.")
    elif contents.seal.position < len(contents.links):
        warnings.append(f"The seal stops at event {contents.seal.position}. To cover the rest, seal again.")
    return tuple(warnings)
