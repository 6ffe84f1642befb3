"""The factors that let a series carry on from a level that stands."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ledger.events.revision import FIRST_REVISION
from ledger.log import Log
from projections.arithmetic import ONE, WORKING, rounded, trimmed
from projections.calculation import Calculation, Resume
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.publications import versions

_FACTOR_PLACES = 24


def joining(
    resume: Resume, stands: Log, corrected: Log, index: str, day: date, revision: int
) -> dict[str, Decimal]:
    """For each series, the factor that takes the corrected level at a close to the one that stands.

    If 1,100 stands and the corrected level is 1,000, the factor is 1.1. Both levels are taken unrounded. An
    earlier `revision` is for checking a factor that it recorded: revision 1 took each replay where it ended.
    """
    if revision == FIRST_REVISION:
        old, new = (_at_close(resume, log, index, day) for log in (stands, corrected))
    else:
        old, new = _side_by_side(resume, stands, corrected, index, day)
    return _factors(_unrounded(old), _unrounded(new))


def _side_by_side(
    resume: Resume, stands: Log, corrected: Log, index: str, day: date
) -> tuple[Calculation, Calculation]:
    """Two replays at the last close through `day` that both have.

    Say a correction finds that 6 March was a holiday, or withdraws all its closes. The two are then joined on
    5 March, or the move of the 6th would be earned again on the 7th.
    """
    while True:
        old, new = (_at_close(resume, log, index, day) for log in (stands, corrected))
        days = (old.state.day, new.state.day)
        if not (old.started and new.started):
            return old, new
        if days[0] != days[1]:
            day = min(days)
        elif old.state.is_priced and not new.state.is_priced and days[0] > new.facts.rules(index).base_date:
            day = days[0] - DAY
        else:
            return old, new


def joining_published(resume: Resume, log: Log, replayed: Log, index: str, day: date) -> dict[str, Decimal]:
    """For each series, the factor that takes a replay to the last level published by `day`.

    It serves a recalculation, where the earlier revision's unrounded level is not known. A series whose
    replay rounds to the published level needs no scaling, and gets 1.
    """
    issued = versions(log, index, last=day)
    levels = {
        t: {d: level for d, own in days.items() if (level := own[-1].figure.level)}
        for t, days in issued.items()
    }
    for last in sorted({d for own in levels.values() for d in own}, reverse=True):
        if (new := _at_close(resume, replayed, index, last)).state.day == last:
            places, unrounded = new.facts.rules(index, last).rounding.level, _unrounded(new)
            stands = {t: own[last] for t, own in levels.items() if last in own and t in unrounded}
            right = {t: ONE for t, level in stands.items() if level == rounded(unrounded[t], places)}
            return _factors(stands, unrounded) | right
    return {}


def _at_close(resume: Resume, log: Log, index: str, day: date) -> Calculation:
    return resume(Facts(log), index, day).run_to(day)


def _unrounded(calculation: Calculation) -> dict[str, Decimal]:
    books = calculation.state.books if calculation.started else {}
    return {ticker: WORKING.divide(book.value, book.divisor) for ticker, book in books.items()}


def _factors(old: Mapping[str, Decimal], new: Mapping[str, Decimal]) -> dict[str, Decimal]:
    return {t: trimmed(rounded(WORKING.divide(old[t], new[t]), _FACTOR_PLACES)) for t in old if t in new}
