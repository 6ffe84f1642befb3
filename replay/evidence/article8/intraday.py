"""What a trading session's many events mean for Article 8(1), in a few records for each day."""

from collections.abc import Iterator, Sequence

from ledger.entry import Entry
from ledger.events.columns import BAR
from ledger.events.intraday import IntradayPublished, SessionEvent, SetAside, TicksRecorded, TicksSetAside
from ledger.wording import counted
from replay.evidence.article8.classification import Classification


def classify_sessions(entries: Sequence[Entry]) -> Iterator[tuple[Entry, Classification]]:
    """Sum up intraday events by index, day, actor and source. Each total comes with its first event."""
    counts: dict[tuple[object, ...], tuple[Entry, Classification, str, int]] = {}
    for entry in entries:
        if isinstance(entry.event, SessionEvent):
            for classified, noun, count in _parts(entry.event):
                key = (entry.event.about, entry.stamp.actor, entry.stamp.source, classified[:3])
                first, classified, _, earlier = counts.get(key, (entry, classified, noun, 0))
                counts[key] = first, classified, noun, earlier + count
    for first, classified, noun, count in counts.values():
        yield first, classified._replace(summary=f"{counted(count, noun)} {classified.summary}")


def _parts(event: SessionEvent) -> Iterator[tuple[Classification, str, int]]:
    match event:
        case TicksRecorded():
            yield Classification("a", "ticks", "received"), "tick", event.times.count(BAR) + 1
        case TicksSetAside():
            yield from ((_set_aside(tick), "tick", 1) for tick in event.ticks)
        case IntradayPublished():
            if event.restates:
                sent = Classification("e", "intraday restatement", f"under proposal {event.restates}")
            else:
                sent = Classification("a", "intraday publication", "from the ticks received by then")
            yield sent, "level", event.level_count


def _set_aside(tick: SetAside) -> Classification:
    why = tick.why.replace("_", " ")
    return Classification("d", "ticks set aside", f"marked {why}", f"The first: {tick.detail}")
