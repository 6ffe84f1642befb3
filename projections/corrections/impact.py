"""What a proposal would do to every index, and what each rulebook's policy then requires."""

import hashlib
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from attrs import field, frozen

from ledger.codec import canonical, converter
from ledger.errors import CalculationError, RefusedError
from ledger.events.base import Event
from ledger.events.publication import Figure
from ledger.events.revision import FIRST_REVISION, REVISION
from ledger.log import Log
from projections.arithmetic import ZERO
from projections.calculation.engine import Resume
from projections.corrections.age import youngest_wrong_day
from projections.corrections.changes import FactChange
from projections.corrections.policy import Policy, basis_points, error_of, policy_for
from projections.corrections.restatement import FigureChange, Restatement, recalculated, restatement
from projections.corrections.reviews import changed_reviews
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.publications import published_through
from projections.reach import departs_from


@frozen
class DayImpact:
    date: date
    published: Decimal | None
    """The published level or, for an unpublished day, the level that a replay gives without the change."""
    corrected: Decimal | None
    points: Decimal | None
    """The error in index points: the published level less the corrected one."""
    basis_points: Decimal | None
    published_divisor: Decimal | None
    corrected_divisor: Decimal | None


@frozen
class SeriesImpact:
    series: str
    days: list[DayImpact]
    """Published days whose level or divisor changes."""
    largest_points: Decimal
    largest_basis_points: Decimal
    unpublished: list[DayImpact]


@frozen
class IndexImpact:
    index: str
    series: list[SeriesImpact]
    policy: Policy | None
    """What the rulebook requires of the approver. None where no published figure changes."""
    warnings: list[str]
    stops: bool = False
    """Whether days not yet published could no longer be calculated."""


@frozen
class Impact:
    facts: list[FactChange]
    indices: list[IndexImpact]
    restatements: list[Restatement] = field(repr=False, metadata={"reported": False})

    @property
    def digest(self) -> str:
        """A hash of what an approver relies on. Proposals store it, so what goes into it is permanent.

        It leaves out the levels that are not yet published, since every import moves those.
        """
        facts = [
            {"fact": one.fact, "was": one.digested[0], "event": one.event, "becomes": one.digested[1]}
            for one in self.facts
        ]
        published = [
            (
                one.index,
                policy.required,
                policy.first_wrong,
                [(s.series, s.days) for s in one.series if s.days],
            )
            for one in self.indices
            if (policy := one.policy)
        ]
        stopped = [one.index for one in self.indices if one.stops]
        return hashlib.sha256(canonical(converter.unstructure([facts, published, stopped]))).hexdigest()


def reached(log: Log, events: Sequence[Event]) -> list[str]:
    """The indices in which these events may move a level, published or not."""
    changed, whole = log.plus(events), recalculated(events)
    return [
        one
        for one in Facts(log).indices()
        if one in whole or departs_from(changed, log.stored, one) < date.max
    ]


def judged(
    resume: Resume, log: Log, index: str, events: Sequence[Event], proposed_on: date, revision: int = REVISION
) -> tuple[Restatement | None, Policy | None]:
    """What some events would do to an index's published figures, and what its policy then requires.

    With no holiday, a wrong Monday is five calculation days old on the next Monday. Where the policy has a
    window, a proposal is as young as its youngest error. Under revision 1 it was as old as its oldest.
    """
    try:
        restated = restatement(resume, log, index, events, revision)
    except CalculationError as error:
        raise RefusedError(
            f"With this change, levels that {index} has published could no longer be calculated. {error}"
        ) from None
    if not restated or not restated.changes:
        return restated, None
    rules, wrong = Facts(log).rules(index, proposed_on), {change.published.day for change in restated.changes}
    by_youngest = rules.corrections.window_days is not None and revision > FIRST_REVISION
    since = youngest_wrong_day(resume, log, index, events, wrong) if by_youngest else min(wrong)
    age = Facts(log.plus(events)).calculation_days(index).count(since, proposed_on)
    return restated, policy_for(log, events, proposed_on, restated, age)


def assess_each(
    resume: Resume,
    log: Log,
    indices: Sequence[str],
    events: Sequence[Event],
    proposed_on: date,
    published_only: bool,
    revision: int = REVISION,
    looks_ahead: bool = True,
) -> list[tuple[IndexImpact, Restatement | None]]:
    """The impact of some events on each index, with the restatement that they would call for.

    With `published_only`, later days are reported only if their calculation stops, and no review is rerun.
    """
    before, after = Facts(log), Facts(log.plus(events))
    assessed = []
    for index in indices:
        restated, policy = judged(resume, log, index, events, proposed_on, revision)
        rejoined = Facts(after.log.plus(restated.continuity)) if restated and restated.continuity else after
        unpublished, warnings, stops = (
            _outlook(resume, before, rejoined, index, published_only) if looks_ahead else ([], [], False)
        )
        series = by_series(before.rules(index).tickers, restated.changes if restated else [], unpublished)
        assessed.append((IndexImpact(index, series, policy, warnings, stops), restated))
    return assessed


def _outlook(
    resume: Resume, before: Facts, after: Facts, index: str, briefly: bool
) -> tuple[list[FigureChange], list[str], bool]:
    """The unpublished figures that change, the warnings, and whether the change would stop the index."""
    since = departs_from(after.log, before.log.stored, index)
    first = max(since, (published_through(before.log, index) or date.min) + DAY)
    new, stops = _replayed(resume, after, index, first)
    if briefly and not stops:
        return [], [], False
    old, stopped_before = _replayed(resume, before, index, first)
    moved = [FigureChange(key[0], was, new[key]) for key, was in old.items() if new.get(key, was) != was]
    newly = stops not in ("", stopped_before)
    warnings = [f"The calculation of {index} would stop. {stops}"] if newly else []
    warnings += () if briefly else changed_reviews(resume, before, after, index)
    return moved, warnings, newly


def by_series(
    tickers: Sequence[str], published: Sequence[FigureChange], unpublished: Sequence[FigureChange]
) -> list[SeriesImpact]:
    """The changes of each series that has any. A corrected rulebook can bring in a ticker of its own."""
    series = []
    for ticker in dict.fromkeys([*tickers, *(change.series for change in published)]):
        days, later = (
            [_difference(one.published, one.corrected) for one in changes if one.series == ticker]
            for changes in (published, unpublished)
        )
        if days or later:
            points = max((day.points.copy_abs() for day in days if day.points), default=ZERO)
            largest = max((day.basis_points.copy_abs() for day in days if day.basis_points), default=ZERO)
            series.append(SeriesImpact(ticker, days, points, largest, later))
    return series


def _replayed(
    resume: Resume, facts: Facts, index: str, first: date
) -> tuple[dict[tuple[str, date], Figure], str]:
    """The figures from `first` on, as far as they can be calculated, and what stops them."""
    figures: dict[tuple[str, date], Figure] = {}
    try:
        for day in resume(facts, index, first).days():
            figures.update(((t, day.date), figure) for t, figure in day.figures.items() if day.date >= first)
    except CalculationError as error:
        return figures, str(error)
    return figures, ""


def _difference(old: Figure, new: Figure) -> DayImpact:
    points, relative = error_of(old.level, new.level)[0], basis_points(old.level, new.level)
    return DayImpact(old.day, old.level, new.level, points, relative, old.divisor, new.divisor)
