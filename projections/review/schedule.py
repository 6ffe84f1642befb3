"""An index's scheduled reviews, and which of them still await a decision."""

from collections.abc import Iterator
from datetime import date

from ledger.errors import RefusedError
from ledger.events.actions import DISTRIBUTIONS, EXITS
from ledger.events.candidates import Profile
from ledger.events.composition import Basket
from ledger.events.governance import FactsRetracted
from ledger.events.reviews import BASE, MembersSelected, ReviewDates, ReviewRecorded
from ledger.rulebook.review.schedule import Schedule
from ledger.rulebook.schema import Rulebook
from projections.facts import Facts
from projections.facts.calendars import DAY, RecordEndsError, month_end, month_start
from projections.publications import published_through
from projections.review.dates import review_dates
from projections.review.roster import last_basket, opening_items, roster


def scheduled(facts: Facts, index: str, first: date, last: date) -> list[ReviewDates]:
    """The reviews implemented from `first` through `last`, within the index's life."""
    first = max(first, facts.rules(index, date.min).base_date)
    last = min(last, (ceases := facts.ceases(index)) - DAY)
    found: list[ReviewDates] = []
    for month in _months(first, last):
        try:
            found += _in_month(facts, index, month)
        except RecordEndsError:  # A review that the calendar does not reach comes after its known days.
            break
    return [d for d in found if first <= d.implementation <= last and d.effective < ceases]


def dates_of(facts: Facts, index: str, review: date | None) -> ReviewDates:
    """The dates of one month's review. With no month they are the starting basket's: all the base date."""
    if review is None:
        base = facts.rules(index, date.min).base_date
        return ReviewDates(BASE, base, base, base, base, base, base)
    if dates := next(_in_month(facts, index, review), None):
        return dates
    raise RefusedError(
        f"{index} has no review in {review:%Y-%m}.",
        "List its reviews with",
        f"index-ledger schedule {index} --from {review.year}-01-01 --to {review.year}-12-31",
    )


def dates_now(facts: Facts, review: ReviewRecorded) -> ReviewDates | None:
    """The dates that these facts give a recorded review, or None if they schedule none in its month."""
    if review.dates.review == BASE:
        return dates_of(facts, review.index, None)
    return next(_in_month(facts, review.index, date.fromisoformat(f"{review.dates.review}-01")), None)


def undecided_reviews(facts: Facts, index: str, through: date, since: date | None = None) -> list[str]:
    """The months of the reviews that take effect by `through` and have no decision. Each stops a publication.

    A day can be published only when every review before it is decided. So the search starts at the last
    published day, or earlier if a correction has since withdrawn a fact of this index. `since` starts it
    on a given day instead.
    """
    if not any(version.fact.rulebook.reviews for version in facts.rulebooks(index)):
        return []
    if (rules := facts.rules(index, through)).reviews and rules.business_days:
        facts.business_days(rules).is_open(through)  # Past the end of that calendar, no review can be dated.
    withdrawn = (month_start(day, -1) for day in facts.log.days(FactsRetracted, index))
    first = since or min([published_through(facts.log, index) or date.min, *withdrawn])
    return [dates.review for dates in undecided(facts, index, first, through) if dates.effective <= through]


def undecided(facts: Facts, index: str, first: date, last: date) -> list[ReviewDates]:
    """The reviews implemented from `first` through `last` that have neither an approval nor a basket.

    A review that is implemented at the base date's close is settled by the starting basket, unless the index
    was taken over with that review still open.
    """
    base = facts.rules(index, date.min).base_date
    first = max(first, base if opening_items(facts, index, "incumbent") else base + DAY)
    return [dates for dates in scheduled(facts, index, first, last) if not is_decided(facts, index, dates)]


def is_decided(facts: Facts, index: str, dates: ReviewDates) -> bool:
    return bool(baskets_for(facts, index, dates) or approved(facts, index, dates))


def baskets_for(facts: Facts, index: str, dates: ReviewDates) -> list[Basket]:
    """The recorded baskets that decide a review.

    If the effective date is Monday 19 June and the exchange is shut, a basket for the 20th serves as well.
    """
    last = dates.effective
    if dates.review != BASE:
        last = facts.business_days(facts.rules(index, last)).on_or_after(last)
    first = min(dates.implementation + DAY, dates.effective)
    return [basket for _, basket in facts.between(Basket, first, last, index)]


def replaced_by(facts: Facts, record: ReviewRecorded) -> list[Basket]:
    """The baskets that a review's decision replaces, even if its dates have moved since the last one."""
    decided = approved(facts, record.index, record.dates)
    schedules = [record.dates, *([decided[1].dates] if decided and not decided[1].unchanged else [])]
    return [basket for dates in schedules for basket in baskets_for(facts, record.index, dates)]


