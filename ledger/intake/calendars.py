"""Copies exchange calendars from the exchange_calendars library into events."""

from collections.abc import Iterable
from datetime import date, timedelta
from functools import cache

from ledger.events.base import UNDATED, Source
from ledger.events.sessions import CalendarRecorded
from ledger.log import Log

_DAY = timedelta(days=1)
_SATURDAY = 5
_EARLIEST, _LATEST = date(1950, 1, 1), date(2200, 12, 31)
_USUAL_FIRST, _USUAL_LAST = date(1998, 1, 1), date(2035, 12, 31)
_YEARS_BEFORE, _YEARS_AFTER = 2, 3
_FOLLOWS = {
    "OTCM": "XNYS", "XNAS": "XNYS", "XNGS": "XNYS", "XNMS": "XNYS", "XNCM": "XNYS", "XASE": "XNYS",
    "MISX": "XMOS", "XJPX": "XTKS", "XSHE": "XSHG", "XNSE": "XBOM", "XKOS": "XKRX", "MTAA": "XMIL",
}  # fmt: skip


def library() -> Source:
    """The source to name on a recorded calendar: the library and its version."""
    from importlib.metadata import version

    return Source(f"exchange_calendars {version('exchange_calendars')}")


def missing_calendars(
    log: Log, exchanges: Iterable[str], days: Iterable[date] = ()
) -> list[CalendarRecorded]:
    """The spans to record so that each exchange is known for some years around these days.

    A first span covers 1998 to 2035, widened to two years before the days and three after: a day in 1995
    starts it in 1993. The spans never depend on today's date. An exchange that the library lacks gets none.
    """
    years = [
        day.year for day in days if _EARLIEST.year + _YEARS_BEFORE <= day.year <= _LATEST.year - _YEARS_AFTER
    ]
    first = min([_USUAL_FIRST, *(date(year - _YEARS_BEFORE, 1, 1) for year in years)])
    last = max([_USUAL_LAST, *(date(year + _YEARS_AFTER, 12, 31) for year in years)])
    recorded = [span for _, span in log.on(CalendarRecorded, UNDATED)]
    wanted = []
    for exchange in sorted(set(exchanges)):
        if not (spans := [span for span in recorded if span.exchange == exchange]):
            wanted.append((exchange, first, last))
        elif years:
            known_first, known_last = min(s.first for s in spans), max(s.last for s in spans)
            if known_first.year > min(years) - _YEARS_BEFORE:
                wanted.append((exchange, first, known_first - _DAY))
            if known_last.year <= max(years):
                wanted.append((exchange, known_last + _DAY, last))
    return [span for span in (library_span(*request) for request in wanted) if span]


@cache
def library_span(exchange: str, first: date, last: date) -> CalendarRecorded | None:
    """The library's sessions of an exchange, as far as it knows them between two days."""
    import exchange_calendars
    from exchange_calendars.calendar_utils import global_calendar_dispatcher as dispatcher

    name = _FOLLOWS.get(exchange, exchange)
    if name not in exchange_calendars.get_calendar_names():
        return None
    # Some calendars are known only between bounds, which the library offers on the class alone.
    factory = dispatcher._calendar_factories[exchange_calendars.resolve_alias(name)]
    first = max(first, factory.bound_min().date()) if factory.bound_min() else first
    last = min(last, factory.bound_max().date()) if factory.bound_max() else last
    if (last - first).days < 7:
        return None
    calendar = factory(start=first.isoformat(), end=last.isoformat())
    sessions = set(calendar.sessions.date)
    days = [first + _DAY * n for n in range((last - first).days + 1)]
    early = calendar.closes[calendar.early_closes].dt.tz_convert(calendar.tz)
    return CalendarRecorded(
        exchange,
        first,
        last,
        str(calendar.tz),
        closed=tuple(day for day in days if day.weekday() < _SATURDAY and day not in sessions),
        open_weekends=tuple(day for day in days if day.weekday() >= _SATURDAY and day in sessions),
        early_closes=tuple((session.date(), close.time()) for session, close in early.items()),
    )
