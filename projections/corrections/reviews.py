"""The approved reviews that new events would have changed."""

from datetime import date
from itertools import islice

from ledger.events.market import ClosesRecorded, RatesRecorded
from ledger.events.reviews import MembersSelected, ReviewRecorded
from ledger.events.sessions import CalendarRecorded
from ledger.wording import command
from projections.calculation import Resume, State
from projections.calculation.before_review import members_before, state_before
from projections.facts import Facts
from projections.reach import departs_from
from projections.review.rerun import change_in
from projections.review.schedule import awaiting_weights, dates_now, standing_records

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
    for review in _in_reach(before, after, index):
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
    weighed_from = since if all(isinstance(e, ClosesRecorded | RatesRecorded) for e in events) else date.min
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
