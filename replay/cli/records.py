"""Commands that keep and list the records of Article 8(1)."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any

import typer

from replay.cli.opening import DEFAULT_DB, Actor, AsKnown, Db, known, opened
from replay.cli.options import FOUND_SOMETHING, Reason, date_option, example, flag
from replay.cli.printing.output import Format, Output, print_result, print_rows, warn

app = typer.Typer()

_SUBJECTS = """\b
KIND                Point  SUBJECT                        Needs
methodology-review  (b)    its conclusion
judgement           (c)    what was judged                --reason
disregarded         (d)    the input                      --reason
deviation           (e)    what was done differently      --reason
identity            (f)    an actor's or submitter's name --role, --document
complaint           (g)    its reference
communication       (h)    the submitter                  --channel, --document

"""


@app.command(
    epilog=_SUBJECTS
    + example(
        "record complaint C-2024-07 --index MVBJK --document letter.pdf",
        'record deviation "Published two hours late" --market-stress --reason "The exchange was halted"',
    )
)
def record(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="The kind of record, from the table below.")],
    subject: Annotated[str, typer.Argument(metavar="SUBJECT", help="What the record is about.")],
    index: Annotated[
        str | None,
        typer.Option(metavar="ID", help="The index concerned. Without it, the record is in every pack."),
    ] = None,
    day: Annotated[date | None, date_option("--date", "When the matter arose, if not today.")] = None,
    reason: Reason = "",
    document: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Cite this document by its hash. Repeatable.")
    ] = None,
    stage: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A complaint's stage: received, investigated, answered or closed."),
    ] = None,
    channel: Annotated[
        str | None, typer.Option(metavar="NAME", help="A communication's channel: telephone or electronic.")
    ] = None,
    role: Annotated[
        str | None, typer.Option(metavar="NAME", help="An identified person's role: submitter or determiner.")
    ] = None,
    market_stress: Annotated[
        bool, flag("--market-stress", "Mark a deviation as made in market stress or disruption.")
    ] = False,
    db: Db = DEFAULT_DB,
    actor: Actor = "",
    output: Output = Format.table,
) -> None:
    """Record a complaint, judgement or other Article 8 matter.

    Article 8(1) of the EU Benchmarks Regulation lists the records that an administrator must keep. What you
    type can never be erased, so put nothing personal in it. A document is not stored: keep the file.
    """
    from replay.evidence.article8.record import keep

    given = {"stage": stage, "channel": channel, "role": role, "market_stress": market_stress}
    details: dict[str, Any] = {name: value for name, value in given.items() if value}
    with opened(db) as store:
        kept = keep(
            store,
            kind,
            subject,
            actor,
            index=index,
            day=day,
            reason=reason,
            documents=document or (),
            **details,
        )
    lines = [f"Recorded event {kept.event} under point ({kept.point}), for {kept.index or 'every index'}."]
    lines += [
        f"Keep the file with SHA-256 {digest} until at least {kept.keep_until}." for digest in kept.documents
    ]
    print_result(kept, output, lines)


@app.command(epilog=example("records MVBJK --point g", "records --document letter.pdf"))
def records(
    index: Annotated[
        str | None,
        typer.Argument(metavar="[INDEX]", help="List only the records in this index's evidence pack."),
    ] = None,
    point: Annotated[str | None, typer.Option(metavar="a-h", help="List only this point's records.")] = None,
    document: Annotated[
        Path | None, typer.Option(metavar="FILE", help="List only the records that cite this file.")
    ] = None,
    db: Db = DEFAULT_DB,
    as_known: AsKnown = None,
    output: Output = Format.table,
) -> None:
    """List the records under each point of Article 8(1).

    With --document, the command exits with 1 if no record cites the file as it now is.
    """
    from replay.evidence.article8.record import records
    from replay.evidence.article8.register import Record

    with known(db, as_known) as (_, log):
        found = records(log, index, point, document)
    brief = ["point", "event", "index", "date", "kind", "actor", "keep_until", "summary", "reason"]
    print_rows(found, Record, output, brief)
    if document and not found:
        warn(f"None of these records cites {document}: it was never recorded, or has changed since.")
        raise typer.Exit(FOUND_SOMETHING)
