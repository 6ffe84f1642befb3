"""A pack's tables, as CSV."""

from collections.abc import Iterable, Sequence
from operator import eq
from typing import Any

from attrs import astuple

from ledger.events.base import UNDATED
from projections.calculation import Adjustment
from projections.companies.treatments import Withholding
from replay.evidence.article8.register import Record
from replay.evidence.pack.contents import PackContents, StandIn
from replay.output.formats import columns_of, csv_text

_CORRECTION_COLUMNS = ["proposal", "status", "fact", "was", "event", "becomes"]
_PERMANENT_HEADERS = {
    "levels": "series,date,first_published,published,replayed,divisor,event",
    "publications": "series,date,level,divisor,event,recorded_at,actor,restates",
    "events": "position,topic,index,date,recorded_at,actor,source,sha256,reason,proposal",
}


def permanent_tables(contents: PackContents) -> dict[str, bytes]:
    """The tables that every release must reproduce byte for byte, so they hold no prose of ours."""
    publications = (
        (ticker, day, figure.level, figure.divisor, position, stamp.recorded_at, stamp.actor, restates)
        for ticker, days in contents.versions.items()
        for day, issued in days.items()
        for position, figure, restates in issued
        for stamp in [contents.held[position].stamp]
    )
    events = (
        (
            *(entry.position, entry.event.TOPIC, index, None if day == UNDATED else day, stamp.recorded_at),
            *(stamp.actor, stamp.source.name, stamp.source.sha256, stamp.reason, stamp.proposal),
        )
        for entry in contents.entries
        for stamp, (day, index) in [(entry.stamp, entry.event.about)]
    )
    tables = zip(_PERMANENT_HEADERS.items(), (contents.levels, publications, events), strict=True)
    return {f"tables/{name}.csv": _csv(header.split(","), rows) for (name, header), rows in tables}


def worded_tables(contents: PackContents) -> dict[str, bytes]:
    """The tables that a later release may word differently, or give more columns."""
    corrections = (
        (proposal.number, proposal.status, change.fact, change.was, change.event, change.becomes)
        for proposal, changes in contents.corrections
        for change in changes
    )
    days = contents.days.values()
    adjustments = (step.tidied() for day in days for step in day.adjustments)
    taxes = (
        (ticker, day.date, *astuple(tax)) for day in days for ticker, own in day.taxes.items() for tax in own
    )
    return {
        "tables/records.csv": _csv(columns_of(Record), map(astuple, contents.records)),
        "tables/corrections.csv": _csv(_CORRECTION_COLUMNS, corrections),
        "tables/adjustments.csv": _csv(Adjustment._fields, adjustments),
        "tables/taxes.csv": _csv(["series", "date", *columns_of(Withholding)], taxes),
        "tables/stand-ins.csv": _csv(StandIn._fields, contents.stand_ins),
    }


def _csv(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    text = csv_text(columns, (dict(zip(columns, row, strict=True)) for row in rows))
    return text.encode("utf-8", "backslashreplace")


def differs_in_replay_only(name: str, one: bytes, other: bytes) -> bool:
    """Whether two copies of a table agree but for the column of replayed levels, which the engine decides."""
    column = _PERMANENT_HEADERS["levels"].split(",").index("replayed")
    rows = (
        [cells[:column] + cells[column + 1 :] for line in table.split(b"\n") for cells in [line.split(b",")]]
        for table in (one, other)
    )
    return name == "tables/levels.csv" and eq(*rows)
