"""A series' levels, holdings and divisors, and the trace of one level."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta

from fastapi import APIRouter, Response
from markupsafe import Markup

from ledger.errors import CalculationError, RefusedError
from ledger.events.governance import OutcomeChosen
from projections.publications import View
from projections.reach import departs_from
from replay.audit.diff import diff
from replay.audit.explain import explain
from replay.levels import DayLevel, history, holdings
from replay.output.charts import Line, line_chart
from replay.web.adjustments import nights_back
from replay.web.markers import markers
from replay.web.pages.indices import render_index
from replay.web.parameters import ChosenDay, Dates, Day, NextOpen, PageNumber, Series, Visiting
from replay.web.rendering import paged
from replay.web.visit import Visit, point_of_knowledge

router = APIRouter(prefix="/series/{series}")

_RANGES = {"1M": timedelta(31), "3M": timedelta(92), "1Y": timedelta(366), "5Y": timedelta(1827)}
_SHORTCUTS = 5


def _render(visit: Visit, series: str, template: str, values: Mapping[str, object]) -> Response:
    return render_index(visit, visit.facts.series(series)[0], template, {**values, "series": series})


@router.get("")
def levels(
    visit: Visiting, series: Series, span: Dates, corrected: bool = False, page: PageNumber = 1
) -> Response:
    days, _, warnings = visit.ask(history, series)
    shown = [day for day in days if span.holds(day.date)]
    rows = [pair for pair in zip(days, [None, *days], strict=False) if span.holds(pair[0].date)]
    starts = {name: days[-1].date - length for name, length in _RANGES.items() if days}
    values = {
        "days": days,
        "warnings": warnings,
        "span": span,
        "ranges": {name: first for name, first in starts.items() if first > days[0].date},
        "chart": _chart(visit, series, shown),
        "corrected": corrected,
        "page": paged([row for row in reversed(rows) if row[0].proposals or not corrected], page),
    }
    return _render(visit, series, "levels", values)


def _chart(visit: Visit, series: str, days: Sequence[DayLevel]) -> Markup:
    current = [(day.date, day.level) for day in days if day.level is not None]
    first = [(day.date, day.first_published) for day in days if day.first_published is not None]
    marked = markers(visit.log, visit.facts.series(series)[0], series, days, visit.url)
    lines = [Line("Current", current), Line("First published", first)]
    return line_chart(f"Levels of {series}, which the table below lists", lines, list(marked), 190)


@router.get("/levels/{date}")
def level(visit: Visiting, series: Series, day: Day, view: View = "replayed", security: str = "") -> Response:
    found = visit.ask(explain, series, day, security or None, view)
    values = {
        "found": found,
        "day": day,
        "events": {event.position: event for event in found.events},
        "rates": {rate.currency: rate for rate in found.rates},
    }
    return _render(visit, series, "level", values | _neighbours(visit, series, day))


@router.get("/holdings")
def members(visit: Visiting, series: Series, day: ChosenDay, next_open: NextOpen = False) -> Response:
    day = day or _last_day(visit, series)
    found = visit.ask(holdings, series, day, next_open)
    values = {
        "holdings": sorted(found, key=lambda one: one.weight, reverse=True),
        "warnings": found.warnings,
        "day": day,
        "next_open": next_open,
        "securities": visit.facts.securities,
    }
    return _render(visit, series, "holdings", values | _neighbours(visit, series, day))


@router.get("/divisors")
def adjustments(visit: Visiting, series: Series, span: Dates) -> Response:
    """Show a page of adjustments. Pages are cut by date, so that later days never shift a cited page."""
    last = min(span.last or date.max, _last_day(visit, series))
    nights = visit.ask(nights_back, series, span.first or date.min, last)
    values = {"span": span, "nights": nights, "warnings": visit.ask(history, series).warnings}
    return _render(visit, series, "divisors", values)


@router.get("/diff")
def compare(visit: Visiting, series: Series, span: Dates, before: str = "", page: PageNumber = 1) -> Response:
    index, found, unchanged_before = visit.facts.series(series)[0], None, None
    if before.strip():
        point = point_of_knowledge(before)
        if (earlier := visit.store.log(point).stored) > visit.log.stored:
            raise RefusedError(
                f"The earlier point is position {earlier}, but this page shows the ledger as known at "
                f"{visit.log.stored}. Give an earlier one."
            )
        if not any(span):
            unchanged_before = _first_reached(visit, series, earlier)
        found = visit.ask(diff, series, point, None, span.first or unchanged_before, span.last)
    outcomes = sorted(visit.log.events(OutcomeChosen, index), reverse=True)
    values = {
        "found": found,
        "before": before,
        "unchanged_before": unchanged_before,
        "span": span,
        "page": paged(found.days[::-1] if found else [], page),
        "outcomes": [
            (visit.log.entry(p).stamp.batch[0] - 1, outcome) for p, outcome in outcomes[:_SHORTCUTS]
        ],
    }
    return _render(visit, series, "diff", values)


def _first_reached(visit: Visit, series: str, earlier: int) -> date | None:
    """Give the first day that the events after position `earlier` could change, or None for all days.

    The days before it are the same at both positions, so they need no replay.
    """
    first = departs_from(visit.log, earlier, visit.facts.series(series)[0])
    days = visit.ask(history, series).days
    return min(first, days[-1].date) if days and first > days[0].date else None


def _last_day(visit: Visit, series: str) -> date:
    days, stopped, _ = visit.ask(history, series)
    if not (standing := [day.date for day in days if day.status != "withdrawn"]):
        raise CalculationError(stopped or f"{series} has no level yet.")
    return standing[-1]


def _neighbours(visit: Visit, series: str, day: date) -> dict[str, object]:
    days = [one for one in visit.ask(history, series).days if one.status != "withdrawn"]
    return {
        "day_before": next((one for one in reversed(days) if one.date < day), None),
        "day_after": next((one for one in days if one.date > day), None),
    }
