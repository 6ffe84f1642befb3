"""Which approved corrections moved one day's level, however long before that day their facts are dated.

Say a close of 5 March is corrected from 61 to 51, and a basket of shares was implemented at that close.
The divisor changed with it, so the correction moved every later level. To find that out, the engine replays
with the correction's facts put back as they were.
"""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import cache, partial
from itertools import chain
from typing import Any, NamedTuple, cast

from attrs import asdict, evolve

from ledger.errors import CalculationError
from ledger.events.base import UNDATED, Address, Fact, Source
from ledger.events.composition import Basket
from ledger.events.governance import Approved, FactsRetracted, OutcomeChosen, Proposed
from ledger.events.market import Close
from ledger.events.reviews import ReviewRecorded
from ledger.events.sessions import LOOKAHEAD
from ledger.log import Log
from projections.arithmetic import WORKING
from projections.calculation import Adjustment, Resume
from projections.calculation.state import Book
from projections.corrections.changes import changes_for, outcome_of
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.reach import is_screened_between_reviews, reaches

_MOST_FACTS_TOLD_APART = 32
"""A correction of more facts than this is not tested fact by fact: all that the index reads are named."""

_BASKETS_IN_FLIGHT = 3
"""No more baskets than this are taken to await their effective dates at once, with their weights fixed."""


_SAME = Decimal("1e-24")
"""Figures that differ by a smaller fraction than this differ only by what 34 digits lose."""


class Corrected(NamedTuple):
    """What an approved proposal did to one fact, with the events that record the two sides."""

    proposal: int
    address: Address
    was: Fact | None
    was_event: int | None
    becomes: Fact | None
    event: int

    def undone(self, stands: Fact | None) -> Fact | None:
        """The fact that stands, with the terms that this change altered put back.

        Say one correction changed a dividend's announcement, and a later one its amount. Undoing the
        first leaves the corrected amount.
        """
        if not (self.was and self.becomes and stands):
            return self.was
        was, becomes = (asdict(cast(Any, fact), recurse=False) for fact in (self.was, self.becomes))
        altered = {name: value for name, value in was.items() if value != becomes[name]}
        return cast(Fact, evolve(cast(Any, stands), **altered))


Correction = list[Corrected]

Steps = Callable[[date], Iterable[Adjustment]]
"""Gives a series' adjustments back to a day."""


def approved_corrections(log: Log, index: str, day: date) -> list[Correction]:
    """What each approval corrected or replaced, of the facts that an index can have read by `day`.

    A decision or a review counts if it replaced another, or reached into the index's published days.
    """
    reviews, retractions = set(log.positions(ReviewRecorded)), set(log.positions(FactsRetracted))
    backdated, found = {outcome.proposal for _, outcome in log.events(OutcomeChosen, index)}, []
    for approval, event in log.on(Approved, UNDATED):
        batch, number = range(approval, log.entry(approval).stamp.batch[1] + 1), event.proposal
        if number not in backdated and retractions.isdisjoint(batch) and not reviews.isdisjoint(batch):
            continue  # The first decision on a review corrects nothing, and is slow to read.
        proposed, before, changes = cast(Proposed, log.event(number)), Facts(log.at(approval - 1)), {}
        for position, change in enumerate(proposed.changes, approval + 1):
            for address, fact in outcome_of([change.event]).items():
                if reaches(log, address, index, day):
                    was_event, was = before.find(address) or (None, None)
                    if was or number in backdated or proposed.kind == "correction":
                        changes[address] = Corrected(number, address, was, was_event, fact, position)
        found.append(list(changes.values()))
    return found


def is_overtaken(facts: Facts, index: str, change: Corrected, day: date, steps: Steps) -> bool:
    """Whether a corrected close was overtaken by the next one before anything was worked out from it.

    Such a close cannot move `day`, which is known without a replay. It holds if the series took no step at
    that close, no basket was weighted at it, and neither an action nor a screen can come back to it.
    """
    if not (isinstance(change.was, Close) and isinstance(close := change.becomes, Close)):
        return False
    security, rules = close.security, facts.rules(index, day)
    later = facts.days(Close, close.day + DAY, min(day, close.day + LOOKAHEAD))
    overtaken = next((one for one in later if security in facts.closes(one)), None)
    if not overtaken or close.day <= rules.base_date:
        return False
    overtaken = facts.calculation_days(index).on_or_after(overtaken)
    coming = facts.days(Basket, close.day + DAY, day, index)[:_BASKETS_IN_FLIGHT]
    baskets = (basket for one in coming for _, basket in facts.on(Basket, one, index).values())
    actions = (action for _, action in facts.actions(close.day - DAY, overtaken))
    return not (
        any(close.day <= (basket.weight_date or date.max) < overtaken for basket in baskets)
        or any(security in action.named_securities() for action in actions)
        or is_screened_between_reviews(facts.log, index, security)
        or any(close.day < step.date <= overtaken for step in steps(close.day))
    )


