"""The workings of a periodic review: what was measured, what followed, and what the committee changed."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal

from attrs import field, frozen

from ledger.events.base import About, Event, topic
from ledger.events.revision import Calculated
from ledger.events.verdicts import Candidate, CandidateList
from ledger.wording import counted

BASE = "base"
"""Stands in place of a month, as the name of the review that gives the starting basket."""
BETWEEN_ASSUMPTIONS = "; "
"""The separator between assumptions, in the note of a verdict that rests on several."""


@frozen
class ReviewDates:
    review: str
    """The review's month as `YYYY-MM`, or `base` for the starting basket."""
    selection: date
    weight: date
    announcement: date
    approval: date
    implementation: date
    effective: date
    milestones: tuple[tuple[str, date], ...] = ()


@frozen
class Override:
    """The committee's choice to add or exclude a security at a review, whatever the rules say."""

    security: str
    action: Literal["add", "exclude"]
    reason: str


def _listed(candidates: Iterable[Candidate]) -> CandidateList:
    return CandidateList.of(candidates)


@topic("review.v1")
@frozen
class ReviewRecorded(Event, Calculated):
    """A review's workings, recorded beside its basket. The calculation reads only the basket."""

    index: str
    dates: ReviewDates
    candidates: CandidateList = field(default=CandidateList.of(()), converter=_listed)
    overrides: tuple[Override, ...] = ()
    turnover: Decimal | None = None
    """Half the sum of all changes in weight. Going from 50% and 50% to 60% and 40% gives 0.1."""
    warnings: tuple[str, ...] = ()
    unchanged: bool = False
    """The committee let the holdings stand, so there is no basket."""
    backfilled: bool = False
    """Whether the review was proposed after its implementation date."""
    replaces: int | None = None
    """The number of the last approved proposal that decided this review, if it is decided again."""
    revision: int | None = None
    members_approved: int | None = None
    """The number of the proposal in which the committee approved the members ahead of their weights."""

    @property
    def about(self) -> About:
        return About(self.dates.effective, self.index)

    @property
    def weights(self) -> dict[str, Decimal]:
        return {name: weight for name, _, weight in self.candidates.standings() if weight is not None}

    @property
    def additions(self) -> list[str]:
        return [
            name for name, member, weight in self.candidates.standings() if weight is not None and not member
        ]

    @property
    def deletions(self) -> list[str]:
        return [name for name, member, weight in self.candidates.standings() if weight is None and member]

    def named_securities(self) -> Iterable[str]:
        return self.candidates.securities

    def describe(self) -> str:
        held = "no change" if self.unchanged else counted(len(self.weights), "member")
        return f"{self.dates.review} review: {held}" + (", back-filled" if self.backfilled else "")


@topic("selection.v1")
@frozen
class MembersSelected(ReviewRecorded):
    """A review's additions and deletions, ahead of its basket. The weights in it are only indicative."""

    def describe(self) -> str:
        return f"{self.dates.review} review: {counted(len(self.weights), 'member')}, ahead of their weights"
