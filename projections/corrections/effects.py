"""Which approved corrections moved one day's level, however long before that day their facts are dated.

Say a close of 5 March is corrected from 61 to 51, and a basket of shares was implemented at that close.
The divisor changed with it, so the correction moved every later level. To find that out, the engine replays
with the correction's facts put back as they were.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cache, partial
from typing import NamedTuple

from ledger.errors import CalculationError
from ledger.events.base import UNDATED, Address, Fact, Source
from ledger.events.governance import Approved, FactsRetracted
from ledger.events.reviews import ReviewRecorded
from ledger.events.sessions import LOOKAHEAD
from ledger.log import Log
from projections.arithmetic import WORKING
from projections.calculation import Resume
from projections.calculation.state import Book
from projections.corrections.changes import changes_for, outcome_of
from projections.facts import Facts
from projections.proposals import proposal
from projections.reach import reaches

_MOST_FACTS_TOLD_APART = 32
"""A correction of more facts than this is not tested fact by fact: all that the index reads are named."""

Originals = Mapping[Address, Fact | None]
"""The facts that a correction replaced. None stands for a fact that it added."""


class Corrected(NamedTuple):
    """What an approved proposal did to one fact, with the events that record the two sides."""

    proposal: int
    was: Fact | None
    was_event: int | None
    becomes: Fact | None
    event: int


def approved_corrections(log: Log, index: str, day: date) -> list[dict[Address, Corrected]]:
    """The facts that each approval corrected or replaced, as far as an index can have read them by `day`."""
    reviews, retractions = set(log.positions(ReviewRecorded)), set(log.positions(FactsRetracted))
    found = []
    for approval, event in log.on(Approved, UNDATED):
        batch = range(approval, log.entry(approval).stamp.batch[1] + 1)
        if retractions.isdisjoint(batch) and not reviews.isdisjoint(batch):
            continue  # The first decision on a review corrects nothing, and is slow to read.
        approved, before, changes = proposal(log, event.proposal), Facts(log.at(approval - 1)), {}
        for position, change in enumerate(approved.events, approval + 1):
            for address, fact in outcome_of([change]).items():
                if reaches(log, address, index, day):
                    was_event, was = before.find(address) or (None, None)
                    if was or approved.proposed.kind == "correction":
                        changes[address] = Corrected(approved.number, was, was_event, fact, position)
        found.append(changes)
    return found


class Effects:
    """Finds the corrections that moved one series on one day. `resume` must calculate that series alone."""

    def __init__(self, resume: Resume, facts: Facts, index: str, day: date) -> None:
        self._resume, self._facts, self._index, self._day = resume, facts, index, day
        self._as_it_is = cache(partial(self._book, []))

    def of(self, corrections: Sequence[Originals]) -> list[Address]:
        """The facts through which any of these corrections moved the level or its divisor."""
        moved = self._select([originals for originals in corrections if originals])
        several = [originals for originals in moved if 1 < len(originals) <= _MOST_FACTS_TOLD_APART]
        singles = [{address: fact} for originals in several for address, fact in originals.items()]
        alone = {address for single in self._select(singles) for address in single}
        # Facts that move the level only together are all named.
        named = (alone.intersection(originals) if originals in several else None for originals in moved)
        return [address for own, originals in zip(named, moved, strict=True) for address in own or originals]

    def _select(self, corrections: Sequence[Originals]) -> list[Originals]:
        lasting = list(filter(self._is_lasting, corrections))
        return lasting + self._moving([originals for originals in corrections if originals not in lasting])

    def _is_lasting(self, originals: Originals) -> bool:
        """Whether a correction still changes the level, and the divisor or holdings, 31 days after its facts.

        Such a change lasts for good, which spares a replay of all the years since.
        """
        soon = min(self._day, max(address.day for address in originals) + LOOKAHEAD)
        now, then = self._as_it_is(soon), self._book([originals], soon)
        if not now or not then or _level(now) == _level(then):
            return False
        shares = [{name: held.index_shares for name, held in book.members.items()} for book in (now, then)]
        return now.divisor != then.divisor or shares[0] != shares[1]

    def _moving(self, corrections: Sequence[Originals]) -> list[Originals]:
        """The corrections that move the day's value or divisor, found by halving the list.

        Most corrections have no effect beyond their own day, so one replay clears many of them at once.
        """
        if not corrections:
            return []
        now, then = self._as_it_is(self._day), self._book(corrections, self._day)
        if now and then and (now.value, now.divisor) == (then.value, then.divisor):
            return []
        if not (half := len(corrections) // 2):
            return list(corrections)
        return self._moving(corrections[:half]) + self._moving(corrections[half:])

    def _book(self, undone: Sequence[Originals], day: date) -> Book | None:
        """The series at a close without these corrections. None if it could not then be calculated."""
        wanted = {a: (fact, Source("")) for originals in reversed(undone) for a, fact in originals.items()}
        events = [change.event for change in changes_for(self._facts, wanted, exactly=True)]
        try:
            state = self._resume(Facts(self._facts.log.plus(events)), self._index, day).run_to(day).state
        except CalculationError:
            return None
        return next(iter(state.books.values()))


def _level(book: Book) -> Decimal:
    return WORKING.divide(book.value, book.divisor)
