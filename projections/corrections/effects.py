"""Which approved corrections moved one day's level, however long before that day their facts are dated.

Say a close of 5 March is corrected from 61 to 51, and a basket was implemented at that close. The divisor
changed with it, so the correction moved every later level. To find that out, the engine replays with the
correction's facts put back as they were.
"""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cache, partial

from ledger.errors import CalculationError
from ledger.events.base import UNDATED, Address, Source
from ledger.events.governance import Approved, FactsRetracted
from ledger.events.reviews import ReviewRecorded
from ledger.events.sessions import LOOKAHEAD
from projections.arithmetic import WORKING
from projections.calculation import Resume
from projections.calculation.state import Book
from projections.corrections.changes import Wanted, changes_for, outcome_of
from projections.facts import Facts
from projections.proposals import proposal
from projections.reach import reaches

_MOST_FACTS_TOLD_APART = 32
"""A correction of more facts than this is named with all of them that the index reads."""


class Effects:
    """`resume` gives a calculation of the one series that is in question."""

    def __init__(self, resume: Resume, facts: Facts, index: str, day: date) -> None:
        self._resume, self._facts, self._index, self._day = resume, facts, index, day
        self._as_it_is = cache(partial(self._book, []))

    def corrected(self, wanted: Callable[[Address], bool]) -> list[Address]:
        """The facts through which each correction moved the level or its divisor, among those wanted."""
        moved = self._select(list(self._originals(wanted)))
        several = [originals for originals in moved if 1 < len(originals) <= _MOST_FACTS_TOLD_APART]
        singles = [{address: fact} for originals in several for address, fact in originals.items()]
        alone = {address for single in self._select(singles) for address in single}
        # Facts that move the level only together are all named.
        named = (alone.intersection(originals) if originals in several else None for originals in moved)
        return [address for own, originals in zip(named, moved, strict=True) for address in own or originals]

    def _select(self, corrections: Sequence[Wanted]) -> list[Wanted]:
        lasting = list(filter(self._leaves_a_mark, corrections))
        return lasting + self._moving([originals for originals in corrections if originals not in lasting])

    def _originals(self, wanted: Callable[[Address], bool]) -> Iterator[Wanted]:
        """For each correction, what it replaced, of the facts that can reach the day."""
        log, day = self._facts.log, self._day
        reviews, retractions = set(log.positions(ReviewRecorded)), set(log.positions(FactsRetracted))
        for position, approval in log.on(Approved, UNDATED):
            batch = range(position, log.entry(position).stamp.batch[1] + 1)
            replaces = not retractions.isdisjoint(batch)
            if not replaces and not reviews.isdisjoint(batch):
                continue  # A first decision on a review corrects nothing, and is slow to read.
            approved, before = proposal(log, approval.proposal), Facts(log.at(position - 1))
            originals = {
                address: (cited.fact if (cited := before.find(address)) else None, Source(""))
                for address in outcome_of(approved.events)
                if wanted(address) and reaches(log, address, self._index, day)
            }
            if originals and (replaces or approved.proposed.kind == "correction"):
                yield originals

    def _leaves_a_mark(self, originals: Wanted) -> bool:
        """Whether both the level and the divisor or holdings differ a month on, and so for good.

        This spares a replay of all the years since.
        """
        soon = min(self._day, max(address.day for address in originals) + LOOKAHEAD)
        now, then = self._as_it_is(soon), self._book([originals], soon)
        if not now or not then or _level(now) == _level(then):
            return False
        shares = [{name: held.index_shares for name, held in book.members.items()} for book in (now, then)]
        return now.divisor != then.divisor or shares[0] != shares[1]

    def _moving(self, corrections: Sequence[Wanted]) -> list[Wanted]:
        """Most corrections are forgotten within a day, so one replay clears many of them at once."""
        if not corrections:
            return []
        now, then = self._as_it_is(self._day), self._book(corrections, self._day)
        if now and then and (now.value, now.divisor) == (then.value, then.divisor):
            return []
        if not (half := len(corrections) // 2):
            return list(corrections)
        return self._moving(corrections[:half]) + self._moving(corrections[half:])

    def _book(self, undone: Sequence[Wanted], day: date) -> Book | None:
        """The series at a close without these corrections. None if it could not then be calculated."""
        wanted = {address: fact for originals in reversed(undone) for address, fact in originals.items()}
        events = [change.event for change in changes_for(self._facts, wanted, exactly=True)]
        try:
            state = self._resume(Facts(self._facts.log.plus(events)), self._index, day).run_to(day).state
        except CalculationError:
            return None
        return next(iter(state.books.values()))


def _level(book: Book) -> Decimal:
    return WORKING.divide(book.value, book.divisor)
