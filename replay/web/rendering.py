"""Fills templates. Whatever is not markup of our own is escaped, and its control characters are spelt out."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape
from starlette.responses import HTMLResponse

from ledger.wording import as_text, counted
from replay.output.plaintext import printable
from replay.version import VERSION
from replay.web import figures
from replay.web.visit import Visit

_ROWS = 50
_DATE = re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}")


class Page(NamedTuple):
    rows: Sequence[Any]
    number: int
    pages: int
    total: int


def paged(rows: Sequence[Any], number: int, size: int = _ROWS) -> Page:
    """Give one page of rows.

    A number past the end gives the last page, as a list can be shorter at an earlier position.
    """
    pages = max(1, -(-len(rows) // size))
    number = min(number, pages)
    return Page(rows[(number - 1) * size : number * size], number, pages, len(rows))


def _shown(value: object) -> object:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return figures.moment(value)
    if isinstance(value, Decimal):
        return figures.number(value)
    return value if isinstance(value, Markup | int | date) else printable(str(value))


def _prose(text: str) -> Markup:
    """Escape text, and wrap each date in a tag that keeps a line from breaking inside it."""
    return Markup(_DATE.sub(r"<time>\g<0></time>", str(escape(printable(text)))))


_environment = Environment(
    loader=PackageLoader("replay.web"),
    autoescape=True,
    undefined=StrictUndefined,
    finalize=_shown,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_environment.globals |= {"version": VERSION, "change": figures.change}
_environment.filters |= {
    "number": figures.number,
    "percent": figures.percent,
    "places": figures.places,
    "counted": counted,
    "prose": _prose,
    "text": as_text,
    "verbatim": escape,
    "words": lambda name: name.replace("_", " ").capitalize(),
}


def render(
    visit: Visit | None,
    template: str,
    values: Mapping[str, object],
    status: int = 200,
    headers: Mapping[str, str] | None = None,
) -> HTMLResponse:
    """Fill a template. With no `visit`, the page says nothing about the ledger."""
    known = visit.last_entry if visit and visit.sees_ledger else None
    text = _environment.get_template(f"{template}.html").render(values, visit=visit, known=known)
    return HTMLResponse(text.encode(errors="backslashreplace"), status, headers)
