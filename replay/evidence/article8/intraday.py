"""What a trading session's many events mean for Article 8(1), in a few records for each day."""

from collections.abc import Iterator, Sequence

from ledger.entry import Entry
from ledger.events.columns import BAR
from ledger.events.intraday import IntradayPublished, SessionEvent, SetAside, TicksRecorded, TicksSetAside
from ledger.wording import counted
from replay.evidence.article8.classification import Finding


def session_findings(entries: Sequence[Entry]) -> Iterator[tuple[Entry, Finding]]:
    """Each with the first of the events behind it."""
    counts: dict[tuple[object, ...], tuple[Entry, Finding, str, int]] = {}
    for entry in entries:
        if isinstance(entry.event, SessionEvent):
            for finding, noun, count in _parts(entry.event):
                key = (entry.event.about, entry.stamp.actor, entry.stamp.source, finding[:3])
                first, finding, _, earlier = counts.get(key, (entry, finding, noun, 0))
                counts[key] = first, finding, noun, earlier + count
    for first, finding, noun, count in counts.values():
        yield first, finding._replace(summary=f"{counted(count, noun)} {finding.summary}")


def _parts(event: SessionEvent) -> Iterator[tuple[Finding, str, int]]:
    match event:
        case TicksRecorded():
            yield Finding("a", "ticks", "received"), "tick", event.times.count(BAR) + 1
        case TicksSetAside():
            yield from ((_set_aside(tick), "tick", 1) for tick in event.ticks)
        case IntradayPublished():
            count = sum(one.levels.count(BAR) + 1 for one in event.series)
            if event.restates:
                yield Finding("e", "intraday restatement", f"under proposal {event.restates}"), "level", count
            else:
                yield Finding("a", "intraday publication", "from the ticks received by then"), "level", count


def _set_aside(tick: SetAside) -> Finding:
    return Finding(
        "d", "ticks set aside", f"marked {tick.why.replace('_', ' ')}", f"The first: {tick.detail}"
    )
