"""The approved reviews that new events would have changed."""

from datetime import date
from itertools import islice

from ledger.events.base import Delivery, Event
from ledger.events.governance import FactsRetracted
from ledger.events.market import Close, ClosesRecorded, Rate, RatesRecorded
from ledger.events.reviews import MembersSelected, ReviewRecorded
from ledger.events.sessions import LOOKAHEAD, CalendarRecorded
from ledger.wording import command
from projections.calculation import Resume, State
from projections.calculation.before_review import members_before, state_before
from projections.corrections.changes import outcome_of
from projections.facts import Facts
from projections.reach import departs_from
from projections.review.look_back import read_until
from projections.review.rerun import change_in
from projections.review.schedule import awaiting_weights, dates_now, standing_records

_MOST_FACTS_TRACED = 50_000
_KINDS = (ReviewRecorded, MembersSelected)


def changed_reviews(resume: Resume, before: Facts, after: Facts, index: str) -> list[str]:
    """A sentence for each approved review that the events pending in `after` would have changed.

    Each review is run again with its own overrides, without the events and with them. A review that would
    have changed hands its new basket on to the next. Say February's would have left COVE out. COVE is then a
    newcomer in March, and must meet the newcomers' screens.
    """
    sentences, would = [], after
    old_state: State | None = None
    new_state: State | None = None
    reviews, change = _in_reach(before, after, index), ""
    until = _read_until(before, after, index) if reviews else date.max
    for at, review in enumerate(reviews):
        if not change and _is_out_of_reach(after, reviews[at - 1] if at else None, review, until):
            break
        dates = review.dates
        was, old_state = members_before(
            before, index, dates, old_state or state_before(resume, before, index, dates)
        )
        now, new_state = members_before(
            would, index, dates, new_state or state_before(resume, would, index, dates)
        )
        change, basket = change_in(
            before, would, review, now.members - was.members, was.members - now.members
        )
        change = " and ".join(filter(None, [_other_dates(before, after, review), change]))
        if change:
            alone = ["--members"] * isinstance(review, MembersSelected)
            again = command("review", index, dates.review, *alone, "--propose", "--replace", reason=True)
            stands = "Its approved members stand" if alone else "Its approved basket stands"
            sentences.append(
                f"The {dates.review} review of {index} would have {change}. {stands} "
                f"unless the committee decides again: {again}"
            )
        if basket:
            would = would.with_basket(basket)
    return sentences


def _is_daily(event: Event) -> bool:
    """Whether an event records or withdraws nothing but closes and rates."""
    if isinstance(event, FactsRetracted):
        return all(address.kind in (Close.KIND, Rate.KIND) for address in event.addresses)
    return isinstance(event, ClosesRecorded | RatesRecorded)


def _read_until(before: Facts, after: Facts, index: str) -> date:
    """The last selection date whose screens can read the pending events."""
    events = after.log.pending
    size = sum(event.size for event in events if isinstance(event, Delivery))
    if size > _MOST_FACTS_TRACED or not all(map(_is_daily, events)):
        return date.max
    return read_until(before, after, index, outcome_of(events))


def _is_out_of_reach(
    facts: Facts, earlier: ReviewRecorded | None, review: ReviewRecorded, until: date
) -> bool:
    """Whether a review, and so each later one, reads nothing that changed and starts from the same members.

    The screens of a merger or a spin-off may have read the change, and so let another member in. That lasts
    until the next basket.
    """
    if review.dates.selection <= until:
        return False
    since = earlier.dates.selection if earlier else date.min
    return since > until + LOOKAHEAD or not any(a.other for _, a in facts.actions(since, until + LOOKAHEAD))


def _in_reach(before: Facts, after: Facts, index: str) -> list[ReviewRecorded]:
    """The reviews that stand both before and after the events, and may read one of them.

    A review reads no close or rate after its weight date, so the daily imports that follow it are passed
    over.
    """
    log = before.log
    events = [event for event in after.log.pending if not isinstance(event, CalendarRecorded)]
    if not (latest := [day for kind in _KINDS for day in islice(log.days_back(kind, index), 1)]):
        return []
    last = max(latest)
    if (since := departs_from(log.plus(events), log.stored, index, last)) > last:
        return []
    still_standing = {position for position, _ in _standing(after, index, since)}
    weighed_from = since if all(map(_is_daily, events)) else date.min
    return [
        review
        for position, review in _standing(before, index, since)
        if position in still_standing and not review.unchanged and review.dates.weight >= weighed_from
    ]


def _standing(facts: Facts, index: str, since: date) -> list[tuple[int, ReviewRecorded]]:
    return [*standing_records(facts, index, since), *awaiting_weights(facts, index)]


def _other_dates(before: Facts, after: Facts, review: ReviewRecorded) -> str:
    """How the events move a review in the schedule, worded to follow "would have". Blank if they do not."""
    old, new = (dates_now(facts, review) for facts in (before, after))
    if new in (old, review.dates):
        return ""
    if not new:
        return "had no place in the schedule"
    if old and (old.selection, old.effective) == (new.selection, new.effective) and old.weight != new.weight:
        return f"been weighted on {new.weight}"
    return f"selected on {new.selection} and taken effect on {new.effective}"
