"""Commands that record rulebooks and files."""

from datetime import date
from typing import Annotated

import typer

from replay.cli import reading
from replay.cli.opening import DEFAULT_DB, Actor, Db, Scheduler, WorkerCount, opened
from replay.cli.options import DryRun, Reason, date_option, example
from replay.cli.printing.output import Format, Output, counted, print_result, warn

app = typer.Typer()


@app.command(
    epilog=example("adopt mvbjk", 'adopt mine.toml --effective 2025-01-02 --reason "Cap lowered to 8%"')
)
def adopt(
    rulebook: Annotated[str, typer.Argument(help="A TOML file, or a shipped rulebook's name.")],
    effective: Annotated[date | None, date_option("--effective", "When the amendment takes effect.")] = None,
    reason: Reason = "",
    approver: Annotated[
        str, typer.Option(metavar="NAME", show_default="the actor", help="Who approved the amendment.")
    ] = "",
    announced: Annotated[
        date | None, date_option("--announced", "When the amendment was announced, if not today.")
    ] = None,
    db: Db = DEFAULT_DB,
    actor: Actor = "",
    output: Output = Format.table,
) -> None:
    """Record an index's rulebook, or amend it.

    The shipped rulebooks are wagr, solgame, akgame, mvbjk and stream. To amend an adopted index, give the
    changed rulebook with --effective and --reason. Earlier days keep the earlier rules.
    """
    from replay.operations.adopt import adopt

    with opened(db) as store:
        done = adopt(store, rulebook, actor, effective, reason, approver, announced)
    series = ", ".join(done.series)
    adopted = f"Adopted {done.index} from {done.effective}, in event {done.position}. Series: {series}."
    unchanged = f"{done.index} already has these rules. Nothing was recorded."
    print_result(done, output, [adopted if done.position else unchanged])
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
    """Record the facts in data files, all or nothing.

    Facts that are already recorded are not recorded again. A file that contradicts a recorded fact, or would
    move a published level, is refused: propose it with `correct`.
    """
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
    if dry_run:
        lines.append("This was a dry run: nothing was recorded.")
    print_result(done, output, lines, done.files)
    warn(*done.warnings)
