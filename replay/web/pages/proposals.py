"""Corrections, decisions and reviews as they were proposed and decided."""

from typing import Literal

from fastapi import APIRouter, Response

from ledger.events.governance import OutcomeChosen
from ledger.events.reviews import ReviewRecorded
from replay.audit.log import LoggedEvent
from replay.audit.status import list_proposals
from replay.governance.reviews.tables import headline, why_out
from replay.web.parameters import PageNumber, Proposed, Visiting
from replay.web.proposal_page import proposal_page
from replay.web.rendering import paged, render

router = APIRouter(prefix="/proposals")

_MOST_ROWS, _MOST_CANDIDATES = 100, 1000


@router.get("")
def proposals(
    visit: Visiting,
    kind: Literal["", "correction", "decision", "review"] = "",
    status: Literal["", "pending", "approved", "rejected", "withdrawn"] = "",
    page: PageNumber = 1,
) -> Response:
    found = [
        p for p in reversed(list_proposals(visit.log)) if kind in ("", p.kind) and status in ("", p.status)
    ]
    return render(visit, "proposals", {"page": paged(found, page), "kind": kind, "status": status})


@router.get("/{number}")
def proposal(visit: Visiting, proposed: Proposed, page: PageNumber = 1, review: str = "") -> Response:
    found = proposal_page(visit, proposed)
    first, last = proposed.verdict.stamp.batch if proposed.verdict else (0, 0)
    batch = [visit.log.entry(position) for position in range(first + 1, last + 1)]
    reviews = [event for event in proposed.events if isinstance(event, ReviewRecorded)]
    are_few = sum(len(one.candidates) for one in reviews) <= _MOST_CANDIDATES or len(reviews) == 1
    values = {
        "proposal": proposed,
        "assessed": found,
        "page": paged(found.impact.facts if found.impact else [], page),
        "most_rows": _MOST_ROWS,
        "headline": headline,
        "why_out": why_out,
        "recorded": [LoggedEvent.of(entry) for entry in batch[:_MOST_ROWS]],
        "outcomes": {e.event.index: e.event for e in batch if isinstance(e.event, OutcomeChosen)},
        "reviews": reviews,
        "in_full": [one.dates.review for one in reviews if are_few or one.dates.review == review],
    }
    return render(visit, "proposal", values)
