"""Commands that make keys, seal the log and write evidence packs."""

from pathlib import Path
from typing import Annotated

import typer

from ledger.wording import command
from replay.cli.opening import DEFAULT_DB, AsKnown, Db, known, opened
from replay.cli.options import Index, example, flag
from replay.cli.printing.output import Format, Output, counted, print_result, warn

app = typer.Typer()


@app.command(epilog=example("keygen admin.key"))
def keygen(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Where to write the private key.")],
    db: Db = DEFAULT_DB,
    output: Output = Format.table,
) -> None:
    """Make a pair of keys for sealing the log.

    The private key goes to FILE, which is never overwritten, and the public key to FILE.pub. No ledger is
    opened.
    """
    from replay.evidence import keys

    made = {"public_key": keys.keygen(file), "private": str(file), "public": str(keys.public_path(file))}
    lines = [
        f"Wrote the private key to {file}. Keep it away from anyone who can write to the database.",
        f"Give {made['public']} to whoever will verify. The key is {made['public_key']}.",
    ]
    print_result(made, output, lines)


@app.command(epilog=example("seal --key admin.key --out june.seal"))
def seal(
    key: Annotated[Path, typer.Option(metavar="FILE", help="The private key that `keygen` wrote.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write the seal.")],
    db: Db = DEFAULT_DB,
    output: Output = Format.table,
) -> None:
    """Sign the log's latest hash, so that tampering will show.

    The seal is a file to keep outside the database. With it, `verify --seal` detects a log that was rewritten
    or cut short. The ledger is only read.
    """
    from replay.evidence import seals

    with opened(db) as store:
        made = seals.seal(store, key, out)
    lines = [
        f"Sealed {counted(made.position, 'event')} up to hash {made.hash}, in {out}.",
        "Give a copy to someone who cannot write to the ledger.",
    ]
    print_result(made, output, lines)


@app.command(epilog=example("evidence MVBJK --seal june.seal --out mvbjk.zip"))
def evidence(
    index: Index,
    out: Annotated[Path, typer.Option(metavar="PACK.zip", help="Where to write the pack.")],
    seal: Annotated[Path | None, typer.Option(metavar="FILE", help="Enclose this seal in the pack.")] = None,
    whole_market: Annotated[
        bool, flag("--whole-market", "Enclose the market data of unrelated securities too.")
    ] = False,
    db: Db = DEFAULT_DB,
    as_known: AsKnown = None,
    output: Output = Format.table,
) -> None:
    """Write an index's evidence pack for an auditor or regulator.

    The pack is a ZIP file with a report and the events behind the index's levels. `verify PACK.zip` checks it
    without the ledger.
    """
    from replay.evidence.pack.building import build_pack, write_pack
    from replay.evidence.seals import read_seal

    with known(db, as_known) as (_, log):
        pack = build_pack(log, index, read_seal(seal) if seal else None, whole_market)
    write_pack(pack, out)
    lines = [
        f"Wrote {out}: {pack.index} at position {pack.position}, "
        f"with {counted(pack.levels, 'published level')}, "
        f"{counted(pack.events, 'event')} in full and {pack.withheld:,} withheld.",
        f"Open report.html in it, or check it with: {command('verify', out)}",
    ]
    print_result(pack, output, lines)
    warn(*pack.warnings)
