"""How long after a close or a rate the reviews of an index can still read it."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import chain

from ledger.events.base import Address
from ledger.events.market import Close, Rate
from ledger.events.sessions import LOOKAHEAD
from ledger.rulebook.review import Review
from ledger.rulebook.review.screens import FastTrack, Liquidity
from ledger.rulebook.review.selection import AverageRank
from projections.companies.ancestry import deals_of
from projections.facts import Facts
from projections.facts.calendars import DAY, month_end

_QUARTER = 3
_SLACK = 7 * DAY
"""A window counts as covered if a close comes within six days of its start."""


def read_until(before: Facts, after: Facts, index: str, changed: Iterable[Address]) -> date:
    """The last selection date whose screens can read one of these facts, or `date.max` if any can.

    Say a close of 5 March is corrected, and liquidity is measured over three months. The security closes
    again on the 6th, so no screen after June reads the corrected close.
    """
    reviews = filter(None, (version.fact.rulebook.review for version in after.rulebooks(index)))
    months, last = max(chain.from_iterable(map(_months_measured, reviews)), default=0), date.min
    for address in changed:
        if not (overtaken := _overtaken_on(before, after, address)):
            return date.max
        last = max(last, overtaken, month_end(address.day + _SLACK, months))
    return last


def _months_measured(review: Review) -> Iterator[int]:
    """The length, in months back from the selection date, of each span over which trading is measured."""
    for screen in review.screens.values():
        if isinstance(screen, Liquidity):
            yield (screen.months or screen.days // 28 + 1) + (screen.quarters - 1) * _QUARTER
    if isinstance(rule := review.new_listings, FastTrack):
        months = review.schedule.months
        gaps = (min((month - other - 1) % 12 + 1 for other in months) for month in months)
        yield rule.months_before + max(gaps, default=12)
    yield _QUARTER if rule else 0
    yield review.one_line.months if review.one_line else 0
    yield review.selection.months if isinstance(review.selection, AverageRank) else 0


def _overtaken_on(before: Facts, after: Facts, address: Address) -> date | None:
    """The day of the next close or rate that takes this one's place, unless something can come back to it.

    An action can carry a close or a rate into later share counts, or into a halted security's price. A close
    that is added or withdrawn can decide when a company began to trade.
    """
    day, both = address.day, (before, after)
    if address.kind == Close.KIND:
        (security,) = address.key
        is_replaced = all(security in facts.closes(day) for facts in both)
        is_old = all(facts.last_close(security, day - DAY) for facts in both)
        if not (is_replaced or (is_old and not any(deals_of(after, s) for s in after.lines_of(security)))):
            return None
        days = (d for d in after.days(Close, day + DAY) if all(security in facts.closes(d) for facts in both))
        overtaken = next(days, None)
        priced = (
            a
            for _, a in after.actions(day, (overtaken or day) + LOOKAHEAD)
            if security in a.named_securities()
        )
    elif address.kind == Rate.KIND and not after.dated_securities:
        days = (
            d for d in after.days(Rate, day + DAY) if all(address.key in facts.on(Rate, d) for facts in both)
        )
        overtaken = next(days, None)
        priced = (a for _, a in after.actions(day, (overtaken or day) + LOOKAHEAD) if a.currency or a.other)
    else:
        return None
    return overtaken if all(action.type == "cash_dividend" for action in priced) else None
