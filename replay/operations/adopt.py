"""Records a rulebook, or an amendment to one."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from pathlib import Path

from attrs import frozen

from ledger.errors import RefusedError
from ledger.events.governance import RulebookAdopted, Rules
from ledger.events.opening import OpeningItem
from ledger.intake.calendars import library
from ledger.intake.rulebooks import SHIPPED, RulebookText
from ledger.rulebook.schema import Rulebook
from ledger.rulebook.versions import differing
from ledger.store import Draft, Store
from ledger.wording import command, some
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.facts.tables import Cited
from replay.operations.guard import leave_published_levels, review_warnings
from replay.operations.rulebooks import (
    adoption,
    calendars_of,
    dated_versions,
    effective_date,
    taken_names,
    text_for,
)

_LATER_SETTINGS = (
    "actions.halted_target", "actions.rights_disadvantage", "actions.treasury_stock",
    "clauses.treasury_stock_dividend",
    "corrections.allow_forward", "review.free_float.domestic_governments", "review.one_line.all_lines",
    "review.screens.listing", "review.segments", "rounding.holdings", "share_changes.home_market",
    "share_changes.latest_float", "share_changes.survivor", "taxes.other_shares", "taxes.stock_dividends",
)  # fmt: skip
"""The settings that shipped rulebooks have gained. A recorded rulebook lacks them until it is amended."""
_EARLIER_VALUES = ("SOLGAME 3.4", "OTCM, OTCQ, OTCB, PINX, OOTC, XOTC")
"""What release 1 gave as a treasury stock dividend's clause, and as the OTC markets of a screen."""


@frozen
class Adoption:
    index: str
    series: tuple[str, ...]
    effective: date
    position: int | None
    """The position of the event that records the rules, or None if they were already in force."""
    warnings: tuple[str, ...] = ()
    later_versions: tuple[date, ...] = ()
    """The days from which the rulebook's own dated versions apply."""


def adopt(
    store: Store,
    name: str | Path,
    actor: str,
    effective: date | None = None,
    reason: str = "",
    approver: str = "",
    announced: date | None = None,
    base_date: date | None = None,
) -> Adoption:
    """Record a rulebook. If its index is already adopted, this is an amendment from `effective`."""
    return store.drafted(
        actor, partial(_adopt, store, name, effective, reason, approver, announced, base_date)
    )


def _adopt(
    store: Store,
    name: str | Path,
    effective: date | None,
    reason: str,
    approver: str,
    announced: date | None,
    base_date: date | None,
    draft: Draft,
) -> Adoption:
    log, facts = draft.log, Facts(draft.log)
    text = text_for(facts, name, base_date, effective)
    rulebook, source = text.on(), text.source
    index, base = rulebook.id, rulebook.base_date
    if taken := next(taken_names(facts, rulebook), None):
        raise RefusedError(taken)
    versions = facts.rulebooks(index)
    if versions and (same := _already_adopted(facts, text, effective)) is not None:
        return Adoption(index, tuple(rulebook.tickers), effective or versions[-1].fact.effective, None, same)
    effective, approver = effective_date(facts, rulebook, effective, reason, name), approver.strip()
    if versions:
        approver, announced = approver or draft.actor, announced or draft.now.date()
    rules = Rules(effective, text.on(effective), approver, announced)
    later = dated_versions(facts, text, rules)
    events = adoption(facts, [rules, *later], source)
    calendars = calendars_of(facts, [version.rulebook for version in (rules, *later)])
    restating = command("correct", "rulebook", name, "--effective", effective, reason=True)
    advice = f"Nothing was adopted. Give a later --effective, or propose it as a correction: {restating}"
    if RulebookAdopted(rules) not in events:
        raise RefusedError(
            f"Only the later versions of {source.name} are new.",
            "Give the first of their dates as --effective.",
        )
    continuity = leave_published_levels(store, log, [*calendars, *events], advice) if versions else []
    if calendars:
        draft.record(calendars, library())
    position = draft.record([*continuity, *events], source, reason)
    warnings = (*_borrowed_tickers(rulebook), *_replaced(facts, rules), *_dropped(facts, rules, later))
    if effective > base:
        warnings = (
            *_short_notice(facts, rules),
            *_lapsing(facts, rules, later),
            *_replaced(facts, rules),
        )
    warnings += tuple(review_warnings(store, log, [*calendars, *events]))
    return Adoption(
        index, tuple(rulebook.tickers), effective, position, warnings, tuple(v.effective for v in later)
    )


