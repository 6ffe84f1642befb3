"""An index's rulebook, findings and evidence pack."""

from collections.abc import Mapping
from datetime import timedelta
from itertools import groupby

from fastapi import APIRouter, Response
from starlette.responses import RedirectResponse

from ledger.wording import flat_settings
from projections.publications import published_through
from replay.output.formats import as_data
from replay.web.findings import findings
from replay.web.parameters import ChosenDay, Dates, Index, PageNumber, Visiting
from replay.web.rendering import paged, render
from replay.web.visit import Visit

router = APIRouter(prefix="/indices/{index}")

_RECENT = timedelta(days=62)


def render_index(visit: Visit, index: str, template: str, values: Mapping[str, object]) -> Response:
    rules = visit.facts.rules(index)
    return render(visit, template, {"rules": rules, "series": rules.tickers[0], **values})


@router.get("")
def first_series(visit: Visiting, index: Index) -> Response:
    return RedirectResponse(visit.url("series", visit.facts.rules(index).tickers[0]))


@router.get("/rulebook")
def rulebook(visit: Visiting, index: Index, day: ChosenDay) -> Response:
    """Show the rulebook in force on a day, beside the version before it.

    By default the day is the one on which the last event was recorded, so that a cited page never changes.
    """
    day = day or visit.last_entry.stamp.recorded_at.date()
    versions, in_force = visit.facts.rulebooks(index), visit.facts.rules_version(index, day)
    earlier = versions[max(versions.index(in_force) - 1, 0)]
    now, before = (dict(flat_settings(as_data(version.fact.rulebook))) for version in (in_force, earlier))
    names = sorted(now | before, key=lambda name: "." in name)
    sections = [
        (section, [(name.removeprefix(f"{section}."), now.get(name), before.get(name)) for name in own])
        for section, own in groupby(names, lambda name: name.partition(".")[0] if "." in name else "index")
    ]
    history = [(version.fact, visit.log.entry(version.position)) for version in versions]
    values = {"day": day, "in_force": in_force, "history": history, "sections": sections}
    return render_index(visit, index, "rulebook", values)


@router.get("/findings")
def list_findings(visit: Visiting, index: Index, span: Dates, page: PageNumber = 1) -> Response:
    """Show the findings in a range, which by default starts 62 days before the last published day."""
    if not any(span) and (through := published_through(visit.log, index)):
        span = span._replace(first=max(through - _RECENT, visit.facts.rules(index).base_date))
    found = visit.ask(findings, index, *span)
    values = {"findings": found, "page": paged(found.found[::-1], page), "span": span}
    return render_index(visit, index, "findings", values)


@router.get("/evidence")
def evidence(visit: Visiting, index: Index) -> Response:
    return render_index(visit, index, "evidence", {})
