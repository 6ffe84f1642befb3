"""What a proposal would do to every index, and what each rulebook's policy then requires."""

import hashlib
from collections.abc import Sequence
from datetime import date
from decimal import Decimal, localcontext
from typing import Literal

from attrs import field, frozen

from ledger.codec import canonical, converter
from ledger.errors import CalculationError, RefusedError
from ledger.events.base import Event
from ledger.events.publication import Figure
from ledger.log import Log
from projections.arithmetic import WORKING, ZERO, rounded
from projections.calculation.engine import Resume
from projections.corrections.changes import FactChange
from projections.corrections.restatement import Restatement, Revision, restatement
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.publications import published_through
from projections.reach import departs_from
from projections.review.rerun import changed_reviews

_BASIS_POINTS = 10_000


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
class Policy:
    required: Literal["restate", "choose"]
    why: str
    clause: str
    first_wrong: date
    published_through: date
    age: int
    """Calculation days from the first wrong day to the proposal."""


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


def assess_each(
    resume: Resume,
    log: Log,
    indices: Sequence[str],
    events: Sequence[Event],
    proposed_on: date,
    published_only: bool,
) -> list[tuple[IndexImpact, Restatement | None]]:
    """The impact of some events on each index, with the restatement that they would call for.

    With `published_only`, later days are reported only if their calculation stops, and no review is rerun.
    """
    before, after = Facts(log), Facts(log.plus(events))
    assessed = []
    for index in indices:
        try:
            restated = restatement(resume, log, index, events)
        except CalculationError as error:
            raise RefusedError(
                f"With this change, levels that {index} has published could no longer be calculated. {error}"
            ) from None
        rejoined = Facts(after.log.plus(restated.continuity)) if restated and restated.continuity else after
        unpublished, warnings, stops = _outlook(resume, before, rejoined, index, published_only)
        series = _by_series(before.rules(index).tickers, restated.revisions if restated else [], unpublished)
        policy = _policy(after, restated, proposed_on) if restated and restated.revisions else None
        assessed.append((IndexImpact(index, series, policy, warnings, stops), restated))
    return assessed


def _outlook(
    resume: Resume, before: Facts, after: Facts, index: str, briefly: bool
) -> tuple[list[Revision], list[str], bool]:
    """The unpublished figures that change, the warnings, and whether the change would stop the index."""
    since = departs_from(after.log, before.log.stored, index)
    first = max(since, (published_through(before.log, index) or date.min) + DAY)
    new, stops = _replayed(resume, after, index, first)
    if briefly and not stops:
        return [], [], False
    old, stopped_before = _replayed(resume, before, index, first)
    moved = [Revision(key[0], was, new[key], ()) for key, was in old.items() if new.get(key, was) != was]
    newly = stops not in ("", stopped_before)
    warnings = [f"The calculation of {index} would stop. {stops}"] if newly else []
    if before.rules(index).review and not briefly:
        warnings += changed_reviews(before, after, index, since)
    return moved, warnings, newly


def _by_series(
    tickers: Sequence[str], published: Sequence[Revision], unpublished: Sequence[Revision]
) -> list[SeriesImpact]:
    series = []
    for ticker in tickers:
        days, later = (
            [_difference(one.published, one.corrected) for one in revisions if one.series == ticker]
            for revisions in (published, unpublished)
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


def _error(
    published: Decimal | None, corrected: Decimal | None
) -> tuple[Decimal, Decimal] | tuple[None, None]:
    """The error in points, and in basis points of the corrected level.

    A level published at 1,010 that should be 1,000 is wrong by 10 points, or 100 basis points.
    """
    if published is None or not corrected:
        return None, None
    with localcontext(WORKING):
        return published - corrected, (published - corrected) / corrected * _BASIS_POINTS


def basis_points(published: Decimal | None, corrected: Decimal | None) -> Decimal | None:
    """The error in basis points as it is shown, to two places."""
    _, relative = _error(published, corrected)
    return None if relative is None else WORKING.plus(rounded(relative, 2))


def _difference(old: Figure, new: Figure) -> DayImpact:
    points, relative = _error(old.level, new.level)[0], basis_points(old.level, new.level)
    return DayImpact(old.day, old.level, new.level, points, relative, old.divisor, new.divisor)


def _policy(facts: Facts, restated: Restatement, proposed_on: date) -> Policy:
    """Whether the rulebook requires a restatement or leaves the outcome to the approver, and why.

    An error's age runs from its first wrong level or divisor. With no holiday, a wrong Monday is five
    calculation days old on the next Monday: inside a window of five days, and outside it on the Tuesday.
    """
    rules = facts.rules(restated.index, proposed_on)
    policy, window = rules.corrections, rules.corrections.window_days
    wrong = [one for one in restated.revisions if one.published.level != one.corrected.level]
    first = min(revision.published.day for revision in restated.revisions)
    age = facts.calculation_days(restated.index).count(first, proposed_on)
    errors = [_error(one.published.level, one.corrected.level)[1] for one in wrong]
    required: Literal["restate", "choose"] = "choose"
    if stood := [str(one.outcome.proposal) for one in restated.revisits if first <= one.outcome.through]:
        why = f"it changes facts of proposal {' and '.join(stood)} again, whose outcome let these days stand"
    elif window is not None and age > window:
        why = f"the error is older than {window} calculation days"
    elif not wrong:
        required, why = "restate", "only divisors change"
    elif policy.outcome == "choose":
        why = "the rulebook leaves every correction to the approver"
    elif all(error is not None and error.copy_abs() < policy.materiality_bp for error in errors):
        why = f"the error is under {policy.materiality_bp:f} basis points"
    elif window is None:
        required, why = "restate", "the rulebook restates errors"
    else:
        required, why = "restate", f"the error is within {window} calculation days"
    return Policy(required, why, rules.clause("corrections"), first, restated.through, age)
