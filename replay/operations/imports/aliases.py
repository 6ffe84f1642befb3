"""The facts that were imported through an alias which now names another security, or none."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache
from typing import Literal, NamedTuple

from attrs import evolve

from ledger.entry import Stamp
from ledger.events.base import MARKET, UNDATED, Address, Delivery, Event, Fact, Source
from ledger.events.governance import Change, FactsRetracted
from ledger.events.market import Close, file_events
from ledger.events.reference import Alias, AliasesRecorded, AliasesUsed
from ledger.events.registry import deliveries
from ledger.intake import Reading
from ledger.intake.names import Names
from ledger.intake.report import CellError, Report
from ledger.wording import command, counted, some
from projections.corrections.changes import Wanted, changes_for, outcome_of
from projections.facts import Cited, Facts
from replay.operations.imports.context import directory

BY_NAME = ("prices", "shares", "actions", "holders", "limits", "profiles", "baskets")
"""The kinds of file whose rows can name a security by an alias."""
Came = Literal["came", "may have come", ""]
"""Whether a fact came through an alias. The log cannot tell for a correction, or an import by release 1."""


class Misread(NamedTuple):
    cited: Cited[Fact]
    source: Source
    alias: str
    security: str
    meant: str
    """The security that the alias now names on the fact's day, or blank if it names none."""
    came: Came


def alias_uses(facts: Facts, kind: str, readings: Sequence[Reading]) -> list[tuple[AliasesUsed, Source]]:
    """The events that say which aliases some files used. If none used any, one event says so."""
    if kind not in BY_NAME or not readings or not facts.days(Alias):
        return []
    used = [reading for reading in readings if reading.aliases] or readings[:1]
    return [(AliasesUsed(kind, tuple(reading.aliases)), reading.source) for reading in used]


def misread(facts: Facts, events: Sequence[Event]) -> list[Misread]:
    """The recorded facts that came, or may have come, through an alias whose meaning these events change."""
    touched = outcome_of(event for event in events if _is_about_aliases(event))
    if not (changed := {address.key[0] for address in touched}):
        return []
    before, after = (Names(directory(view), Report("")) for view in (facts, Facts(facts.log.plus(events))))
    stamp_of, found = cache(lambda position: facts.log.entry(position).stamp), []
    uses = [(stamp_of(position), event) for position, event in facts.log.on(AliasesUsed, UNDATED)]
    recorded = {(alias.alias, alias.security) for _, alias in facts.between(Alias) if alias.alias in changed}
    since = min(
        (
            at
            for at, event in facts.log.events(AliasesRecorded)
            if any(a.alias in changed for a in event.facts)
        ),
        default=0,
    )
    for name, security in sorted(pair for pair in recorded if pair[0] != pair[1]):
        for cited in (cited for cited in _about(facts, security) if cited.position > since):
            day, stamp = cited.fact.about.day, stamp_of(_first_recorded(facts, cited))
            moves = _meaning(before, name, day) == security != (meant := _meaning(after, name, day))
            if moves and (came := _came_through(uses, stamp, name, security, day)):
                found.append(Misread(cited, stamp.source, name, security, meant, came))
    return found


def with_moved_closes(facts: Facts, wanted: Wanted, exactly: bool = False) -> list[Change]:
    """The changes that make the wanted facts stand, and move the closes that came through a changed alias."""
    changes = changes_for(facts, wanted, exactly)
    if found := misread(facts, [change.event for change in changes]):
        return changes_for(facts, {**_moved_closes(facts, found, changes[-1].source), **wanted}, exactly)
    return changes


def _moved_closes(
    facts: Facts, found: Sequence[Misread], source: Source
) -> dict[Address, tuple[Fact | None, Source]]:
    """The changes that give misread closes to the securities that were meant.

    A close stays where it is if that security would then have two different closes on the day.
    """
    sure = [(one.cited.fact, one.meant) for one in found if one.came == "came" and one.meant]
    moves = {fact.address: evolve(fact, security=meant) for fact, meant in sure if isinstance(fact, Close)}
    while True:
        claims: dict[Address, set[Fact]] = {}
        for close in moves.values():
            staying = None if close.address in moves else facts.find(close.address)
            claims.setdefault(close.address, {staying.fact} if staying else set()).add(close)
        if len(free := {old: new for old, new in moves.items() if len(claims[new.address]) == 1}) == len(
            moves
        ):
            return dict.fromkeys(moves, (None, source)) | {
                new.address: (new, source) for new in moves.values()
            }
        moves = free


