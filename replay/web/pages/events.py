"""The log, and one event with its origin."""

from itertools import islice

from fastapi import APIRouter, Response

from ledger.events.base import Event
from ledger.events.governance import Proposed
from ledger.events.registry import topics
from ledger.wording import flat_settings
from projections.proposals import proposal
from replay.audit.log import LoggedEvent, entries
from replay.output.formats import as_data, fields_of
from replay.web.contents import columns, statements, stored
from replay.web.parameters import PageNumber, Recorded, Visiting, Wanted
from replay.web.rendering import paged, render

router = APIRouter()

_MOST_CHANGES = 8

_ROWS = 50


@router.get("/events")
def log(visit: Visiting, wanted: Wanted) -> Response:
    """Show a page of the log. Pages are cut by position, so that later events never shift a cited page."""
    forwards = bool(wanted.after) and wanted.before is None
    found = [LoggedEvent.of(e) for e in islice(entries(visit.log, wanted, not forwards), _ROWS + 1)]
    shown, more = sorted(found[:_ROWS], key=lambda event: -event.position), len(found) > _ROWS
    values = {
        "events": shown,
        "wanted": wanted,
        "has_newer": more if forwards else wanted.before is not None and wanted.before <= visit.log.stored,
        "has_older": forwards or more,
        "topics": sorted({topic.partition(".")[0] for topic in topics()} | {wanted.topic or ""} - {""}),
        "indices": sorted({*visit.facts.indices(), wanted.index or ""} - {""}),
    }
    return render(visit, "log", values)


@router.get("/events/{position}")
def event(visit: Visiting, entry: Recorded, security: str = "", page: PageNumber = 1) -> Response:
    rows = statements(visit.facts, entry)
    by_security = any(row.values.get("security") for row in rows)
    chosen = [row for row in rows if not by_security or security in ("", row.values["security"])]
    chosen.sort(key=lambda row: row.corrected is None)
    number = entry.position if isinstance(entry.event, Proposed) else getattr(entry.event, "proposal", None)
    number = entry.stamp.proposal or number
    values = {
        "entry": entry,
        "logged": LoggedEvent.of(entry),
        "proposal": proposal(visit.log, number) if number else None,
        "corrections": sorted(
            {row.corrected.proposal for row in rows if row.corrected and row.corrected.proposal}
        ),
        "size": len(rows),
        "columns": columns(rows),
        "security": security if by_security else None,
        "page": paged(chosen if rows else _fields(entry.event), page, 100),
        "stored": stored(visit.log, entry.position),
    }
    return render(visit, "event", values)


def _fields(event: Event) -> list[tuple[str, str]]:
    """An event's fields by their dotted names. Those of a proposal's many changes are on its own page."""
    if isinstance(event, Proposed) and len(event.changes) > _MOST_CHANGES:
        changes = [f"{change.event.TOPIC}: {change.event.describe()}" for change in event.changes]
        return list(flat_settings(as_data(fields_of(event) | {"changes": dict(enumerate(changes, 1))})))
    return list(flat_settings(as_data(event)))
