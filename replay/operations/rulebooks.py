"""What the recorded rulebooks must satisfy, whether a version is adopted, corrected or verified."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

from ledger.errors import RefusedError, require_reason
from ledger.events.base import Event, Source
from ledger.events.composition import Basket
from ledger.events.governance import FactsRetracted, RulebookAdopted, Rules
from ledger.events.sessions import CalendarRecorded
from ledger.intake.calendars import missing_calendars
from ledger.intake.rulebooks import RulebookText, read_rulebook
from ledger.rulebook.schema import Rulebook
from ledger.rulebook.validation import faults
from ledger.rulebook.versions import carried_into, changed_foundations
from ledger.wording import command
from projections.corrections.changes import Wanted, changes_for, outcome_of
from projections.facts import Facts
from projections.publications import published_through


def text_for(facts: Facts, name: str | Path, base_date: date | None, effective: date | None) -> RulebookText:
    """A rulebook's text. A shipped one keeps the base date of its index, and as an amendment its bases."""
    text = read_rulebook(name)
    if not base_date and text.is_shipped and (versions := facts.rulebooks(text.on().id)):
        started = versions[0].fact.effective
        if effective and effective > started:
            return text.based_as(versions[0].fact.rulebook)
        base_date = started if not effective or effective >= started else None
    return text.starting(base_date) if base_date else text


def dated_versions(facts: Facts, text: RulebookText, rules: Rules) -> list[Rules]:
    """The versions that follow a new one, as far as the next amendment.

    They are those that its text dates later. One that came with an earlier text takes the new version's
    changes, so that it does not undo them.
    """
    index, since = rules.rulebook.id, rules.effective
    later = {
        v.effective: v for _, v in facts.rulebooks(index) if v.effective > since > rules.rulebook.base_date
    }
    until = min((day for day, version in later.items() if version.announced), default=date.max)
    found, dated = [], text.after(since)
    old, new = facts.rules(index, since) if later else rules.rulebook, rules.rulebook
    for day in sorted(day for day in {*later, *dated} if day < until):
        recorded = later[day].rulebook if day in later else old
        old, new = recorded, text.on(day) if len(text.versions) > 1 else carried_into(recorded, old, new)
        found.append(Rules(day, new))
    return found


def adoption(facts: Facts, versions: Sequence[Rules], source: Source) -> list[Event]:
    """The events that adopt a version and its dated successors. From the base date they replace all."""
    rules = versions[0]
    replaced = facts.rulebooks(rules.rulebook.id) if rules.effective == rules.rulebook.base_date else ()
    wanted: Wanted = {
        **{old.fact.address: (None, source) for old in replaced},
        **{version.address: (version, source) for version in versions},
    }
    return [change.event for change in changes_for(facts, wanted)]


def effective_date(
    facts: Facts, rulebook: Rulebook, effective: date | None, reason: str, file: object
) -> date:
    """The day from which a rulebook or an amendment takes effect, provided that it may be adopted.

    Until the first publication, an amendment from the base date replaces the whole rulebook.
    """
    index, base = rulebook.id, rulebook.base_date
    if not facts.rulebooks(index):
        if effective not in (None, base):
            raise RefusedError(
                f"{index} is not adopted yet, so there is nothing to amend.", "Leave out --effective."
            )
        return base
    published = published_through(facts.log, index)
    correcting = command("correct", "rulebook", file, reason=True)
    if effective is None:
        cause = f"{index} is already adopted with other rules."
        fix = 'Amend it with --effective DATE --reason "…", or, if the recorded rules are mistyped, run'
        raise RefusedError(cause, fix, correcting)
    require_reason(reason, "An amendment")
    if effective <= base and not published:
        return base
    if changed := changed_foundations(facts.rules(index), rulebook):
        cause = f"An amendment cannot change {', '.join(changed)} of {index}."
        if published:
            raise RefusedError(
                cause, "Adopt a new index under another id, or, if it was mistyped, run", correcting
            )
        raise RefusedError(cause, f"As nothing is published, start again with --effective {base}.")
    if published and effective <= published:
        raise RefusedError(
            f"{index} is published through {published}, under its present rules.",
            "Give a later --effective, or, to restate the published days, run",
            command("correct", "rulebook", file, "--effective", max(effective, base), reason=True),
        )
    return effective


def taken_names(facts: Facts, rulebook: Rulebook) -> Iterator[str]:
    own = {ticker.casefold() for ticker in rulebook.tickers}
    for index in (index for index in facts.indices() if index != rulebook.id):
        if index.casefold() == rulebook.id.casefold():
            yield f"The id {rulebook.id} differs from {index} only in letter case. Choose another."
        elif taken := [ticker for ticker in facts.rules(index).tickers if ticker.casefold() in own]:
            yield f"The ticker {taken[0]} belongs to {index}. Give {rulebook.id} its own [[series]] tables."


def version_faults(facts: Facts, events: Sequence[Event]) -> Iterator[str]:
    """What would make no sense among an index's versions of its rulebook, after these events."""
    after = Facts(facts.log.plus(events))
    kinds = (RulebookAdopted, FactsRetracted)
    touched = outcome_of(event for event in events if isinstance(event, kinds))
    for index in sorted({address.index for address in touched if address.kind == Rules.KIND}):
        versions = [cited.fact for cited in after.rulebooks(index)]
        if not versions or versions[0].effective != versions[0].rulebook.base_date:
            yield (
                f"{index} would have no rulebook that starts on its base date. Correct its first "
                "version instead."
            )
            continue
        first = versions[0].rulebook
        yield from taken_names(after, first)
        if published_through(facts.log, index) and not after.on(Basket, first.base_date, index):
            adding = f"Add one with: --also baskets=FILE --index {index}"
            yield f"{index} would have no basket dated on its base date, {first.base_date}. {adding}"
        for version in versions:
            name = f"The version of {index} from {version.effective}"
            yield from (f"{name}: {fault}" for fault in faults(version.rulebook))
            if keys := changed_foundations(first, version.rulebook):
                yield (
                    f"{name} would have another {keys[0]} than the first. Correct that in the first version."
                )


def calendars_of(facts: Facts, rulebooks: Sequence[Rulebook]) -> list[CalendarRecorded]:
    """The calendars to record with a rulebook's versions. It is refused if an exchange has none."""
    exchanges = {mic for rulebook in rulebooks for mic in rulebook.exchanges}
    new = missing_calendars(facts.log, exchanges, [rulebooks[0].base_date])
    known = Facts(facts.log.plus(new))
    if unknown := sorted(mic for mic in exchanges if not known.exchange(mic).is_recorded):
        raise RefusedError(
            f"No calendar is known for {', '.join(unknown)}.",
            'Give a MIC such as "XNYS" or "XLON", or "weekdays". Or record a calendar of your own with',
            command("calendar", unknown[0], "--weekend", "sat,sun", "--to", "DATE"),
        )
    return new
