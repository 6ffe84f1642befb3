"""Verifies an evidence pack, with no database."""

import io
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from attrs import evolve

from ledger.archive import MemoryArchive
from ledger.chain import Failure, check_links
from ledger.errors import SENSELESS, LedgerError, RefusedError
from ledger.events.base import MARKET
from ledger.events.revision import REVISION
from ledger.log import Log
from projections.publications import latest_revision
from replay.evidence.pack import container, layout
from replay.evidence.pack.building import worded_files
from replay.evidence.pack.contents import PackContents
from replay.evidence.pack.omissions import omissions
from replay.evidence.pack.tables import differs_in_replay_only, permanent_tables
from replay.evidence.scope import SECURITY_TOPICS
from replay.evidence.seals import Seal, parse_seal
from replay.evidence.verdict import EarlierRelease, Verification
from replay.evidence.verify import held_against, replay_all
from replay.output.disk import write_whole
from replay.version import VERSION

_LARGEST_MANIFEST = 1 << 16


def verify_pack(
    path: Path,
    seals: Sequence[Seal] = (),
    trusted_key: str | None = None,
    report: Path | None = None,
    reviews: bool = False,
) -> Verification:
    """Check a pack's chain, seals, levels and files.

    If the pack passes, a report drawn afresh from its events is written to `report`.
    """
    if report and report.suffix.lower() not in (".html", ".htm"):
        raise RefusedError(
            f"The report is a web page. Give --report a name that ends in .html, not {report}."
        )
    manifest, files, unlisted = _open(path)
    failed = Verification(False, manifest.position, manifest.hash, 0, 0, [], index=manifest.index)
    try:
        contents = _contents(manifest.index, files)
        if isinstance(contents, list):
            return evolve(failed, failures=contents)
        if failures := list(dict.fromkeys(omissions(contents))):
            return evolve(failed, failures=failures)
        found = replay_all(contents.log, contents.links[-1].hash, None, reviews, contents.sight)
        failures = [*found.failures, *unlisted, *_discrepancies(contents, manifest, files, found)]
    except (layout.MalformedError, LedgerError) as error:
        return evolve(failed, failures=[Failure(None, str(error))])
    except SENSELESS as error:
        return evolve(failed, failures=[Failure(None, f"The pack's events cannot be replayed: {error!r}.")])
    if any(failure.revision for failure in failures) and not found.earlier:
        found = evolve(found, earlier=[EarlierRelease(manifest.version, manifest.position)])
    seals = [*seals, *filter(None, [contents.seal])]
    if trusted_key and not seals:
        failures = [*failures, Failure(None, "The pack holds no seal, so the key vouches for none of it.")]
    caveats = _caveats(contents, manifest, bool(seals))
    found = evolve(
        found, failures=failures, index=contents.index, withheld=contents.withheld, caveats=caveats
    )
    found = held_against(found, contents.links, seals, trusted_key)
    if report and found.ok:
        write_whole(report, worded_files(contents)[layout.REPORT])
    return found


def _open(path: Path) -> tuple[layout.Manifest, dict[str, bytes], list[Failure]]:
    with container.opened(path) as zipped:
        if not 0 < zipped.sizes.get(layout.MANIFEST, 0) <= _LARGEST_MANIFEST:
            raise RefusedError(
                f"{path} is not an evidence pack: it has no {layout.MANIFEST} of a pack's size at its top. "
                "Give the zip that index-ledger evidence wrote."
            )
        manifest = layout.parse_manifest(zipped.read(layout.MANIFEST))
        files = {name: zipped.read(name) for name in manifest.files if name in zipped.sizes}
        unlisted = sorted(zipped.sizes.keys() - {layout.MANIFEST, *manifest.files})
    return manifest, files, [Failure(None, f"{name} was added to the pack.") for name in unlisted]


def _contents(index: str, files: Mapping[str, bytes]) -> PackContents | list[Failure]:
    if missing := [name for name in (layout.CHAIN, layout.EVENTS) if not files.get(name)]:
        return [Failure(None, f"{name} is missing from the pack.") for name in missing]
    links = layout.parse_chain(files[layout.CHAIN])
    rows, failures = check_links(links, layout.parse_events(files[layout.EVENTS]))
    if failures:
        return failures
    seal = parse_seal(files[layout.SEAL], f"The pack's {layout.SEAL}") if layout.SEAL in files else None
    log = Log(MemoryArchive(rows, len(links)), len(links))
    return PackContents(log, index, links, [row.entry() for row in rows], seal)


def _discrepancies(
    contents: PackContents, manifest: layout.Manifest, files: Mapping[str, bytes], found: Verification
) -> Iterator[Failure]:
    if (manifest.position, manifest.hash) != (len(contents.links), contents.links[-1].hash):
        yield Failure(None, f"The chain ends at event {len(contents.links)}, and not as the manifest says.")
    if manifest.events != len(contents.held):
        yield Failure(
            None, f"The pack holds {len(contents.held)} events, but its manifest lists {manifest.events}."
        )
    # Tables are not drawn from forged events, whose own failures say more.
    is_sound = found.ok or found.only_differs
    same_build = found.ok and manifest.build == layout.build()
    expected = (permanent_tables(contents) if is_sound else {}) | (
        worded_files(contents) if same_build else {}
    )
    revision = latest_revision(contents.log, contents.index) or REVISION
    for name in dict.fromkeys([*manifest.files, *expected]):
        if name not in files:
            yield Failure(None, f"{name} is missing from the pack.")
        elif layout.File.of(files[name]) != manifest.files[name]:
            yield Failure(None, f"{name} does not match the manifest: it was edited.")
        elif name in expected and files[name] != expected[name]:
            place = f"{name}, line {_first_difference(files[name], expected[name])},"
            if (
                revision == REVISION
                or manifest.version == VERSION
                or not differs_in_replay_only(name, files[name], expected[name])
            ):
                yield Failure(None, f"{place} is not what the pack's events give.")
            elif found.ok:
                yield Failure(
                    None, f"{place} has another replayed level than revision {REVISION} gives.", revision
                )
        elif same_build and name not in (*expected, layout.CHAIN, layout.EVENTS, layout.SEAL):
            yield Failure(None, f"{name} was added to the pack.")


def _first_difference(one: bytes, other: bytes) -> int:
    pairs = enumerate(zip(io.BytesIO(one), io.BytesIO(other), strict=False), 1)
    return next((n for n, (a, b) in pairs if a != b), min(one.count(b"\n"), other.count(b"\n")) + 1)


def _caveats(contents: PackContents, manifest: layout.Manifest, sealed: bool) -> list[str]:
    caveats = []
    if not sealed:
        caveats.append("With no seal, a chain rewritten from the start would pass too. Add --seal FILE.")
    withheld = (link for link in contents.links if link.position not in contents.held)
    if count := sum(link.topic in SECURITY_TOPICS and link.is_filed_under(MARKET) for link in withheld):
        caveats.append(
            f"Market events withheld: {count:,}. The published levels follow without them, but the pack "
            "cannot show that they are unrelated. A pack made with --whole-market withholds none."
        )
    if manifest.build != layout.build():
        caveats.append(
            f"Another build wrote this pack, so {layout.REPORT} and the tables of records, corrections, "
            "adjustments, taxes and stand-ins were checked against the manifest only. For a report drawn "
            "from the verified events, add --report FILE.html."
        )
    return caveats
