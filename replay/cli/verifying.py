"""The command that verifies a ledger or an evidence pack."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.errors import RefusedError
from replay.cli.opening import DEFAULT_DB, Db, Scheduler, WorkerCount, opened
from replay.cli.options import FOUND_SOMETHING, example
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
    workers: WorkerCount = None,
    scheduler: Scheduler = "",
    db: Db = DEFAULT_DB,
    output: Output = Format.table,
) -> None:
    """Check the hash chain, and replay every publication.

    The chain shows whether an event was altered, and the replay whether each published level follows from the
    facts recorded at the time. Any failure exits with 1.
    """
    from replay.evidence.keys import read_public_key
    from replay.evidence.seals import read_seal
    from replay.evidence.verify import verify_sealed

    seals, key = [read_seal(path) for path in seal or ()], read_public_key(public_key) if public_key else None
    if pack:
        from replay.evidence.pack.verify import verify_pack

        found = verify_pack(pack, seals, key, report)
    elif report:
        raise RefusedError("--report draws the report of a pack. Name one: index-ledger verify PACK.zip")
    else:
        with opened(db, workers, scheduler) as store:
            found = verify_sealed(store, seals, key)
    print_result(found, output, _lines(found), found.failures)
    if not found.ok:
        raise typer.Exit(FOUND_SOMETHING)
    warn(*found.caveats)


def _lines(found: "Verification") -> Iterator[str]:
    if not found.ok:
        yield from (f"FAILED. {failure.problem}" for failure in found.failures)
        return
    yield (
        f"Verified {counted(found.position, 'event')} up to hash {found.hash}, and replayed "
        f"{counted(found.levels, 'level')} in {counted(found.publications, 'publication')}."
    )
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
