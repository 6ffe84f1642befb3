"""Schedules and pro-forma baskets. Nothing here records anything."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date

from attrs import evolve

from ledger.errors import CalculationError, RefusedError, require_range
from ledger.events.candidates import Profile
from ledger.events.composition import Basket
from ledger.events.market import Close
from ledger.events.reviews import BASE, MembersSelected, Override, ReviewDates, ReviewRecorded
from ledger.intake.calendars import missing_calendars
from ledger.log import Log
from ledger.store import Store
from ledger.wording import listing, nearest, some
from projections.calculation.before_review import members_before, state_before
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.review.proforma import ProForma, conduct
from projections.review.schedule import approved, approved_members, dates_of, is_decided, scheduled, undecided
from replay.readmodel.snapshots import resuming


def schedule(log: Log, index: str, first: date | None = None, last: date | None = None) -> list[ReviewDates]:
    """The reviews implemented in a range: by default, from the base date to a year after the last close."""
    require_range(first, last)
    facts = Facts(log)
    index = facts.index(index)
    first = first or facts.rules(index).base_date
    last = last or max(first, next(facts.days_back(Close), first)) + 366 * DAY
    # Years beyond the recorded calendars are looked up, and not recorded.
    exchanges = {
        exchange for version in facts.rulebooks(index) for exchange in version.fact.rulebook.exchanges
    }
    return scheduled(Facts(log.plus(missing_calendars(log, exchanges, [last]))), index, first, last)


def review(
    store: Store | None,
    log: Log,
    index: str,
    month: str,
    overrides: Sequence[Override] = (),
    afresh: bool = False,
) -> ProForma:
    """Run one review on the recorded facts. `month` is `YYYY-MM`, or `base` for the starting basket.

    A review that awaits its weights keeps to the members that were approved, unless it is run `afresh`.
    """
    facts = Facts(log)
    index, dates = located(facts, index, month)
    _check(facts, overrides)
    current, _ = members_before(facts, index, dates, state_before(resuming(store), facts, index, dates))
    if earlier := [found.review for found in undecided(facts, index, date.min, dates.implementation - DAY)]:
        warning = f"The members may be out of date, as the review of {some(earlier, 8)} has no decision."
        current = evolve(current, warnings=(*current.warnings, warning)) if current.members else current
    members = None if afresh or is_decided(facts, index, dates) else approved_members(facts, index, dates)
    return conduct(facts, index, dates, current, overrides, members)


def open_reviews(
    store: Store | None, log: Log, index: str, through: date, exclusions: Sequence[Override] = ()
) -> list[ProForma]:
    """Run, in order, every undecided review through a date, as far as the closes are recorded.

    Each review starts from the basket that the one before it proposes.
    """
    facts = Facts(log)
    index, base = located(facts, index, BASE)
    _check(facts, exclusions)
    if any(override.action == "add" for override in exclusions):
        raise RefusedError("A name is added in one review at a time. Give --add with that review's month.")
    last_close = next(facts.days_back(Close), date.min)
    due = [base] if base.effective <= through and not is_decided(facts, index, base) else []
    due += undecided(facts, index, date.min, min(through, last_close + 62 * DAY))
    results: list[ProForma] = []
    state = None
    for planned in due:
        # An earlier basket can bring in an exchange whose holiday moves this review.
        _, dates = located(facts, index, planned.review)
        if dates.review != BASE and dates.weight > last_close:
            break
        current, state = members_before(
            facts, index, dates, state or state_before(resuming(store), facts, index, dates)
        )
        listed = {security for (security,) in facts.in_force(Profile, dates.selection, index)}
        own = [override for override in exclusions if override.security in listed | current.members]
        result = conduct(facts, index, dates, current, own, approved_members(facts, index, dates))
        if result.stopped:
            advice = f" To take the earlier ones first, give --through {dates.selection}." if results else ""
            raise CalculationError(result.stopped.cause, result.stopped.fix + advice)
        if result.indicative or not result.basket:
            break
        results.append(result)
        facts = facts.with_basket(result.basket)
    return results


def approved_review(log: Log, index: str, month: str) -> ProForma:
    """An approved review as it was recorded, whatever has been corrected since."""
    facts = Facts(log)
    index, dates = located(facts, index, month)
    if not (found := approved(facts, index, dates)):
        if members := approved_members(facts, index, dates):
            return ProForma(members[1], None)
        raise RefusedError(f"No {dates.review} review of {index} has been approved. Leave out --approved.")
    position, record = found
    return as_approved(Facts(log.as_known(position)), record)


def as_approved(facts: Facts, record: ReviewRecorded) -> ProForma:
    """A recorded review with its basket. `facts` must be as known at the review's approval."""
    basket = facts.on(Basket, record.dates.effective, record.index).get(())
    return ProForma(
        record,
        basket.fact if basket and not (record.unchanged or isinstance(record, MembersSelected)) else None,
    )


def decision_note(facts: Facts, record: ReviewRecorded) -> list[str]:
    """A note for the reader, if a review that is being run afresh already has a decision."""
    month, index = record.dates.review, record.index
    if approved(facts, index, record.dates):
        return [
            f"The {month} review of {index} is approved. This runs it afresh: --approved shows the record."
        ]
    if is_decided(facts, index, record.dates):
        return [f"{index} already has a basket for this review."]
    if record.members_approved:
        return [
            f"The members were approved in proposal {record.members_approved}, and their weights "
            "await a decision."
        ]
    return []


def located(facts: Facts, index: str, month: str) -> tuple[str, ReviewDates]:
    """The index's id as recorded, and the dates of its review."""
    index = facts.index(index)
    versions = [version.fact.rulebook for version in facts.rulebooks(index)]
    if not any(rules.reviews for rules in versions):
        raise RefusedError(
            f"{index} has no reviews, so its baskets come from imports and decisions. "
            "To change that, amend its rulebook with reviews = true and a [review] table."
        )
    if month.casefold() == BASE:
        return index, dates_of(facts, index, None)
    if not re.fullmatch(r"(19|2[01])[0-9]{2}-(0[1-9]|1[0-2])", month):
        raise RefusedError(f"{month!r} names no review. Give its month as YYYY-MM, or base.")
    return index, dates_of(facts, index, date.fromisoformat(f"{month}-01"))


def _check(facts: Facts, overrides: Sequence[Override]) -> None:
    counts = Counter(override.security for override in overrides)
    problems = [
        f"{name} is named more than once. Add it or exclude it." for name in counts if counts[name] > 1
    ]
    problems += [
        f"{name} is not a recorded security. {nearest(name, facts.securities)}"
        for name in counts
        if name not in facts.securities
    ]
    if problems:
        raise RefusedError(listing(problems))