def approved(facts: Facts, index: str, dates: ReviewDates) -> tuple[int, ReviewRecorded] | None:
    """The standing approval of a review, with its position in the log, or None.

    The review is found by its month, since a holiday that is recorded later can move its dates.
    """
    month = dates.implementation
    reviews = standing_records(facts, index, month_start(month, -1), month_end(month, 1))
    return next((found for found in reviews if found[1].dates.review == dates.review), None)


def standing_records(
    facts: Facts, index: str, first: date = date.min, last: date = date.max
) -> list[tuple[int, ReviewRecorded]]:
    """The last approval of each review, unless its basket has been withdrawn."""
    reviews = sorted(facts.log.events(ReviewRecorded, index, first, last), key=lambda found: found[0])
    latest = {review.dates.review: (position, review) for position, review in reviews}
    standing = [f for f in latest.values() if f[1].unchanged or facts.on(Basket, f[1].dates.effective, index)]
    return sorted(standing, key=lambda found: found[1].dates.effective)


def last_decided_by(facts: Facts, record: ReviewRecorded) -> int | None:
    """The number of the last approved proposal of the same review, even if it has been undone."""
    month = record.dates.implementation
    reviews = facts.log.events(type(record), record.index, month_start(month, -1), month_end(month, 1))
    last = max(
        (position for position, review in reviews if review.dates.review == record.dates.review), default=0
    )
    return facts.log.entry(last).stamp.proposal if last else None


def _months(first: date, last: date) -> Iterator[date]:
    """The months from `first` through `last`, and one more at each end.

    A holiday can push an implementation out of its own month.
    """
    if first <= last:
        count = (last.year - first.year) * 12 + last.month - first.month
        yield from (month_start(first, later) for later in range(-1, count + 2))


def _in_month(facts: Facts, index: str, month: date) -> Iterator[ReviewDates]:
    """The dates of a month's review, if it has one, under the rulebook in force when it takes effect."""
    for _, version in facts.rulebooks(index):
        rules = version.rulebook
        if rules.reviews and rules.review and month.month in rules.review.schedule.months:
            dates = _dates(facts, rules, rules.review.schedule, month)
            if facts.rules_version(index, dates.effective).fact.effective == version.effective:
                yield dates
                return


def _dates(facts: Facts, rules: Rulebook, schedule: Schedule, month: date) -> ReviewDates:
    mics = _member_exchanges(facts, rules.id, month) if schedule.full_sessions else ()
    exchanges = [facts.exchange(mic) for mic in mics]

    def trades_in_full(day: date) -> bool:
        return all(e.is_open(day) and not e.closes_early(day) for e in exchanges if e.covers(day))

    business, calculation = facts.business_days(rules), facts.calculation_days(rules.id)
    return review_dates(schedule, month, business, calculation, trades_in_full)


def _member_exchanges(facts: Facts, index: str, month: date) -> list[str]:
    """The exchanges of the members as a month opens, counting lines spun off since the last basket.

    Before the first basket, the candidates stand in for the members.
    """
    members, treatments = roster(facts, index, month), facts.rules(index, month).actions
    holds_new_lines = treatments.spin_off == "new_line" or treatments.spin_off_joins
    if basket := last_basket(facts, index, month):
        for _, action in facts.actions(basket.effective - DAY, month):
            if action.security in members and action.type in DISTRIBUTIONS and holds_new_lines:
                members.add(action.other)
            elif action.type in EXITS:
                members.discard(action.security)
    else:
        members = {security for (security,) in facts.in_force(Profile, month, index)}
    return sorted({facts.security(security, month).exchange for security in members} - {""})


def approved_members(facts: Facts, index: str, dates: ReviewDates) -> tuple[int, MembersSelected] | None:
    """The last approval of a review's members alone, with the number of its proposal, or None."""
    month = dates.implementation
    found = facts.log.events(MembersSelected, index, month_start(month, -1), month_end(month, 1))
    own = [
        (facts.log.entry(at).stamp.proposal or 0, one)
        for at, one in found
        if one.dates.review == dates.review and at <= facts.log.stored
    ]
    return max(own, key=lambda pair: pair[0], default=None)


def awaiting_weights(facts: Facts, index: str) -> list[tuple[int, ReviewRecorded]]:
    """The last approval of the members of each review that has no decision yet, with its position."""
    found = sorted(facts.log.events(MembersSelected, index), key=lambda pair: pair[0])
    latest = {one.dates.review: (position, one) for position, one in found}
    return [pair for pair in latest.values() if not is_decided(facts, index, pair[1].dates)]
