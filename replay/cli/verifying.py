"""The command that verifies a ledger or an evidence pack."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.errors import RefusedError
from ledger.wording import command, some
from replay.cli.opening import DEFAULT_DB, Db, Scheduler, WorkerCount, opened
from replay.cli.options import FOUND_SOMETHING, example, flag
from replay.cli.printing.output import Format, Output, counted, print_result, warn

if TYPE_CHECKING:
    from replay.evidence.verdict import Verification

app = typer.Typer()


@app.command(epilog=example("verify --seal june.seal --public-key admin.key.pub", "verify pack.zip"))
def verify(
    pack: Annotated[
        Path | None, typer.Argument(metavar="[PACK]", help="Verify this evidence pack, and not the ledger.")
    ] = None,
    seal: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Check the log against this seal. Repeatable.")
    ] = None,
    public_key: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The key that must have signed every seal.")
    ] = None,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE.html", help="If the pack passes, write its report here afresh."),
    ] = None,
    reviews: Annotated[bool, flag("--reviews", "Also run each approved review again.")] = False,
    workers: WorkerCount = None,
    scheduler: Scheduler = "",
    db: Db = DEFAULT_DB,
    output: Output = Format.table,
) -> None:
    """Check the chain and approvals, and replay every level.

    The chain shows whether an event was altered. Every batch must be one that a command would have recorded,
    and every published level must follow from the facts recorded at the time. Any failure exits with 1. So
    does a figure that an earlier release published and this one does not give: see `recalculate`.
    """
    from replay.evidence.keys import read_public_key
    from replay.evidence.seals import read_seal
    from replay.evidence.verify import verify_sealed

    seals, key = [read_seal(path) for path in seal or ()], read_public_key(public_key) if public_key else None
    if pack:
        from replay.evidence.pack.verify import verify_pack

        found = verify_pack(pack, seals, key, report, reviews)
    elif report:
        raise RefusedError("--report draws the report of a pack. Name one: index-ledger verify PACK.zip")
    else:
        with opened(db, workers, scheduler) as store:
            found = verify_sealed(store, seals, key, reviews)
    ledger = (
        ["--db", store.database.name]
        if not pack and db != os.environ.get("INDEX_LEDGER_DB", DEFAULT_DB)
        else []
    )
    lines = [*_lines(found), *_about_earlier_releases(found, pack, ledger)]
    print_result(found, output, lines, found.failures)
    warn(*(found.caveats if found.ok or found.only_differs else ()))
    if not found.ok:
        raise typer.Exit(FOUND_SOMETHING)


def _lines(found: "Verification") -> Iterator[str]:
    yield from (f"{'DIFFERS' if one.revision else 'FAILED'}. {one.problem}" for one in found.failures)
    if not (found.ok or found.only_differs):
        return
    yield (
        f"{'Verified' if found.ok else 'Otherwise sound:'} {counted(found.position, 'event')} up to hash "
        f"{found.hash}, and replayed "
        f"{counted(found.levels, 'level')} in {counted(found.publications, 'publication')}."
    )
    if found.superseded:
        yield f"Superseded by a recalculation, and not replayed: {counted(found.superseded, 'publication')}."
    if found.reviews:
        yield f"Ran {counted(found.reviews, 'approved review')} again."
    if found.index:
        withheld = sum(found.withheld.values())
        yield (
            f"The pack is about {found.index}: {found.position - withheld:,} events in full, "
            f"{withheld:,} withheld."
        )
    for met in found.seals:
        key = "the key that you named" if met.trusted else f"key {met.public_key}"
        yield (
            f"The chain meets the seal of event {met.position}, "
            f"dated {met.sealed_at.date()} and signed by {key}."
        )


def _about_earlier_releases(found: "Verification", pack: Path | None, ledger: list[str]) -> Iterator[str]:
    """What a difference between revisions means, and the commands that prove and settle the figures."""
    from ledger.events.revision import REVISION

    if revisions := sorted({one.revision for one in found.failures if one.revision}):
        yield (
            f"What differs was calculated by revision {some(revisions)}, and this release has calculation "
            f"revision {REVISION}. That is a difference between revisions."
        )
    for release in found.earlier:
        if pack and not revisions:
            yield (
                f"Release {release.version} replays those, in a copy of the ledger through event "
                f"{release.through}."
            )
        elif pack:
            yield (
                f"Release {release.version} replays the rest. With it installed, run: "
                f"{command('verify', pack)}"
            )
        else:
            copy = f"through-{release.through}.db"
            yield f"To prove the figures as release {release.version} published them, run:"
            yield f"  {command('copy', copy, '--through', release.through, *ledger)}"
            yield f"and then, with release {release.version} installed:"
            yield f"  {command('verify', '--db', copy)}"
    if revisions and found.earlier and not pack:
        yield "To settle the difference, run:"
        yield f"  {command('recalculate', *ledger, reason=True)}"
