"""The dates of one review, from a schedule's rules and the recorded calendars."""

from collections.abc import Callable
from datetime import date
from typing import get_args

from ledger.errors import CalculationError
from ledger.events.reviews import ReviewDates
from ledger.rulebook.review.schedule import DateRule, DayName, MonthEdge, Offset, Schedule
from ledger.rulebook.review.weighting import Equal
from ledger.rulebook.schema import Rulebook
from projections.facts.calendars import DAY, Calendar, month_end, month_start


def review_dates(
    schedule: Schedule,
    month: date,
    business: Calendar,
    calculation: Calendar,
    trades_in_full: Callable[[date], bool],
) -> ReviewDates:
    """The dates of one month's review. It takes effect on the calculation day after its implementation.

    With `full_sessions`, the implementation waits for a business day that passes `trades_in_full`. If it then
    falls on a day with no calculation, it moves back to the last calculation day.
    """
    rules = schedule.rules

    def dated(name: str) -> date:
        day = _apply(rules[name], month, business, dated)
        if name != "implementation":
            return day
        if schedule.full_sessions:
            day = Calendar(lambda d: business.is_open(d) and trades_in_full(d)).on_or_after(day)
        return calculation.on_or_before(day)

    days = {name: dated(name) for name in rules}
    milestones = tuple(sorted(((n, days.pop(n)) for n in schedule.milestones), key=lambda pair: pair[::-1]))
    if not days["selection"] <= days["weight"] <= days["implementation"]:
        raise CalculationError(
            f"The review of {month:%Y-%m} would select on {days['selection']}, weight on {days['weight']} "
            f"and be implemented on {days['implementation']}, which is out of order.",
            "Amend [review.schedule] with",
            "index-ledger adopt FILE --effective DATE",
        )
    effective = calculation.shift(days["implementation"], 1)
    return ReviewDates(f"{month:%Y-%m}", effective=effective, milestones=milestones, **days)


def _apply(rule: DateRule, month: date, business: Calendar, dated: Callable[[str], date]) -> date:
    """The day that one date rule gives. `dated` gives another date of the same review, by name.

    Two days before the second Friday of March 2024 is Wednesday the 6th. Only after that shift does a holiday
    move the day. An `offset` rule counts business days instead.
    """
    if isinstance(rule, Offset):
        return business.shift(dated(rule.of), rule.days_after - rule.days_before)
    first = month_start(month, -rule.months_before)
    if isinstance(rule, MonthEdge):
        if rule.rule == "first_business_day":
            return business.on_or_after(first)
        return business.on_or_before(month_end(first))
    to_weekday = (get_args(DayName).index(rule.weekday) - first.weekday()) % 7
    day = first + DAY * (to_weekday + 7 * (rule.nth - 1) + rule.days_after - rule.days_before)
    if rule.holiday == "keep":
        return day
    return business.on_or_before(day) if rule.holiday == "earlier" else business.on_or_after(day)


def has_weight_date(rules: Rulebook, dates: ReviewDates) -> bool:
    """Whether a review's basket is fixed at a close. Equal weights at the implementation close are not."""
    by_size = rules.review and not isinstance(rules.review.weighting, Equal) and rules.method != "price"
    return bool(by_size) or dates.weight != dates.implementation


def fixing_day(rules: Rulebook, dates: ReviewDates) -> date:
    """The last close that a review's basket rests on. The calculation carries in what happens after it."""
    return dates.weight if has_weight_date(rules, dates) else dates.selection