class Effects:
    """Finds the corrections that moved one series on one day. `resume` must calculate that series alone."""

    def __init__(self, resume: Resume, facts: Facts, index: str, day: date) -> None:
        self._resume, self._facts, self._index, self._day = resume, facts, index, day
        self._as_it_is = cache(partial(self._book, []))

    def of(self, corrections: Sequence[Correction], wanted: Callable[[Corrected], bool]) -> list[Corrected]:
        """Of the wanted changes, those through which a correction moved the level or its divisor.

        A correction is first tested whole, since its changes can cancel out, as when a split is moved by a
        day. It is then tested for its wanted changes alone, and last for each of those.
        """
        moved = self._select([correction for correction in corrections if any(map(wanted, correction))])
        parts = [list(filter(wanted, correction)) for correction in moved]
        moved = [part for part in parts if part in moved] + self._select([p for p in parts if p not in moved])
        singles = [[change] for one in moved if 1 < len(one) <= _MOST_FACTS_TOLD_APART for change in one]
        alone = [change for (change,) in self._select(singles)]
        # Changes that move the level only together are all named.
        return [change for one in moved for change in [own for own in alone if own in one] or one]

    def _select(self, corrections: Sequence[Correction]) -> list[Correction]:
        lasting = list(filter(self._is_lasting, corrections))
        return lasting + self._moving([correction for correction in corrections if correction not in lasting])

    def _is_lasting(self, correction: Correction) -> bool:
        """Whether a correction still changes the level, and the divisor or holdings, 31 days after its facts.

        Such a change lasts for good, which spares a replay of all the years since.
        """
        soon = min(self._day, max(change.address.day for change in correction) + LOOKAHEAD)
        now, then = self._as_it_is(soon), self._book([correction], soon)
        if not now or not then or _same(*(WORKING.divide(book.value, book.divisor) for book in (now, then))):
            return False
        shares = [{name: held.index_shares for name, held in book.members.items()} for book in (now, then)]
        alike = shares[0].keys() == shares[1].keys() and all(
            _same(n, shares[1][s]) for s, n in shares[0].items()
        )
        return not (alike and _same(now.divisor, then.divisor))

    def _moving(self, corrections: Sequence[Correction]) -> list[Correction]:
        """The corrections that move the day's value or divisor, found by halving the list.

        Most corrections have no effect beyond their own day, so one replay clears many of them at once.
        """
        if not corrections:
            return []
        now, then = self._as_it_is(self._day), self._book(corrections, self._day)
        if now and then and _same(now.value, then.value) and _same(now.divisor, then.divisor):
            return []
        if not (half := len(corrections) // 2):
            return list(corrections)
        return self._moving(corrections[:half]) + self._moving(corrections[half:])

    def _book(self, undone: Sequence[Correction], day: date) -> Book | None:
        """The series at a close without these corrections. None if it could not then be calculated."""
        wanted: dict[Address, tuple[Fact | None, Source]] = {}
        for change in sorted(chain(*undone), key=lambda change: -change.event):
            _, stands = self._facts.find(change.address) or (None, None)
            stands = wanted[change.address][0] if change.address in wanted else stands
            wanted[change.address] = change.undone(stands), Source("")
        events = [change.event for change in changes_for(self._facts, wanted, exactly=True)]
        try:
            state = self._resume(Facts(self._facts.log.plus(events)), self._index, day).run_to(day).state
        except CalculationError:
            return None
        return next(iter(state.books.values()))


def _same(one: Decimal, other: Decimal) -> bool:
    return WORKING.subtract(one, other).copy_abs() <= WORKING.multiply(one, _SAME)
