"""Commands that record rulebooks and files."""

from datetime import date
from typing import Annotated

import typer

from replay.cli import reading
from replay.cli.opening import DEFAULT_DB, Actor, Db, Scheduler, WorkerCount
from replay.cli.options import DryRun, Reason, date_option, example, opened
from replay.cli.printing.output import Format, Output, counted, print_result, warn

app = typer.Typer()


@app.command(
    epilog=example("adopt mvbjk", 'adopt mine.toml --effective 2025-01-02 --reason "Cap lowered to 8%"')
)
def adopt(
    rulebook: Annotated[str, typer.Argument(help="A TOML file, or wagr, solgame, akgame, mvbjk or stream.")],
    effective: Annotated[date | None, date_option("--effective", "The first day of an amendment.")] = None,
    reason: Reason = "",
    approver: Annotated[
        str, typer.Option(metavar="NAME", show_default="the actor", help="Of an amendment.")
    ] = "",
    announced: Annotated[date | None, date_option("--announced", "When an amendment was announced.")] = None,
    db: Db = DEFAULT_DB,
    actor: Actor = "",
    output: Output = Format.table,
) -> None:
    """Record a rulebook, or amend one."""
    from replay.operations.adopt import adopt

    with opened(db) as store:
        done = adopt(store, rulebook, actor, effective, reason, approver, announced)
    line = (
        f"Adopted {done.index} from {done.effective}, in event {done.position}. Series: "
        f"{', '.join(done.series)}."
    )
    print_result(
        done,
        output,
        [line if done.position else f"{done.index} already has these rules. Nothing was recorded."],
    )
    warn(*done.warnings)


@app.command(
    "import",
    epilog=example(
        "import prices closes.csv", 'import baskets march.csv --index MINE --reason "March review"'
    ),
)
def import_(
    kind: reading.Kind,
    files: reading.Files,
    security: reading.OneSecurity = None,
    index: reading.OneIndex = None,
    reason: Reason = "",
    dry_run: DryRun = False,
    columns: reading.Columns = None,
    encoding: reading.Encoding = None,
    date_order: reading.DateOrder = None,
    decimal_mark: reading.DecimalMark = None,
    sheet: reading.Sheet = None,
    skip_unknown: reading.SkipUnknown = False,
    share_basis: reading.ShareBasis = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = "",
    db: Db = DEFAULT_DB,
    actor: Actor = "",
    output: Output = Format.table,
) -> None:
    """Record files, all or nothing. Facts that are already recorded are not recorded again."""
    from replay.operations.imports.files import import_files

    options = reading.read_options(
        columns, security=security, index=index, encoding=encoding, date_order=date_order,
        decimal_mark=decimal_mark, sheet=sheet, skip_unknown=skip_unknown, share_basis=share_basis,
    )  # fmt: skip
    with opened(db, workers, scheduler) as store:
        done = import_files(store, kind, files, options, actor, reason, dry_run, reading.progress())
    lines = [
        f"{file.file}: {counted(file.recorded, 'new fact')} {'to record' if dry_run else 'recorded'}"
        + (f", {file.already_recorded:,} already recorded" if file.already_recorded else "")
        + (f", {counted(file.skipped, 'row')} skipped" if file.skipped else "")
        + f". Read as {file.read_as}."
        for file in done.files
    ]
    print_result(done, output, [*lines, *["This was a dry run: nothing was recorded."] * dry_run], done.files)
    warn(*done.warnings)
