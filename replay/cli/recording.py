"""Commands that record rulebooks and files."""

from datetime import date
from typing import Annotated

import typer

from replay.cli import reading
from replay.cli.opening import DEFAULT_DB, Actor, AsKnown, Db, Scheduler, WorkerCount, known, opened
from replay.cli.options import DryRun, Index, Reason, date_option, example
from replay.cli.printing.output import Format, Output, counted, print_result, warn

app = typer.Typer()


@app.command(
    epilog=example(
        "adopt mvbjk --base-date 2021-06-30",
        'adopt mine.toml --effective 2025-01-02 --reason "Cap lowered to 8%"',
    )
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
    base_date: Annotated[
        date | None,
        date_option("--base-date", "Start the index at this close, and not on its own base date."),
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
        done = adopt(store, rulebook, actor, effective, reason, approver, announced, base_date)
    series = ", ".join(done.series)
    adopted = f"Adopted {done.index} from {done.effective}, in event {done.position}. Series: {series}."
    if done.later_versions:
        adopted += f" Its later versions apply from {', '.join(map(str, done.later_versions))}."
    unchanged = f"{done.index} already has these rules. Nothing was recorded."
    print_result(done, output, [adopted if done.position else unchanged])
    warn(*done.warnings)


@app.command(epilog=example("rulebook MVBJK > mine.toml", "rulebook MVBJK --on 2020-06-30"))
def rulebook(
    index: Index,
    day: Annotated[date | None, date_option("--on", "Print the rules of this day, and not today's.")] = None,
    db: Db = DEFAULT_DB,
    as_known: AsKnown = None,
    output: Output = Format.table,
) -> None:
    """Print the rules in force for an index, as TOML.

    The text has every setting, inherited ones too. Edit it, and give it to `adopt` as an amendment.
    """
    from replay.audit.rules import rules_in_force

    with known(db, as_known) as (store, log):
        found = rules_in_force(log, index, day or store.clock().date())
    print_result(found, output, found.toml.split("\n")[:-1])
    warn(*found.warnings)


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