def _already_adopted(facts: Facts, text: RulebookText, effective: date | None) -> tuple[str, ...] | None:
    """The warnings to give if there is nothing to record, or None if the rules in force are others."""
    rulebook = text.on()
    index, since = rulebook.id, effective or rulebook.base_date
    days = [day for day in (since, *text.after(since)) if differing(facts.rules(index, day), text.on(day))]
    if effective:
        return None if days else ()
    changes = differing(facts.rules(index), rulebook)
    gained = tuple(f"{key}." for key in _LATER_SETTINGS)
    if any(
        not (
            was in _EARLIER_VALUES
            or (f"{key}.".startswith(gained) and was == "none")
            or key.startswith("review.segments.")
        )
        for key, (was, _) in changes.items()
    ):
        return None
    if changes:
        lacking = f"The recorded rules of {index} lack {some(changes)}, and stay as they are."
        return (f'{lacking} To take that up, amend them with --effective DATE --reason "…"',)
    if days and text.after(since):
        other = (
            f"The recorded rules of {index} are the latest in {text.source.name}, but from {days[0]} "
            "it has others."
        )
        return (
            f"{other} To restate those days: "
            f"{command('correct', 'rulebook', 'FILE', '--effective', days[0], reason=True)}",
        )
    return ()


def _lapsing(facts: Facts, rules: Rules, dated: Sequence[Rules]) -> Iterator[str]:
    """A warning if a later version, which was written without this amendment, would undo any of it."""
    index = rules.rulebook.id
    amended = differing(facts.rules(index, rules.effective), rules.rulebook)
    amendments = [v for _, v in facts.rulebooks(index) if v.effective > rules.effective and v.announced]
    for later in (*dated, *amendments[:1]):
        reached = differing(facts.rules(index, later.effective), later.rulebook)
        lapsed = {
            key: then
            for key, (_, then) in differing(rules.rulebook, later.rulebook).items()
            if key in amended and key not in reached
        }
        amended = {key: values for key, values in amended.items() if key not in lapsed}
        if undone := [f"{key} to {then}" for key, then in lapsed.items()]:
            yield (
                f"The version of {later.effective} was written without this amendment, and from "
                "that day sets "
                f"{some(undone)}. To keep the amendment, add it to that version's file and run: "
                + command("adopt", "FILE", "--effective", later.effective, reason=True)
            )


def _replaced(facts: Facts, rules: Rules) -> Iterator[str]:
    """A warning for each earlier amendment that this version takes the place of, and does not keep."""
    index, from_base = rules.rulebook.id, rules.effective == rules.rulebook.base_date
    for position, old in facts.rulebooks(index)[1:]:
        if old.announced and (from_base or old.effective == rules.effective):
            amended = differing(
                Facts(facts.log.at(position - 1)).rules(index, old.effective - DAY), old.rulebook
            )
            if undone := [key for key in differing(old.rulebook, rules.rulebook) if key in amended]:
                yield (
                    f"This replaces the amendment from {old.effective} (event {position}), and so its "
                    f"{some(undone)}."
                )


def _dropped(facts: Facts, rules: Rules, dated: Sequence[Rules]) -> Iterator[str]:
    """Warnings of the dated versions and the opening state that an index loses by starting again."""
    index, base, kept = rules.rulebook.id, rules.effective, {version.effective for version in dated}
    recorded = [version for _, version in facts.rulebooks(index)]
    if lost := [v.effective for v in recorded[1:] if not v.announced and base < v.effective not in kept]:
        yield (
            f"This replaces the dated versions of {some(lost)}, so one set of rules covers their days. To "
            "keep "
            "them, adopt a file that extends the shipped rulebook, or that has their [[earlier]] tables."
        )
    if recorded and (was := recorded[0].effective) != base and facts.on(OpeningItem, was, index):
        yield (
            f"The opening state of {was} is no longer used. Record that of {base} with: "
            + command("import", "opening", "FILE", "--index", index)
        )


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
