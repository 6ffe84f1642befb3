"""The published figures that new events would change, with earlier `forward` and `stand` outcomes kept."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from attrs import evolve, frozen

from ledger.errors import CalculationError
from ledger.events.base import Event, deliver
from ledger.events.governance import Continuity
from ledger.events.market import Close
from ledger.events.publication import Figure, Recalculated
from ledger.events.revision import FIRST_REVISION, REVISION
from ledger.log import Log
from projections.arithmetic import ONE
from projections.calculation.engine import Resume
from projections.calculation.publishable import next_day, publishable
from projections.calculation.replays import Figures
from projections.corrections.basis import on_their_basis, stretches
from projections.corrections.continuity import joining, joining_published
from projections.corrections.revisits import revisited, without_basis
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.publications import StandingOutcome, hidden_by, published_through, standing, versions
from projections.reach import departs_from
from projections.review.roster import roster

Outcomes = list[StandingOutcome]


class FigureChange(NamedTuple):
    series: str
    published: Figure
    corrected: Figure
    without: tuple[int, ...] = ()
    """The approvals that this day's figure leaves out."""


@frozen
class Restatement:
    index: str
    through: date
    changes: list[FigureChange]
    continuity: Sequence[Event]
    """New factors for earlier `stand` outcomes, so that each still joins the level that stands."""
    revisits: Sequence[StandingOutcome] = ()
    """Earlier outcomes that cannot be kept apart. Their days are compared with all that is now known."""
    released: Sequence[Event] = ()
    """The events in `continuity` that set the factor of a revisited `stand` back to 1."""
    priced_through: date | None = None
    """The last day that keeps a level, if the later ones are withdrawn for want of prices."""
    revision: int = REVISION
    """The calculation revision whose rules were followed."""


def recalculated(events: Iterable[Event]) -> list[str]:
    """The indices that these events recalculate."""
    return [event.index for event in events if isinstance(event, Recalculated)]


def published_in_reach(log: Log, changed: Log, index: str) -> tuple[date, date] | None:
    """The first and last published days that may differ in the changed log, if any may."""
    if (through := published_through(log, index)) is None:
        return None
    first = (
        date.min
        if index in recalculated(changed.pending)
        else departs_from(changed, log.stored, index, through)
    )
    return (first, through) if first <= through else None


def restatement(
    resume: Resume, log: Log, index: str, events: Sequence[Event], revision: int = REVISION
) -> Restatement | None:
    """The published figures of an index that these events would change.

    The result is None if the events cannot reach a published day. Raises CalculationError if a published day
    could no longer be calculated. An earlier `revision` is for checking what was approved under its rules:
    revision 1 withdrew no day for want of prices, and revisited only outcomes whose own facts changed.
    """
    if not (reached := published_in_reach(log, log.plus(events), index)):
        return None
    comparison = _Comparison(resume, log, index, events, *reached, revision)
    entangled = [one for one in comparison.outcomes if one.outcome.through > comparison.last]
    while True:
        revisits = revisited(log, comparison.outcomes, events, entangled)
        if isinstance(found := comparison.revisiting(revisits), Restatement):
            return found
        entangled = [*revisits, *found]


def changes_between(
    published: Figures, corrected: Figures, tickers: Sequence[str], without: tuple[int, ...] = ()
) -> Iterator[FigureChange]:
    """The figures that differ, by series and day. A day that one side lacks has no level there."""
    order = {ticker: rank for rank, ticker in enumerate(tickers)}
    for ticker, day in sorted({*published, *corrected}, key=lambda key: (order.get(key[0], len(order)), key)):
        old, new = (side.get((ticker, day), Figure(day, None, None)) for side in (published, corrected))
        if old != new:
            yield FigureChange(ticker, old, new, without)


def published_figures(log: Log, index: str, first: date = date.min) -> Figures:
    """Each day's figures from `first` on, as they were last published."""
    return {
        (t, day): own[-1].figure
        for t, days in versions(log, index, first).items()
        for day, own in days.items()
    }


