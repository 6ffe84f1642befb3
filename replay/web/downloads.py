"""Answers as JSON, CSV and files, in the same bytes that the command line writes."""

import json
import re
from collections.abc import Callable, Sequence
from typing import Annotated, Any, Literal, TypeVar, get_origin

from fastapi import APIRouter, Query, Response

from replay.output.formats import columns_of, csv_text, json_text
from replay.web.schemas import schema
from replay.web.visit import Visit

Endpoint = TypeVar("Endpoint", bound=Callable[..., Response])
Format = Annotated[Literal["json", "csv"], Query(alias="format", description="The answer's format.")]

_REFUSAL = {
    "description": "400: a bad parameter. 401: no token. 404: an unknown id. "
    "422: the facts give no figure. 503: the ledger cannot be read.",
    "content": {"application/json": {"schema": {"type": "object", "properties": {"error": schema(str)}}}},
}


def answering(router: APIRouter, path: str, shape: Any, *others: str) -> Callable[[Endpoint], Endpoint]:
    """Declare a GET route, described by the shape of its JSON and by its other media types.

    A route whose JSON is a list is also described as giving CSV.
    """
    content: dict[str, Any] = {"application/json": {"schema": schema(shape)}} if shape else {}
    media_types = (*others, "text/csv") if get_origin(shape) is list else others
    content |= {media_type: {} for media_type in media_types}
    responses: dict[int | str, dict[str, Any]] = {200: {"content": content}, "default": _REFUSAL}
    return router.get(path, response_class=Response, responses=responses)


def as_json(visit: Visit, value: object) -> Response:
    return Response(json_text(value), media_type="application/json", headers=_citation(visit))


def as_rows(visit: Visit, rows: Sequence[Any], shape: Any, output: str, name: str) -> Response:
    """Answer with rows as JSON, or as a CSV file. `shape` is the rows' class, or a list of column names."""
    if output == "json":
        return as_json(visit, rows)
    columns = shape if isinstance(shape, list) else columns_of(shape)
    return as_file(visit, csv_text(columns, rows), f"{name}-at-{visit.log.stored}.csv", "text/csv")


def as_file(visit: Visit, content: str | bytes, name: str, media_type: str) -> Response:
    body = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    disposition = 'attachment; filename="{}"'.format(re.sub("[^A-Za-z0-9._-]", "_", name))
    headers = _citation(visit) | {"Content-Disposition": disposition}
    return Response(body, media_type=media_type, headers=headers)


def warning_of(warnings: Sequence[str], response: Response) -> Response:
    """Put warnings in a header of the response, as a list of rows has no place for them."""
    if warnings:
        response.headers["Ledger-Warnings"] = json.dumps(warnings)
    return response


def _citation(visit: Visit) -> dict[str, str]:
    return {"Ledger-Position": str(visit.log.stored), "Ledger-Hash": visit.last_entry.hash}
