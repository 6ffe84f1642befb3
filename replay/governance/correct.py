"""Proposes a correction from files, whose rows replace, add to or withdraw recorded facts."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from attrs import evolve

from ledger.errors import RefusedError, require_reason
from ledger.events.base import Address, Event, Fact, Source
from ledger.events.composition import DecisionRecorded
from ledger.events.governance import Change, Rules
from ledger.events.reference import Alias
from ledger.events.sessions import CalendarRecorded
from ledger.intake import KINDS, ReadOptions, read, read_addresses
from ledger.intake.calendars import library
from ledger.intake.reading import Reading
from ledger.store import Draft, Store
from ledger.wording import listing, nearest
from projections.corrections.changes import changes_for, outcome_of
from projections.facts import Facts
from replay.governance.correct_rulebook import corrected_rules
from replay.governance.propose import Assessment, propose
from replay.operations.imports.aliases import with_moved_closes
from replay.operations.imports.context import calendars_for, directory, impossible_terms

Files = Sequence[tuple[str, str | Path]]
"""Pairs of a kind of file and a path, such as ("prices", "closes.csv")."""
Named = Sequence[tuple[Source, Sequence[Address]]]
"""Each file with the addresses of the facts that it names."""


def correct(
    store: Store,
    files: Files,
    retract: Files,
    options: ReadOptions,
    actor: str,
    reason: str,
    dry_run: bool = False,
    effective: date | None = None,
) -> Assessment:
    """Propose to record the rows of `files` and to withdraw the rows of `retract`, and give the impact.

    A file of the kind "rulebook" is the text of the version that starts on `effective`.
    """
    if not dry_run:
        require_reason(reason, "A correction")
    rulebooks = [
        (path, own is retract) for own in (files, retract) for kind, path in own if kind == Rules.KIND
    ]
    if effective and not rulebooks:
        raise RefusedError("--effective names a version of a rulebook.", "Leave it out.")
    withdrawn, readings = _read(Facts(store.log()), files, retract, options)

    def draw_up(draft: Draft) -> Assessment:
        facts = Facts(draft.log)
        wanted, problems = _wanted(facts, withdrawn, readings)
        warnings = [warning for reading in readings for warning in reading.warnings]
        summaries, calendars = list[str](), list[CalendarRecorded]()
        for path, is_retracted in rulebooks:
            rules = corrected_rules(facts, path, effective, is_retracted, draft.now.date())
            if not wanted.keys().isdisjoint(rules.wanted):
                problems.append(f"{path} changes a version that another file changes too. Give one file.")
            wanted, warnings, calendars = (
                wanted | rules.wanted,
                warnings + rules.warnings,
                calendars + rules.calendars,
            )
            summaries.append(rules.summary)
        changes = with_moved_closes(facts, wanted)
        events = [change.event for change in changes]
        problems += impossible_terms(Facts(draft.log.plus(events)), readings)
        if any(isinstance(event, DecisionRecorded) for event in events):
            problems = [
                "A correction can withdraw a decision, with --retract. Propose another with: "
                "index-ledger decide"
            ]
        if problems:
            raise RefusedError(f"{listing(problems)}\nNothing was proposed.")
        if not changes:
            raise RefusedError(
                "Everything is already recorded as given, so there is nothing to correct. Check the file."
            )
        calendars = list(dict.fromkeys(calendars))
        calendars += calendars_for(Facts(facts.log.plus(calendars)), events)
        names = ", ".join(sorted({change.source.name for change in changes}))
        summary = f"{' and '.join(filter(None, [_summary(events), *summaries]))}, from {names}"
        changes = [*(Change(event, library()) for event in calendars), *changes]
        assessment = propose(store, draft, "correction", summary, changes, reason, dry_run)
        return evolve(assessment, warnings=[*warnings, *assessment.warnings])

    return store.drafted(actor, draw_up, dry_run)


def _read(facts: Facts, files: Files, retract: Files, options: ReadOptions) -> tuple[Named, list[Reading]]:
    """Read the rows to withdraw by the recorded aliases, and the rows to record by the corrected ones."""
    known, kinds = directory(facts), (*KINDS, Rules.KIND)
    if unknown := [kind for kind, _ in (*files, *retract) if kind not in kinds]:
        raise RefusedError(f"{unknown[0]!r} is not a kind of file.", nearest(unknown[0], kinds))
    withdrawn = [
        found
        for kind, path in retract
        if kind != Rules.KIND
        for found in read_addresses(kind, [path], options, known)
    ]
    aliases = [
        found for kind, path in files if kind == Alias.KIND for found in read(kind, [path], options, known)
    ]
    renaming = changes_for(facts, _wanted(facts, withdrawn, aliases)[0])
    known = evolve(
        known, aliases=directory(Facts(facts.log.plus(change.event for change in renaming))).aliases
    )
    others = ((kind, path) for kind, path in files if kind not in (Alias.KIND, Rules.KIND))
    return withdrawn, [
        *aliases,
        *(found for kind, path in others for found in read(kind, [path], options, known)),
    ]


def _wanted(
    facts: Facts, withdrawn: Named, readings: Sequence[Reading]
) -> tuple[dict[Address, tuple[Fact | None, Source]], list[str]]:
    """The fact that should stand at each address that the files name, and what is wrong with the files."""
    wanted: dict[Address, tuple[Fact | None, Source]] = {
        address: (None, source) for source, addresses in withdrawn for address in addresses
    }
    problems = [
        f"{s.name}: no {a} is recorded. Remove that row." for a, (_, s) in wanted.items() if not facts.find(a)
    ]
    for reading in readings:
        for fact in (fact for delivery in reading.deliveries for fact in delivery.unpack()):
            other, source = wanted.get(fact.address, (None, reading.source))
            if other and other != fact:
                place = reading.locate(fact.address)
                problems.append(
                    f"{place}: {source.name} gives {fact.address} otherwise. Take the wrong row out."
                )
            wanted[fact.address] = (fact, reading.source)
    return wanted, problems


def _summary(events: Sequence[Event]) -> str:
    """The rows that some events change, in a few words. A rulebook has a summary of its own."""
    addresses = sorted(address for address in outcome_of(events) if address.kind != Rules.KIND)
    kinds = " and ".join(sorted({address.kind for address in addresses}))
    return f"{len(addresses):,} rows of {kinds}" if addresses[1:] else "".join(map(str, addresses))
