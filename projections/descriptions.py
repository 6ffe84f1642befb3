"""Facts and events in a few words."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from attrs import asdict, fields, has

from ledger.events.article8 import Note
from ledger.events.base import Delivery, Event, Fact
from ledger.events.columns import BAR
from ledger.events.composition import Basket, BasketLine
from ledger.events.findings import FindingsAccepted
from ledger.events.governance import (
    Continuity,
    FactsRetracted,
    OutcomeChosen,
    OutcomesRevisited,
    Proposed,
    Rules,
)
from ledger.events.intraday import IntradayPublished, TickCorrection, TicksRecorded, TicksSetAside
from ledger.events.market import ClosesRecorded, Rate
from ledger.events.publication import LevelsPublished
from ledger.events.reviews import ReviewRecorded
from ledger.events.sessions import CalendarRecorded
from ledger.wording import as_text, counted, flat_settings

_IN_THE_ADDRESS = {"day", "ex_date", "effective", "index", "security", "type"}
_MOST_NAMED = 4


def terms(fact: Fact) -> str:
    """What a fact says, without what its address already does."""
    if isinstance(fact, Rate):
        return f"1 {fact.base} = {fact.rate:f} {fact.quote}"
    if isinstance(fact, Continuity):
        return f"{fact.series} × {fact.factor:f}"
    if isinstance(fact, TickCorrection):
        return _values(fact, {*_IN_THE_ADDRESS, "time", "name"}) or "withdrawn"
    if isinstance(fact, Rules):
        return fact.rulebook.name
    if isinstance(fact, Basket):
        lines = [f"{line.security} {line.shares or line.weight or 0:f}" for line in fact.lines]
        return f"{len(lines)} members: {_some(lines)}"
    return _values(fact, _IN_THE_ADDRESS)


def summary(event: Event) -> str:
    match event:
        case ClosesRecorded() if event.size > 1:
            return f"{event.size:,} closes"
        case Delivery():
            return _delivered(event.unpack())
        case FactsRetracted():
            return f"withdraws {_some([str(address) for address in event.addresses])}"
        case CalendarRecorded():
            return f"sessions of {event.exchange}, {event.first} to {event.last}"
        case LevelsPublished():
            return f"{_issued(event)}, {event.first_day} to {event.about.day}"
        case IntradayPublished():
            return f"{_issued(event)}, {event.first:%H:%M:%S} to {event.through:%H:%M:%S} UTC"
        case Proposed():
            return f"{event.kind}: {event.summary}"
        case OutcomeChosen():
            override = ", against the policy" * event.deviates
            return f"{event.outcome} from {event.first_wrong}, for proposal {event.proposal}{override}"
        case OutcomesRevisited():
            earlier = _some([str(position) for position in event.outcomes])
            return (
                f"proposal {event.proposal} changes facts again that the outcome in event {earlier} let stand"
            )
        case ReviewRecorded():
            held = "no change" if event.unchanged else counted(len(event.weights), "member")
            return f"{event.dates.review} review: {held}{', back-filled' * event.backfilled}"
        case FindingsAccepted():
            return f"accepts {_some([f'{one.check} {one.security}'.strip() for one in event.findings])}"
        case TicksRecorded():
            return counted(event.times.count(BAR) + 1, "tick")
        case TicksSetAside():
            return f"{counted(len(event.ticks), 'tick')}: {_some(sorted({t.why for t in event.ticks}))}"
        case Note():
            details = _values(event, {"day", "index", "subject", "keep_until"})
            return f"{event.subject} ({details})" if details else event.subject
    return _values(event, {"impact"})


def _delivered(facts: Sequence[Fact]) -> str:
    names = [" ".join(fact.key).strip() for fact in facts]
    if isinstance(facts[0], Continuity):
        return _some([terms(fact) for fact in facts])
    if len(facts) == 1:
        return ": ".join(filter(None, [names[0], terms(facts[0])]))
    return f"{len(facts):,} {facts[0].KIND}: {_some(names)}"


def _issued(event: LevelsPublished | IntradayPublished) -> str:
    tickers = _some([one.series for one in event.series]) or "no change"
    return f"restates (proposal {event.restates}) {tickers}" if event.restates else tickers


def _some(names: list[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + (", …" if len(names) > _MOST_NAMED else "")


def _values(record: object, left_out: set[str]) -> str:
    shape = type(record)
    values = [(f.name, getattr(record, f.name)) for f in (fields(shape) if has(shape) else ())]
    return ", ".join(
        f"{name} {as_text(value)}"
        for name, value in values
        if name not in left_out and value != "" and isinstance(value, str | int | Decimal | date)
    )


def contrast(old: Fact | None, new: Fact | None) -> tuple[str, str]:
    """Of a basket or a rulebook that replaces another, only the lines or settings that differ."""
    if isinstance(old, Basket | Rules) and isinstance(new, Basket | Rules):
        was, now = _parts(old), _parts(new)
        names = [name for name in was | now if was.get(name) != now.get(name)]
        before, after = (
            "; ".join(f"{name} {side.get(name) or 'none'}" for name in names) for side in (was, now)
        )
        return before, after
    return (terms(old) or "recorded") if old else "not recorded", (
        terms(new) or "recorded"
    ) if new else "withdrawn"


def line_terms(line: BasketLine) -> str:
    values = asdict(line).items()
    return ", ".join(
        f"{name} {value:f}" for name, value in values if name != "security" and value is not None
    )


def _parts(fact: Basket | Rules) -> dict[str, str]:
    if isinstance(fact, Rules):
        return dict(flat_settings(asdict(fact.rulebook))) | {"announced": as_text(fact.announced)}
    lines = {f"{line.security}:": line_terms(line) for line in fact.lines}
    return lines | {"weight_date": as_text(fact.weight_date), "reserves": as_text(fact.reserves)}
