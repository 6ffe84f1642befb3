"""Turns whatever stops a request into a page, or for the API into JSON, that says what to do next."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from ledger.errors import CalculationError, LedgerError, StoreError
from ledger.store.head import linked_rows
from projections.publications import versions
from replay.arguments import parse_date
from replay.output.formats import json_text
from replay.web.rendering import render
from replay.web.visit import Visit

_TITLES = {
    400: "That cannot be shown",
    401: "This console needs its access token",
    404: "Not found",
    405: "The console only reads",
    422: "The recorded facts do not give a figure",
    500: "The console has failed",
    503: "The ledger cannot be read",
}
_LISTS = {"proposals": "proposals", "events": "log"}
_PLAIN = {"Not Found": "There is no page at this address. Start again from the overview."}


def problem(
    request: Request,
    status: int,
    message: str,
    headers: Mapping[str, str] | None = None,
    admitted: bool = True,
) -> Response:
    """Answer with an error. Unless the request was `admitted`, the page says nothing about the ledger."""
    if request.scope["path"].startswith("/api/"):
        return Response(json_text({"error": message}), status, headers, "application/json")
    visit = Visit(request) if admitted else None
    if visit:
        visit.look_if_possible()
    values = {
        "title": _TITLES.get(status, _TITLES[400]),
        "message": message,
        "status": status,
        "ways_on": list(_ways_on(visit)) if visit and visit.sees_ledger else [],
    }
    return render(visit, "problem", values, status, headers)


def _ways_on(visit: Visit) -> Iterator[tuple[str, str]]:
    """Give links to the nearest pages that do exist, each as a label and a URL."""
    part, named = visit.path.split("/")[1], visit.request.path_params
    with suppress(LedgerError):
        if "series" in named:
            index, series = visit.facts.series(named["series"])
            yield f"Go to {series.ticker}", visit.url("series", series.ticker)
            if "date" in named and versions(visit.log, index, day := parse_date(named["date"]), day):
                first = visit.url("series", series.ticker, "levels", day, view="first-published")
                yield "Trace it as first published", first
        elif "index" in named:
            index = visit.facts.index(named["index"])
            yield f"Go to {index}", visit.url("indices", index)
    if named and part in _LISTS:
        yield f"Go to the {_LISTS[part]}", visit.url(part)


def explain_error(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return problem(request, error.status_code, _PLAIN.get(error.detail, error.detail), error.headers)
    if isinstance(error, RequestValidationError):
        faults = (f"{e['loc'][-1]} cannot be {e.get('input') or ''!r}. {e['msg']}." for e in error.errors())
        return problem(request, 400, "\n".join(dict.fromkeys(faults)))
    status = 503 if isinstance(error, StoreError) else 422 if isinstance(error, CalculationError) else 400
    return problem(request, status, str(error))


def explain_failure(request: Request) -> Response:
    """Answer after an unexpected error.

    An edited event can break a page in any way, so the chain is checked before the console takes the blame.
    """
    store = request.app.state.store
    try:
        head = store.head()
        for _ in linked_rows(store.database, head.position, head.hash):
            pass
    except StoreError as error:
        return problem(request, 503, str(error), admitted=False)
    message = "Nothing was changed. Please report this, with what the console printed on its terminal."
    return problem(request, 500, message, admitted=False)
