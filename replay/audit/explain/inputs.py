"""Gathers the events that an explanation cites."""

from collections.abc import Iterable, Iterator

from ledger.events.columns import unpack_names
from ledger.events.market import ClosesRecorded, file_events
from ledger.log import Log
from replay.audit.explain.parts import Explanation
from replay.audit.log import LoggedEvent


def cited(log: Log, positions: Iterable[int | None]) -> list[LoggedEvent]:
    rows = log.archive.fetch(sorted(set(filter(None, positions))))
    return [LoggedEvent.of(row.entry()) for row in sorted(rows)]


def files_behind(log: Log, found: Explanation, events: Iterable[LoggedEvent]) -> set[int]:
    """The events that name the members' price files, where an import pooled the closes of many files."""
    files = {event.position: file_events(event.read_as) for event in events}
    wanted = {(files.get(member.close_event or 0), member.security) for member in found.members}
    return {
        row.position
        for span in set(files.values()) - {range(0)}
        for row in log.archive.fetch(span)
        if isinstance(event := row.event(), ClosesRecorded)
        and (span, *unpack_names(event.securities)) in wanted
    }


def positions(found: Explanation) -> Iterator[int | None]:
    """The position of every event that the explanation refers to, with repeats and blanks."""
    yield found.rulebook.event
    for member in found.members:
        yield from (member.close_event, member.price_event, member.shares_event)
        yield from (member.free_float_event, member.cap_factor_event)
    yield from (leg.event for rate in found.rates for leg in rate.legs)
    if found.night:
        yield from (step.event for step in found.night.adjustments)
        yield from (tax.event for tax in found.night.taxes)
    if found.history:
        yield from (found.history.basket_event, *found.history.pending_actions)
        yield from (*found.history.count_events, *found.history.float_events)
        yield from (step.event for step in found.history.adjustments)
    yield from (event for change in found.lineage for event in change.events)
    yield from (version.event for version in found.published)
