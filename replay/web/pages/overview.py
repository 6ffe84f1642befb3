"""Where the ledger stands, and whether it verifies."""

from datetime import date
from typing import NamedTuple

from fastapi import APIRouter, Request, Response

from ledger.log import Log
from ledger.rulebook.schema import Rulebook, Series
from ledger.store import Store
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.publications import published_through
from replay.audit.status import list_proposals
from replay.levels import History, history
from replay.web.findings import Findings, awaiting_publication
from replay.web.parameters import Visiting
from replay.web.rendering import render
from replay.web.visit import Visit

router = APIRouter()

_DECIDED_SHOWN = 5


class IndexSummary(NamedTuple):
    rules: Rulebook
    series: list[tuple[Series, History]]
    findings: Findings


@router.get("/")
def overview(visit: Visiting) -> Response:
    indices = [
        IndexSummary(
            rules,
            [(series, visit.ask(latest, series.ticker)) for series in rules.series],
            visit.ask(awaiting_publication, rules.id),
        )
        for rules in map(visit.facts.rules, visit.facts.indices())
    ]
    proposals = list_proposals(visit.log)[::-1]
    values = {
        "indices": indices,
        "pending": [one for one in proposals if one.status == "pending"],
        "decided": [one for one in proposals if one.status != "pending"][:_DECIDED_SHOWN],
        "verifier": visit.request.app.state.verifier.state(),
    }
    return render(visit, "overview", values)


@router.get("/verification")
def verification(request: Request) -> Response:
    """Show the last verification. The page needs no event, so it works on a ledger that no other can open."""
    visit, verifier = Visit(request), request.app.state.verifier.state()
    visit.look_if_possible()
    values = {"verifier": verifier, "head": visit.store.head().position}
    return render(visit, "verification", values, headers={} if verifier.last else {"Refresh": "2"})


@router.get("/api")
def api(visit: Visiting) -> Response:
    return render(visit, "api", {"description": visit.request.app.openapi()})


def latest(store: Store | None, log: Log, series: str) -> History:
    """Give a series' days from 31 days before the last published day onwards."""
    through = published_through(log, Facts(log).series(series)[0])
    return history(store, log, series, through - 31 * DAY if through else date.min)