def unreached(facts: Facts, events: Sequence[Event], is_proposal: bool = True) -> list[str]:
    """A warning for each file and alias whose facts these events leave with the security that was read."""
    groups: dict[tuple[str, str, str, str, str, Came], list[Cited[Fact]]] = {}
    found = misread(facts, events)
    settled = outcome_of(events) if found else {}
    for one in (one for one in found if one.cited.fact.address not in settled):
        key = (one.source.name, one.cited.fact.KIND, one.alias, one.security, one.meant, one.came)
        groups.setdefault(key, []).append(one.cited)
    warnings = []
    for (file, kind, alias, security, meant, came), own in groups.items():
        days, positions = sorted(fact.about.day for _, fact in own), sorted({position for position, _ in own})
        rows = f"{counted(len(own), 'row')} of {kind} from {file} (event {some(positions, 4)})"
        index = ["--index", own[0].fact.about.index] if kind == "baskets" else []
        moving = command("correct", kind, "FILE", "--also-retract", f"{kind}=WRONG", *index, reason=True)
        fix = (
            f"Once the alias is right, list them under {security} in a file WRONG, and give it with the "
            f"original: {moving}"
        )
        if is_proposal:
            again = " ".join([f"--also-retract {kind}=FILE --also {kind}=FILE", *index])
            fix = f"To move them in this proposal, make it with the original file added: {again}. {fix}"
        warnings.append(
            f"This does not reach {rows}, dated {days[0]} to {days[-1]}. They {came} through "
            f"{alias} and stay "
            f"with {security}, though {alias} then names {meant or 'no security'}. {fix}"
        )
    return warnings


def _is_about_aliases(event: Event) -> bool:
    if isinstance(event, FactsRetracted):
        return event.addresses[0].kind == Alias.KIND
    return isinstance(event, AliasesRecorded)


def _about(facts: Facts, security: str) -> Iterator[Cited[Fact]]:
    """Every fact that stands, names a security, and is of a kind that can be imported through an alias."""
    yield from filter(None, (facts.closes(day).get(security) for day in facts.days(Close)))
    for kind in (deliveries()[name].FACT for name in BY_NAME if name != Close.KIND):
        for index in (MARKET, *facts.indices()):
            yield from (
                cited
                for cited in facts.between(kind, index=index)
                if security in cited.fact.named_securities()
            )


def _meaning(names: Names, alias: str, day: date) -> str:
    try:
        return names.resolve(alias, day.isoformat(), "tickers")
    except CellError:
        return ""


def _first_recorded(facts: Facts, cited: Cited[Fact]) -> int:
    """The event that brought a fact in. One that an `undo` has put back came with an earlier event."""
    position, fact = cited
    if facts.log.entry(position).stamp.source.sha256:
        return position
    events = facts.events_on(type(fact), *fact.about)
    bringing = [at for at, event in events if isinstance(event, Delivery) and fact in event.unpack()]
    return max((at for at in bringing if facts.log.entry(at).stamp.source.sha256), default=position)


def _came_through(
    uses: Sequence[tuple[Stamp, AliasesUsed]], stamp: Stamp, alias: str, security: str, day: date
) -> Came:
    if not (own := [(other.source, event) for other, event in uses if other.batch == stamp.batch]):
        return "may have come" if stamp.source.sha256 else ""
    is_pooled = bool(file_events(stamp.source.read_as))
    for use in (use for source, event in own if is_pooled or source == stamp.source for use in event.uses):
        if (use.alias, use.security) == (alias, security) and use.first <= day <= use.last:
            return "may have come" if use.mixed else "came"
    return ""
