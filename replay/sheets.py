"""Nested results as flat tables, for the CSV of the command line and the console."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from projections.corrections.impact import DayImpact
from replay.corrections.proposing import Assessment
from replay.diff import DayDifference, Difference
from replay.explain import Explanation
from replay.explain.records import ExplainedMember
from replay.formats import columns_of, fields_of

_ORIGINS = [
    (term, name)
    for term in ("price", "shares", "free_float", "cap_factor")
    for name in ("source", "sha256", "actor", "recorded_at")
]


class Sheet(NamedTuple):
    rows: Sequence[dict[str, Any]]
    columns: list[str]


def members_sheet(found: Explanation) -> Sheet:
    """A row for each member, with the origin of each of its terms spelt out."""
    events = {event.position: fields_of(event) for event in found.events}
    legs = {rate.currency: [leg.event for leg in rate.legs] for rate in found.rates}
    level = {"series": found.series, "date": found.date, "level": found.level, "divisor": found.divisor}
    rows = [
        level
        | fields_of(member)
        | {"fx_events": legs.get(member.currency)}
        | {f"{t}_{name}": events.get(getattr(member, f"{t}_event"), {}).get(name) for t, name in _ORIGINS}
        for member in found.members
    ]
    return Sheet(rows, [*level, *columns_of(ExplainedMember), "fx_events", *map("_".join, _ORIGINS)])


def difference_sheet(found: Difference) -> Sheet:
    """A row for each day, and a column for each cause's part."""
    names = {
        cause.event: f"proposal_{cause.proposal.proposal}" if cause.proposal else f"event_{cause.event}"
        for cause in found.causes
    }
    rows = [
        fields_of(day) | dict.fromkeys(names.values(), 0) | {names[p.event]: p.points for p in day.parts}
        for day in found.days
    ]
    return Sheet(rows, [*(name for name in columns_of(DayDifference) if name != "parts"), *names.values()])


def impact_sheet(found: Assessment) -> Sheet:
    """A row for each published day that changes, or, where ticks are corrected, for each intraday level."""
    if found.intraday:
        levels = [{"proposal": found.proposal} | fields_of(level) for level in found.intraday]
        return Sheet(levels, list(levels[0]))
    rows = [
        {"proposal": found.proposal, "index": index.index, "series": series.series} | fields_of(day)
        for index in found.impact.indices
        for series in index.series
        for day in series.days
    ]
    return Sheet(rows, ["proposal", "index", "series", *columns_of(DayImpact)])
