"""The JSON API. Each route gives what the command of the same name prints."""

from itertools import islice
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Query, Request, Response
from starlette.exceptions import HTTPException

from ledger.events.reviews import ReviewDates, ReviewRecorded
from projections.calculation import Adjustment, Holding
from projections.checks import Finding
from projections.publications import View
from projections.review.schedule import standing_records
from replay import levels
from replay.audit import status
from replay.audit.csv_rows import difference_sheet, members_sheet
from replay.audit.diff import Difference, diff
from replay.audit.explain import Explanation, explain
from replay.audit.log import LoggedEvent, entries
from replay.audit.status import ProposalStatus
from replay.evidence.pack.building import build_pack
from replay.governance.propose import Assessment, impact_of, impact_sheet
from replay.governance.reviews.previews import approved_review
from replay.governance.reviews.tables import VerdictRow, verdict_rows
from replay.operations.check import check
from replay.output.formats import json_text
from replay.web.contents import StoredEvent, stored
from replay.web.downloads import Format, answering, as_file, as_json, as_rows, warning_of
from replay.web.parameters import (
    ChosenDay,
    Dates,
    Day,
    Index,
    NextOpen,
    Proposed,
    Recorded,
    Series,
    Visiting,
    Wanted,
    refuse_unknown_parameters,
)
from replay.web.proposal_page import proposal_page
from replay.web.verifier import VerifierState
from replay.web.visit import looking_up, point_of_knowledge

PREFIX = "/api/v1"
DESCRIPTION = (
    "The API only reads. Decimals are strings, weights and rates are fractions of 1, and dates are ISO. "
    "The headers Ledger-Position and Ledger-Hash name the log that an answer comes from. "
    "Where the command would print warnings beside a list, Ledger-Warnings has them as a JSON list."
)
Viewed = Annotated[View, Query(description="Take levels as the facts now give them, or as published.")]
Month = Annotated[str, Path(description="The review's month as YYYY-MM, or base for the launch.")]
Pending = Annotated[bool, Query(description="List only the proposals that await a decision.")]
FileName = Annotated[str, Path(description="The document's file name.")]
router = APIRouter(
    prefix=PREFIX,
    dependencies=[Depends(refuse_unknown_parameters)],
    generate_unique_id_function=lambda route: route.name,
)


@answering(router, "/status", status.Status)
def get_status(visit: Visiting) -> Response:
    """Gives the log's latest position and hash, the indices, and the pending proposals."""
    return as_json(visit, status.status(visit.log))


@answering(router, "/verification", VerifierState)
def get_verification(request: Request) -> Response:
    """Gives the console's last verification of the whole ledger, and whether another is running."""
    return Response(json_text(request.app.state.verifier.state()), media_type="application/json")


@answering(router, "/series/{series}/levels", list[levels.Level])
def list_levels(
    visit: Visiting, series: Series, span: Dates, view: Viewed = "replayed", output: Format = "json"
) -> Response:
    """Lists a series' levels and divisors, as replayed, as last published or as first published."""
    found = visit.ask(levels.levels, series, *span, view)
    return warning_of(found.warnings, as_rows(visit, found, levels.Level, output, f"{series}-levels-{view}"))


@answering(router, "/series/{series}/statuses", list[levels.DayLevel])
def list_statuses(visit: Visiting, series: Series, span: Dates, output: Format = "json") -> Response:
    """Lists each day's level as first and as last published, and whether it was restated or stands."""
    days, _, warnings = visit.ask(levels.history, series, *span)
    return warning_of(warnings, as_rows(visit, days, levels.DayLevel, output, f"{series}-statuses"))


@answering(router, "/series/{series}/levels/{date}", Explanation, "text/csv")
def explain_level(
    visit: Visiting,
    series: Series,
    day: Day,
    view: Viewed = "replayed",
    security: Annotated[str, Query(description="Explain only this member, with its history.")] = "",
    output: Format = "json",
) -> Response:
    """Traces one level to its inputs, rules and people. The CSV has a row for each member."""
    found = visit.ask(explain, series, day, security or None, view)
    if output == "json":
        return as_json(visit, found)
    return warning_of(found.notes, as_rows(visit, *members_sheet(found), output, f"{series}-{day}-{view}"))


@answering(router, "/series/{series}/holdings/{date}", list[Holding])
def list_holdings(
    visit: Visiting, series: Series, day: Day, next_open: NextOpen = False, output: Format = "json"
) -> Response:
    """Lists a series' members at a day's close, with their prices and weights."""
    found = visit.ask(levels.holdings, series, day, next_open)
    name = f"{series}-holdings-{day}-next-open" if next_open else f"{series}-holdings-{day}"
    return warning_of(found.warnings, as_rows(visit, found, Holding, output, name))


@answering(router, "/series/{series}/divisors", list[Adjustment])
def list_divisors(visit: Visiting, series: Series, span: Dates, output: Format = "json") -> Response:
    """Lists every adjustment and divisor change of a series, with its cause, rule and event."""
    found = visit.ask(levels.divisors, series, *span)
    return warning_of(found.warnings, as_rows(visit, found, Adjustment, output, f"{series}-divisors"))