class _Comparison:
    """Holds the published days from `first` to `through` against the log with some events added."""

    def __init__(
        self,
        resume: Resume,
        log: Log,
        index: str,
        events: Sequence[Event],
        first: date,
        through: date,
        revision: int,
    ) -> None:
        self.resume, self.log, self.changed, self.index = resume, log, log.plus(events), index
        self.through, self.revision, self.first_rules = through, revision, revision == FIRST_REVISION
        self.recalculates = index in recalculated(events)
        self.outcomes = standing(log, index)
        self.baseless = [] if self.first_rules else without_basis(log, self.outcomes)
        last = through if self.first_rules or self.recalculates else self._last_priced(self.changed)
        self.last = through if last < through and last == self._last_priced(log) else last
        """The last day that keeps a level."""
        self.first = min(first, self.last + DAY)

    def revisiting(self, revisits: Outcomes) -> Restatement | Outcomes:
        """The restatement with these outcomes revisited, or else further outcomes that must be revisited."""
        kept = [one for one in self.outcomes if one not in revisits]
        if not (revisits and self._moves_nothing()):
            hiding = [one for one in kept if one.hidden and one.outcome.through >= self.first]
            try:
                return self._compare(revisits, kept)
            except CalculationError:
                # The change may need a fact, such as a tax rate, that the days which stand leave out.
                if self.first_rules or not hiding:
                    raise
                return hiding
        # The approval will be left out along with the revisited ones. Later days that stand take it in.
        since = max(one.outcome.through for one in revisits) + DAY
        later = [one for one in kept if one.hidden and one.outcome.through >= since]
        if later and not self.first_rules and not self._leaves_alone(later, max(since, self.first)):
            return later
        return Restatement(self.index, self.through, [], (), revisits)

    def _moves_nothing(self) -> bool:
        """Whether the events leave every published day as it is, in a replay of all that is known."""
        return not self.recalculates and self.last == self.through and self._leaves_alone([], self.first)

    def _leaves_alone(self, outcomes: Outcomes, first: date) -> bool:
        old = self._replayed(self.log, outcomes, first)
        try:
            return old == self._replayed(self.changed, outcomes, first)
        except CalculationError:
            return False

    def _replayed(self, log: Log, outcomes: Outcomes, first: date) -> Figures:
        return on_their_basis(self.resume, log, self.index, outcomes, first, self.last)

    def _compare(self, revisits: Outcomes, kept: Outcomes) -> Restatement | Outcomes:
        log, index, first = self.log, self.index, self.first
        if revisits:
            first = min(first, departs_from(log.without(hidden_by(revisits)), log.stored, index))
            first = min([first, *(one.outcome.first_wrong for one in revisits if one.recalculated)])
        released = _released(log, revisits)
        continuity = [*released, *self._rejoined(self.changed.plus(released), kept, first)]
        corrected = self._replayed(self.changed.plus(continuity), kept, first)
        published = published_figures(log, index, first)
        if baseless := [one for one in self.baseless if one in kept and one.outcome.through >= first]:
            before = corrected if self.recalculates else self._replayed(log, self.outcomes, first)
            moved = [change.published.day for change in changes_between(before, corrected, ())]
            if reached := [one for one in baseless if any(map(one.covers, moved))]:
                return reached
        changes, tickers = list[FigureChange](), Facts(log).rules(index).tickers
        for start, end, without in stretches(kept, first, self.through):
            old, new = (_within(side, start, end) for side in (published, corrected))
            found = changes_between(old, new, tickers, without)
            changes += (
                change for change in found if not any(one.covers(change.published.day) for one in baseless)
            )
        priced_through = self.last if self.last < self.through else None
        return Restatement(
            index, self.through, changes, continuity, revisits, released, priced_through, self.revision
        )

    def _rejoined(self, corrected: Log, kept: Outcomes, first: date) -> list[Event]:
        """Fresh factors for each `stand` from `first` on whose two levels the events move apart."""
        events: list[Event] = []
        for one in kept:
            outcome, day = one.outcome, one.outcome.through
            can_join = one not in self.baseless or (one.recalculated and self.recalculates)
            if outcome.outcome != "stand" or day < first or one.released or not can_join:
                continue
            view = corrected.plus(events).without(hidden_by(kept[kept.index(one) + 1 :]))
            recorded = {
                key: cited.fact.factor for key, cited in Facts(view).on(Continuity, day, self.index).items()
            }
            factors = self._factors(view, one, kept)
            steps = [
                Continuity(self.index, day, ticker, outcome.proposal, f) for ticker, f in factors.items()
            ]
            if (steps := [step for step in steps if step.factor != recorded.get(step.key, ONE)]) and (
                self.recalculates or self.first_rules or factors != self._factors_before(one)
            ):
                events += deliver(steps)
        return events

    def _factors(self, view: Log, one: StandingOutcome, outcomes: Outcomes) -> dict[str, Decimal]:
        day = one.outcome.through
        if not one.recalculated:
            return joining(self.resume, view.without(one.hidden), view, self.index, day, self.revision)
        basis = view.without(hidden_by(other for other in outcomes if other.outcome.through == day))
        return joining_published(self.resume, self.log, basis, self.index, day)

    def _factors_before(self, one: StandingOutcome) -> dict[str, Decimal]:
        """The factors of a `stand` without the events. An earlier revision may have recorded other ones."""
        later = self.outcomes[self.outcomes.index(one) + 1 :]
        return self._factors(self.log.without(hidden_by(later)), one, self.outcomes)

    def _last_priced(self, log: Log) -> date:
        """The last of the published days that `publish` would give a level, on the facts of this log."""
        facts, index, through = Facts(log), self.index, self.through
        members = roster(facts, index, through)
        days = (d for d in facts.days_back(Close, through) if any(map(facts.closes(d).__contains__, members)))
        if (priced := next(days, date.min)) == through:
            return through
        calculation = self.resume(facts, index, priced)
        deque(publishable(calculation, through, priced), maxlen=0)
        return calculation.state.day if next_day(calculation, through) else through


def _within(figures: Figures, first: date, last: date) -> Figures:
    return {key: figure for key, figure in figures.items() if first <= figure.day <= last}


def _released(log: Log, revisits: Sequence[StandingOutcome]) -> list[Event]:
    facts, proposals = Facts(log), {one.outcome.proposal for one in revisits}
    days = {(one.outcome.through, one.outcome.index) for one in revisits}
    steps = (cited.fact for day, index in days for cited in facts.on(Continuity, day, index).values())
    return [*deliver(evolve(s, factor=ONE) for s in steps if s.proposal in proposals and s.factor != ONE)]
