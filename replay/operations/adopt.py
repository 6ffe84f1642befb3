"""Records a rulebook, or an amendment to one."""

from datetime import date
from pathlib import Path

from attrs import frozen

from ledger.errors import RefusedError, require_reason
from ledger.events.governance import Rules
from ledger.events.sessions import CalendarRecorded
from ledger.intake.calendars import library, missing_calendars
from ledger.intake.rulebooks import SHIPPED, load_rulebook
from ledger.rulebook.schema import Rulebook
from ledger.store import Store
from projections.corrections.changes import Wanted, changes_for
from projections.facts import Facts
from projections.facts.tables import Cited
from projections.publications import published_through
from replay.operations.guard import leave_published_levels

_FOUNDATIONS = ("base_date", "base_value", "base_divisor", "method", "series")


@frozen
class Adoption:
    index: str
    series: tuple[str, ...]
    effective: date
    position: int | None
    """The position of the event that records the rules, or None if they were already in force."""
    warnings: tuple[str, ...] = ()


def adopt(
    store: Store,
    name: str | Path,
    actor: str,
    effective: date | None = None,
    reason: str = "",
    approver: str = "",
    announced: date | None = None,
) -> Adoption:
    """Record a rulebook. If its index is already adopted, this is an amendment from `effective`."""
    rulebook, source = load_rulebook(name)
    index, base = rulebook.id, rulebook.base_date
    with store.transaction(actor) as transaction:
        log, facts = transaction.log, Facts(transaction.log)
        _refuse_taken_names(facts, rulebook)
        versions = [cited.fact for cited in facts.rulebooks(index)]
        if versions and rulebook == facts.rules(index, effective or date.max):
            return Adoption(index, tuple(rulebook.tickers), effective or versions[-1].effective, None)
        if versions:
            effective = _amendable(facts, rulebook, effective, reason)
            approver = approver.strip() or transaction.actor
            rules = Rules(effective, rulebook, approver, announced or transaction.now.date())
        elif effective in (None, base):
            rules = Rules(base, rulebook, approver.strip(), announced)
        else:
            raise RefusedError(
                f"{index} is not adopted yet, so there is nothing to amend. Leave out --effective."
            )
        replaced = versions if rules.effective == base else []
        wanted: Wanted = {**{old.address: (None, source) for old in replaced}, rules.address: (rules, source)}
        events = [change.event for change in changes_for(facts, wanted)]
        calendars = _calendars(facts, rulebook)
        advice = "Nothing was adopted. Give an --effective date after the last published day."
        continuity = leave_published_levels(store, log, [*calendars, *events], advice) if versions else []
        if calendars:
            transaction.record(calendars, library())
        position = transaction.record([*continuity, *events], source, reason)
        warnings = _short_notice(facts, rules) if rules.effective > base else _borrowed_tickers(rulebook)
    return Adoption(index, tuple(rulebook.tickers), rules.effective, position, warnings)


def _refuse_taken_names(facts: Facts, rulebook: Rulebook) -> None:
    own = {ticker.casefold() for ticker in rulebook.tickers}
    for index in facts.indices():
        if index != rulebook.id and index.casefold() == rulebook.id.casefold():
            raise RefusedError(
                f"The id {rulebook.id} differs from {index} only in letter case. Choose another."
            )
        if index != rulebook.id and (taken := [t for t in facts.rules(index).tickers if t.casefold() in own]):
            raise RefusedError(
                f"The ticker {taken[0]} belongs to {index}. Give {rulebook.id} its own [[series]] tables."
            )


def _amendable(facts: Facts, rulebook: Rulebook, effective: date | None, reason: str) -> date:
    """The day from which an amendment takes effect, provided that it is allowed.

    Until the first publication, an amendment from the base date replaces the whole rulebook.
    """
    index, old = rulebook.id, facts.rules(rulebook.id)
    if effective is None:
        raise RefusedError(
            f'{index} is already adopted with other rules. Amend it with --effective DATE --reason "…"'
        )
    require_reason(reason, "An amendment")
    if effective <= rulebook.base_date and published_through(facts.log, index) is None:
        return rulebook.base_date
    if changed := [key for key in _FOUNDATIONS if getattr(rulebook, key) != getattr(old, key)]:
        raise RefusedError(
            f"An amendment cannot change {', '.join(changed)} of {index}. "
            "Adopt a new index under another id, "
            f"or, if nothing is published, start again with --effective {rulebook.base_date}."
        )
    if effective <= (last := published_through(facts.log, index) or date.min):
        raise RefusedError(
            f"{index} is published through {last}, under its present rules. Give a later --effective."
        )
    return effective


def _calendars(facts: Facts, rulebook: Rulebook) -> list[CalendarRecorded]:
    new = missing_calendars(facts.log, rulebook.exchanges, [rulebook.base_date])
    known = Facts(facts.log.plus(new))
    if unknown := sorted(mic for mic in rulebook.exchanges if not known.exchange(mic).timezone):
        raise RefusedError(
            f'No calendar is known for {", ".join(unknown)}. Give a MIC such as "XNYS" or "XLON", '
            'or "weekdays".'
        )
    return new


def _short_notice(facts: Facts, rules: Rules) -> tuple[str, ...]:
    given, owed = rules.notice_given, facts.notice_owed(Cited(facts.log.stored + 1, rules))
    short = f"The amendment has {given} days' notice, where the rulebook asks for {owed}."
    return (f"{short} That is on the record.",) if given < owed else ()


def _borrowed_tickers(rulebook: Rulebook) -> tuple[str, ...]:
    return tuple(
        f"{rulebook.id} has taken the tickers of {ticker}, which cannot now be adopted beside it. To "
        f"change that, give it its own [[series]] and adopt it again with --effective {rulebook.base_date}."
        for ticker in rulebook.tickers
        if ticker.lower() in SHIPPED and ticker.lower() != rulebook.id.lower()
    )
