"""A pack's tables, as CSV."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from attrs import astuple

from ledger.events.base import UNDATED
from projections.arithmetic import trimmed
from projections.calculation import Adjustment
from replay.evidence.article8.register import Record
from replay.evidence.pack.contents import Level, PackContents
from replay.output.formats import columns_of, csv_text


def permanent_tables(contents: PackContents) -> dict[str, bytes]:
    """Every release must give these bytes for a pack's events, so they hold no wording of ours."""
    published = (
        (
            ticker,
            day,
            one.figure.level,
            one.figure.divisor,
            one.position,
            stamp.recorded_at,
            stamp.actor,
            one.restates,
        )
        for ticker, days in contents.versions.items()
        for day, issued in days.items()
        for one in issued
        for stamp in [contents.held[one.position].stamp]
    )
    events = (
        (
            *(entry.position, entry.event.TOPIC, index, None if day == UNDATED else day),
            *(
                stamp.recorded_at,
                stamp.actor,
                stamp.source.name,
                stamp.source.sha256,
                stamp.reason,
                stamp.proposal,
            ),
        )
        for entry in contents.entries
        for stamp, (day, index) in [(entry.stamp, entry.event.about)]
    )
    return {
        "tables/levels.csv": _csv(Level._fields, contents.levels),
        "tables/publications.csv": _csv(
            ["series", "date", "level", "divisor", "event", "recorded_at", "actor", "restates"], published
        ),
        "tables/events.csv": _csv(
            [
                "position",
                "topic",
                "index",
                "date",
                "recorded_at",
                "actor",
                "source",
                "sha256",
                "reason",
                "proposal",
            ],
            events,
        ),
    }


def worded_tables(contents: PackContents) -> dict[str, bytes]:
    corrections = (
        (proposal.number, proposal.status, change.fact, change.was, change.event, change.becomes)
        for proposal, changes in contents.corrections
        for change in changes
    )
    adjustments = (_tidy(step) for day in contents.days.values() for step in day.adjustments)
    return {
        "tables/records.csv": _csv(columns_of(Record), map(astuple, contents.records)),
        "tables/corrections.csv": _csv(
            ["proposal", "status", "fact", "was", "event", "becomes"], corrections
        ),
        "tables/adjustments.csv": _csv(Adjustment._fields, adjustments),
    }


def _tidy(step: Adjustment) -> list[Any]:
    return [
        trimmed(value) if name.startswith(("price", "shares")) and isinstance(value, Decimal) else value
        for name, value in zip(step._fields, step, strict=True)
    ]


def _csv(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    text = csv_text(columns, (dict(zip(columns, row, strict=True)) for row in rows))
    return text.encode("utf-8", "backslashreplace")
