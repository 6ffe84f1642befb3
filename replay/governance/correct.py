"""Proposes a correction from files, whose rows replace, add to or withdraw recorded facts."""

from collections.abc import Sequence
from pathlib import Path

from attrs import evolve

from ledger.errors import RefusedError, require_reason
from ledger.events.base import Address, Fact, Source
from ledger.events.governance import Change
from ledger.intake import ReadOptions, read, read_addresses
from ledger.intake.calendars import library
from ledger.store import Store
from ledger.wording import listing
from projections.corrections.changes import changes_for, outcome_of
from projections.facts import Facts
from replay.governance.propose import Assessment, propose
from replay.operations.imports.context import calendars_for, directory, impossible_terms

Files = Sequence[tuple[str, str | Path]]
"""Pairs of a kind of file and a path, such as ("prices", "closes.csv")."""


def correct(
    store: Store,
    files: Files,
    retract: Files,
    options: ReadOptions,
    actor: str,
    reason: str,
    dry_run: bool = False,
) -> Assessment:
    """Propose to record the rows of `files` and to withdraw the rows of `retract`, and give the impact."""
    if not dry_run:
        require_reason(reason, "A correction")
    known = directory(Facts(store.log()))
    withdrawn = [found for kind, path in retract for found in read_addresses(kind, [path], options, known)]
    readings = [reading for kind, path in files for reading in read(kind, [path], options, known)]
    with store.transaction(actor) as transaction:
        facts = Facts(transaction.log)
        wanted: dict[Address, tuple[Fact | None, Source]] = {
            address: (None, source) for source, addresses in withdrawn for address in addresses
        }
        problems = [
            f"{s.name}: no {a} is recorded. Remove that row."
            for a, (_, s) in wanted.items()
            if not facts.find(a)
        ]
        for reading in readings:
            for fact in (fact for delivery in reading.deliveries for fact in delivery.unpack()):
                other, source = wanted.get(fact.address, (None, reading.source))
                if other and other != fact:
                    problems.append(
                        f"{reading.locate(fact.address)}: {source.name} gives {fact.address} otherwise. "
                        "Take the wrong row out."
                    )
                wanted[fact.address] = (fact, reading.source)
        changes = changes_for(facts, wanted)
        events = [change.event for change in changes]
        problems += impossible_terms(Facts(transaction.log.plus(events)), readings)
        if problems:
            raise RefusedError(f"{listing(problems)}\nNothing was proposed.")
        if not changes:
            raise RefusedError(
                "Every row is already recorded as given, so there is nothing to correct. Check the file."
            )
        calendars = [Change(event, library()) for event in calendars_for(facts, events)]
        summary = _summary(sorted(outcome_of(events)), [change.source for change in changes])
        assessment = propose(
            store, transaction, "correction", summary, [*calendars, *changes], reason, dry_run
        )
    return evolve(assessment, warnings=[warning for reading in readings for warning in reading.warnings])


def _summary(addresses: Sequence[Address], sources: Sequence[Source]) -> str:
    kinds = " and ".join(sorted({address.kind for address in addresses}))
    what = str(addresses[0]) if len(addresses) == 1 else f"{len(addresses):,} rows of {kinds}"
    return f"{what}, from {', '.join(sorted({source.name for source in sources}))}"
