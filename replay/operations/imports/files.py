"""Imports files of one kind."""

from collections.abc import Callable, Sequence
from pathlib import Path

from attrs import asdict, frozen

from ledger.errors import RefusedError, require_reason
from ledger.events.base import Event, Source
from ledger.events.opening import OpeningItem
from ledger.intake import Reading, ReadOptions, read
from ledger.intake.calendars import library
from ledger.store import Draft, Store
from ledger.wording import command, listing
from projections.facts import Facts
from replay.operations.guard import leave_published_levels, review_warnings
from replay.operations.imports.aliases import alias_uses, unreached
from replay.operations.imports.context import calendars_for, directory, impossible_terms, premature, unused
from replay.operations.imports.new_facts import NewFacts
from replay.operations.imports.pooling import FileFacts, Pool, pooled_source


@frozen
class ImportedFile:
    file: str
    sha256: str
    read_as: str
    recorded: int
    """The number of facts that were new. A dry run counts them and records none."""
    already_recorded: int
    skipped: int


@frozen
class Import:
    position: int
    """The position of the ledger's last event after the import."""
    files: list[ImportedFile]
    warnings: list[str]


def import_files(
    store: Store,
    kind: str,
    paths: Sequence[str | Path],
    options: ReadOptions,
    actor: str,
    reason: str = "",
    dry_run: bool = False,
    progress: Callable[[str, int], None] | None = None,
) -> Import:
    """Record the new facts in some files, all or nothing.

    The import is refused if a row contradicts a recorded fact, or would move a published level.
    """
    if kind == "baskets" and not dry_run:
        require_reason(reason, "A basket is a decision, and")
    if kind == OpeningItem.KIND:
        reason = reason.strip() or "Taken over with the index"
    try:
        readings = read(kind, paths, options, directory(Facts(store.log())), progress)
    except RefusedError as error:
        raise RefusedError(f"{error}\nNothing was imported.") from None
    advice = f"Nothing was imported. To propose it as a correction: {_correct_command(kind, paths, options)}"
    pool = Pool(readings)

    def admit(draft: Draft) -> Import:
        facts = Facts(draft.log)
        new_facts = NewFacts(facts, [*pool.others, pool.reading])
        apart = [FileFacts(reading, *new_facts.of(reading)) for reading in pool.others]
        pooled, common = pool.divide(new_facts.of(pool.reading)[0])
        if new_facts.problems:
            wrong_row = "Nothing was imported. Take the wrong row out of its file."
            fix = wrong_row if new_facts.between_files else advice
            raise RefusedError(f"{listing(new_facts.problems, new_facts.contradictions)}\n{fix}")
        events: list[Event] = [event for part in (*apart, *pooled) for event in part.fresh]
        events += common
        if events and (problems := list(impossible_terms(facts, pool.others))):
            raise RefusedError(f"{listing(problems)}\nNothing was imported.")
        calendars = calendars_for(facts, events)
        continuity = leave_published_levels(store, facts.log, [*calendars, *events], advice)
        told = [
            *review_warnings(store, facts.log, [*calendars, *events]),
            *unreached(facts, events, is_proposal=False),
        ]
        if events and not dry_run:
            if calendars:
                draft.record(calendars, library())
            for reading, fresh, _ in (*apart, *pooled):
                draft.record(fresh, reading.source, reason)
            if common:
                draft.record(common, pooled_source(pooled, draft.position), reason)
            for used, source in alias_uses(facts, kind, readings):
                draft.record([used], source, reason)
            draft.record(continuity, Source("import"), reason)
        known = {id(part.reading): part.known for part in (*apart, *pooled)}
        files = [_imported(reading, known[id(reading)]) for reading in readings]
        warnings = [*(w for reading in readings for w in reading.warnings), *unused(facts, events), *told]
        warnings += premature(events, draft.now.date())
        return Import(draft.position, files, warnings)

    return store.drafted(actor, admit, dry_run)


def _imported(reading: Reading, known: int) -> ImportedFile:
    source = reading.source
    return ImportedFile(
        source.name, source.sha256, source.read_as, reading.count - known, known, reading.skipped
    )


def _correct_command(kind: str, paths: Sequence[str | Path], options: ReadOptions) -> str:
    words = ["correct", kind, *map(str, paths)]
    for name, value in asdict(options).items():
        if name == "columns":
            words += [word for ours, theirs in value.items() for word in ("--column", f"{ours}={theirs}")]
        elif value:
            words += [f"--{name.replace('_', '-')}", *([] if value is True else [value])]
    return command(*words, reason=True)