@answering(router, "/series/{series}/diff", Difference, "text/csv")
def get_diff(
    visit: Visiting,
    series: Series,
    span: Dates,
    before: Annotated[str, Query(description="The earlier position or time. as_known is the later one.")],
    output: Format = "json",
) -> Response:
    """Compares a series' levels at two positions or times, and gives the events that changed them."""
    found = visit.ask(diff, series, point_of_knowledge(before), None, *span)
    if output == "json":
        return as_json(visit, found)
    return warning_of(
        found.notes, as_rows(visit, *difference_sheet(found), output, f"{series}-diff-from-{found.before}")
    )


@answering(router, "/indices/{index}/findings", list[Finding])
def list_findings(visit: Visiting, index: Index, span: Dates, output: Format = "json") -> Response:
    """Lists the findings of an index's range checks, both open and accepted."""
    found = visit.ask(check, index, *span)
    return warning_of(found.warnings, as_rows(visit, found, Finding, output, f"{index}-findings"))


@answering(router, "/indices/{index}/rulebook", dict[str, Any])
def get_rulebook(visit: Visiting, index: Index, day: ChosenDay) -> Response:
    """Gives every rulebook setting in force on a day, by default the day the last event was recorded."""
    return as_json(visit, visit.facts.rules(index, day or visit.last_entry.stamp.recorded_at.date()))


@answering(router, "/indices/{index}/reviews", list[ReviewDates])
def list_reviews(visit: Visiting, index: Index, output: Format = "json") -> Response:
    """Lists the dates of each of an index's approved reviews."""
    dates = [record.dates for _, record in standing_records(visit.facts, index)]
    return as_rows(visit, dates, ReviewDates, output, f"{index}-reviews")


@answering(router, "/indices/{index}/reviews/{month}", ReviewRecorded, "text/csv")
def get_review(visit: Visiting, index: Index, month: Month, output: Format = "json") -> Response:
    """Gives one approved review. The CSV has a row for each candidate's pass or fail of each rule."""
    with looking_up():
        record = approved_review(visit.log, index, month).record
    if output == "json":
        return as_json(visit, record)
    return as_rows(visit, verdict_rows(record), VerdictRow, output, f"{index}-{month}-candidates")


@answering(router, "/indices/{index}/evidence", None, "application/zip")
def get_evidence(visit: Visiting, index: Index) -> Response:
    """Gives an index's evidence pack as a ZIP file, with no seal enclosed."""
    pack = build_pack(visit.log, index)
    name = f"{index}-evidence-at-{pack.position}.zip"
    return warning_of(pack.warnings, as_file(visit, pack.content, name, "application/zip"))


@answering(router, "/proposals", list[ProposalStatus])
def list_proposals(visit: Visiting, pending: Pending = False, output: Format = "json") -> Response:
    """Lists the proposed corrections, decisions and reviews, and what became of each."""
    found = status.list_proposals(visit.log, pending)
    return as_rows(visit, found, ProposalStatus, output, "proposals")


@answering(router, "/proposals/{number}", Assessment, "text/csv")
def get_impact(visit: Visiting, proposed: Proposed, output: Format = "json") -> Response:
    """Gives a proposal's impact on the levels. The CSV has a row for each published day that changes."""
    found = impact_of(visit.store, visit.log, proposed)
    if output == "json":
        return as_json(visit, found)
    return warning_of(
        found.warnings, as_rows(visit, *impact_sheet(found), output, f"proposal-{proposed.number}")
    )


@answering(router, "/proposals/{number}/documents/{name}", None, "text/plain", "text/csv")
def get_document(visit: Visiting, proposed: Proposed, name: FileName) -> Response:
    """Gives one of the notices, announcements or tables that a proposal's approval produced."""
    documents = proposal_page(visit, proposed).documents
    if name not in documents:
        held = ", ".join(documents) or "none"
        raise HTTPException(404, f"Proposal {proposed.number} has no document {name}. It has: {held}.")
    return as_file(visit, documents[name], name, "text/csv" if name.endswith(".csv") else "text/plain")


@answering(router, "/events", list[LoggedEvent])
def list_events(
    visit: Visiting,
    wanted: Wanted,
    limit: Annotated[int | None, Query(ge=1, le=10**9, description="List at most this many events.")] = None,
    output: Format = "json",
) -> Response:
    """Lists events, oldest first. For the next page, set `after` to the last position received."""
    found = [LoggedEvent.of(entry) for entry in islice(entries(visit.log, wanted), limit)]
    return as_rows(visit, found, LoggedEvent, output, "log")


@answering(router, "/events/{position}", StoredEvent)
def get_event(visit: Visiting, entry: Recorded) -> Response:
    """Gives one event as it is stored, with the hashes that link it into the chain."""
    return as_json(visit, stored(visit.log, entry.position))
