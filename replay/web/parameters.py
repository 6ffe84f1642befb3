"""The parameters that pages and the API read from a URL. A blank field counts as not given."""

from datetime import date
from typing import Annotated, NamedTuple

from fastapi import Depends, Path, Query, Request
from starlette.exceptions import HTTPException

from ledger.entry import Entry
from ledger.errors import RefusedError, require_range
from ledger.wording import nearest
from projections.proposals import Proposal, proposal
from replay.arguments import parse_date
from replay.audit.log import EventFilter
from replay.web.visit import Visit, looking_up

_AS_KNOWN = "Answer from what was recorded by this position or time. A date means the end of that UTC day."


def _visit(request: Request, as_known: Annotated[str, Query(description=_AS_KNOWN)] = "") -> Visit:
    visit = Visit(request)
    visit.look()
    return visit


Visiting = Annotated[Visit, Depends(_visit)]


def refuse_unknown_parameters(request: Request) -> None:
    """Refuse a parameter that the route does not take.

    A program that misspells as_known or view would otherwise be given other figures, with no sign of it.
    """
    described = request.app.openapi()["paths"][request.scope["route"].path]["get"].get("parameters", [])
    taken = [parameter["name"] for parameter in described if parameter["in"] == "query"]
    for name in request.query_params:
        if name not in taken:
            hint = nearest(name, taken) if taken else "It takes none."
            raise RefusedError(f"This route has no parameter {name!r}. {hint}")


class Span(NamedTuple):
    first: date | None
    last: date | None

    def holds(self, day: date) -> bool:
        return (self.first or day) <= day <= (self.last or day)


def optional_date(text: str) -> date | None:
    return parse_date(text) if text.strip() else None


def _span(
    first: Annotated[str, Query(alias="from", description="The first day to include, as YYYY-MM-DD.")] = "",
    last: Annotated[str, Query(alias="to", description="The last day to include, as YYYY-MM-DD.")] = "",
) -> Span:
    span = Span(optional_date(first), optional_date(last))
    require_range(*span)
    return span


def _day(day: Annotated[str, Path(alias="date", description="A calculation day, as YYYY-MM-DD.")]) -> date:
    return parse_date(day)


def _chosen_day(
    day: Annotated[str, Query(alias="date", description="The day as YYYY-MM-DD, if not the latest.")] = "",
) -> date | None:
    return optional_date(day)


def _index(visit: Visiting, index: Annotated[str, Path(description="The id of an index.")]) -> str:
    with looking_up():
        return visit.facts.index(index)


def _series(visit: Visiting, series: Annotated[str, Path(description="The ticker of a series.")]) -> str:
    with looking_up():
        return visit.facts.series(series)[1].ticker


def _entry(visit: Visiting, position: Annotated[int, Path(description="The position of an event.")]) -> Entry:
    _require_known(visit, position)
    with looking_up():
        return visit.log.entry(position)


def _proposal(
    visit: Visiting, number: Annotated[int, Path(description="The number of a proposal.")]
) -> Proposal:
    _require_known(visit, number)
    with looking_up():
        return proposal(visit.log, number)


def _require_known(visit: Visit, position: int) -> None:
    if visit.log.stored < position <= visit.log.archive.head:
        raise HTTPException(404, f"Event {position} had not been recorded by position {visit.log.stored}.")


Dates = Annotated[Span, Depends(_span)]


def _filter(
    span: Dates,
    topic: Annotated[str, Query(description="List only this topic, such as closes, or kind of file.")] = "",
    index: Annotated[str, Query(description="List only the events filed under this index.")] = "",
    security: Annotated[str, Query(description="List only the events that name this security.")] = "",
    actor: Annotated[str, Query(description="List only the events that this actor recorded.")] = "",
    after: Annotated[int, Query(ge=0, description="List only events after this position.")] = 0,
    before: Annotated[int | None, Query(ge=1, description="List only events before this position.")] = None,
) -> EventFilter:
    return EventFilter(
        topic=topic.strip() or None,
        index=index.strip() or None,
        security=security.strip() or None,
        actor=actor.strip() or None,
        first=span.first,
        last=span.last,
        after=after,
        before=before,
    )


Day = Annotated[date, Depends(_day)]
ChosenDay = Annotated[date | None, Depends(_chosen_day)]
Index = Annotated[str, Depends(_index)]
Series = Annotated[str, Depends(_series)]
Recorded = Annotated[Entry, Depends(_entry)]
Proposed = Annotated[Proposal, Depends(_proposal)]
Wanted = Annotated[EventFilter, Depends(_filter)]
NextOpen = Annotated[
    bool, Query(description="Apply that night's adjustments, to give the next open's members.")
]
PageNumber = Annotated[int, Query(ge=1)]
