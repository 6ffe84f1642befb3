"""Nested results as flat tables, for the CSV of the command line and the console."""

from replay.audit.diff import DayDifference, Difference
from replay.audit.explain import Explanation
from replay.audit.explain.parts import ExplainedMember
from replay.output.formats import Sheet, columns_of, fields_of

_ORIGINS = [
    (term, name)
    for term in ("price", "shares", "free_float", "cap_factor")
    for name in ("source", "sha256", "actor", "recorded_at")
]


def members_sheet(found: Explanation) -> Sheet:
    """A row for each member, with the source of its price, shares, free float and cap factor."""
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
    *terms, note = columns_of(ExplainedMember)  # A new column goes last, for those who read by position.
    columns = [*level, *terms, "fx_events", *map("_".join, _ORIGINS), note]
    return Sheet([{name: row[name] for name in columns} for row in rows], columns)


def difference_sheet(found: Difference) -> Sheet:
    """A row for each day that differs, and a column for the points that each cause contributed."""
    names = {
        cause.event: f"proposal_{cause.proposal.proposal}" if cause.proposal else f"event_{cause.event}"
        for cause in found.causes
    }
    rows = [
        fields_of(day) | dict.fromkeys(names.values(), 0) | {names[p.event]: p.points for p in day.parts}
        for day in found.days
    ]
    return Sheet(rows, [*(name for name in columns_of(DayDifference) if name != "parts"), *names.values()])
