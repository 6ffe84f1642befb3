"""Wires the console together."""

import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.middleware.base import RequestResponseEndpoint
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from ledger.errors import LedgerError
from replay.version import VERSION
from replay.web import api
from replay.web.access import CHALLENGE, HEADERS, Access
from replay.web.pages import events, indices, overview, proposals, reviews, series
from replay.web.problems import explain_error, explain_failure, problem
from replay.web.readonly import open_read_only
from replay.web.verifier import Verifier
from replay.web.visit import Answers


def create_app(location: str, access: Access) -> FastAPI:
    store = open_read_only(location)
    store.head()
    app = FastAPI(
        title="Index Ledger",
        version=VERSION,
        description=api.DESCRIPTION,
        openapi_url=f"{api.PREFIX}/openapi.json",
        docs_url=None,  # Both of the stock pages load scripts from another site.
        redoc_url=None,
        redirect_slashes=False,
        lifespan=_lifespan,
        # Or a variable in the environment could send every request's parameters to a collector.
        telemetry={"auto_configure": False, "tracing": False, "metrics": False, "logs": False},
    )
    app.state.store, app.state.access = store, access
    app.state.answers, app.state.verifier = Answers(), Verifier(store)
    app.include_router(api.router)
    for pages in (overview, indices, series, reviews, proposals, events):
        app.include_router(pages.router, include_in_schema=False)
    app.mount("/static", StaticFiles(packages=[("replay.web", "static")]))
    for error in (LedgerError, HTTPException, RequestValidationError):
        app.add_exception_handler(error, explain_error)
    app.middleware("http")(_guard)
    app.add_middleware(_head_as_get)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    with app.state.store:
        yield
        app.state.verifier.close()


async def _guard(request: Request, answer: RequestResponseEndpoint) -> Response:
    """Answer a request if it is allowed, turn any failure into a page, and add the security headers."""
    try:
        response = _turned_away(request) or await answer(request)
    except Exception:
        logging.getLogger(__name__).exception("No answer to %r", request.scope["path"])
        response = await run_in_threadpool(explain_failure, request)
    response.headers.update(HEADERS)
    return response


def _turned_away(request: Request) -> Response | None:
    """Give the refusal of a request with a wrong host, token or method, or None if it may go on."""
    access: Access = request.app.state.access
    if not access.answers_to(request.headers.get("host", "")):
        message = "This console answers only to localhost. Use the address that index-ledger serve printed."
        return problem(request, 400, message, admitted=False)
    is_style = request.scope["path"].startswith("/static/")
    if not is_style and not access.admits(request.headers.get("authorization", "")):
        message = "Give it as the password, under any user name, or in the header Authorization: Bearer TOKEN"
        return problem(request, 401, message, CHALLENGE, admitted=False)
    if request.method != "GET":
        message = "It answers GET and nothing else. Record events with the index-ledger command."
        return problem(request, 405, message, {"Allow": "GET, HEAD"}, admitted=False)
    return None


def _head_as_get(app: ASGIApp) -> ASGIApp:
    """Answer HEAD as GET. The server still sees the original method, and so leaves out the body."""
    return lambda scope, *channels: app(
        {**scope, "method": "GET"} if scope.get("method") == "HEAD" else scope, *channels
    )
