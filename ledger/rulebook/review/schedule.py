"""The rules that date a review."""

import re
from collections.abc import Iterator
from typing import Literal

from attrs import field, frozen

DayName = Literal["monday", "tuesday", "wednesday", "thursday", "friday"]
STAGES = ("selection", "weight", "announcement", "approval", "implementation")
_MOST_DAYS = 60


@frozen
class NthWeekday:
    """A date counted from the nth weekday of a month, such as the Wednesday before the second Friday.

    That is nth 2, friday, days_before 2, which gives 6 March in 2024. The shift is in calendar days, and
    `holiday` then says what to do if the day is no business day.
    """

    rule: Literal["nth_weekday"]
    nth: int
    weekday: DayName
    months_before: int = 0
    days_before: int = 0
    days_after: int = 0
    holiday: Literal["earlier", "later", "keep"] = "earlier"


@frozen
class MonthEdge:
    """The first or last business day of the review's month, or of the month `months_before` it."""

    rule: Literal["first_business_day", "last_business_day"]
    months_before: int = 0


@frozen
class Offset:
    """A date that is so many business days before or after another date of the same review."""

    rule: Literal["offset"]
    of: Literal["selection", "weight", "announcement", "implementation"]
    days_before: int = 0
    days_after: int = 0


DateRule = NthWeekday | MonthEdge | Offset


@frozen
class Schedule:
    months: tuple[int, ...]
    """The months in which a review is implemented, from 1 to 12."""
    selection: DateRule
    implementation: DateRule
    weight: DateRule = Offset("offset", "implementation")
    announcement: DateRule = Offset("offset", "selection")
    approval: DateRule = Offset("offset", "announcement")
    full_sessions: bool = False
    """Implementation waits for a day on which no member's exchange is closed or closes early."""
    milestones: dict[str, DateRule] = field(factory=dict, hash=False)
    """Further dates for the diary, which bear on no figure."""

    @property
    def rules(self) -> dict[str, DateRule]:
        """The rule of each date by its name: the stages in order, then the milestones."""
        return {stage: getattr(self, stage) for stage in STAGES} | dict(sorted(self.milestones.items()))

    def faults(self) -> Iterator[str]:
        months = set(self.months)
        if not months or len(months) < len(self.months) or not months <= set(range(1, 13)):
            yield "months must list months from 1 to 12, each once."
        for name in self.milestones:
            if name in (*STAGES, "effective") or not re.fullmatch("[a-z][a-z0-9_]*", name):
                yield f"milestones.{name} needs another name: lower case, and not that of a stage."
                return
        if getattr(self.implementation, "months_before", 0):
            yield "implementation falls in the review's month. Remove months_before, and change months."
        for name, rule in self.rules.items():
            if isinstance(rule, NthWeekday) and not 1 <= rule.nth <= 4:
                yield f"{name}.nth must be from 1 to 4."
            if getattr(rule, "months_before", 0) > 11:
                yield f"{name}.months_before cannot be above 11."
            if not isinstance(rule, MonthEdge) and max(rule.days_before, rule.days_after) > _MOST_DAYS:
                yield f"{name} cannot be shifted by more than {_MOST_DAYS} days."
            if self._circles(rule):
                yield f"{name} is an offset that leads to no fixed date. Fix one of them to the month."

    def _circles(self, rule: DateRule) -> bool:
        """Whether following a rule's offsets goes round in a circle, and never reaches a fixed date."""
        for _ in STAGES:
            if not isinstance(rule, Offset):
                return False
            rule = getattr(self, rule.of)
        return True
