"""Share counts that disagree with a recorded split."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from ledger.events.actions import SPLITS, Action
from ledger.events.market import ShareCount
from ledger.events.sessions import LOOKAHEAD
from projections.arithmetic import ONE
from projections.checks.findings import Finding, correcting
from projections.checks.moves import apart, implied_price
from projections.checks.scope import LOOK_BACK, Scope
from projections.facts import Cited
from projections.facts.calendars import DAY


def check_counts(scope: Scope) -> Iterator[Finding]:
    for security, actions in scope.actions.items():
        splits = [cited for cited in actions if cited.fact.type in SPLITS]
        for split in splits:
            factor = _factor(scope, [split])
            if apart(factor, ONE) > scope.limits(split.fact.ex_date).action_tolerance:
                yield from _around(scope, security, split, splits, apart(factor, ONE))


def _factor(scope: Scope, splits: Sequence[Cited[Action]]) -> Decimal:
    """What some splits multiply a share count by: 2 for a 2-for-1 split."""
    return ONE / (implied_price(scope, ONE, splits) or ONE)


def _around(
    scope: Scope, security: str, split: Cited[Action], splits: Sequence[Cited[Action]], size: Decimal
) -> Iterator[Finding]:
    """Compare each count near a split with the count from before it, multiplied by the splits between.

    A count may be off by the square root of the split's factor. After a 2-for-1 split of 100 shares, counts
    from 200 ÷ √2 to 200 × √2 pass, which is 142 to 282. If the last count before the ex-date already shows
    the split, the one before it is the yardstick.
    """
    facts, ex_date = scope.facts, split.fact.ex_date
    if not (eve := facts.share_count(security, ex_date - DAY)):
        return
    known, earlier = eve.fact, facts.share_count(security, eve.fact.day - DAY)
    if earlier and earlier.fact.shares and known.shares and ex_date - known.day <= LOOKAHEAD:
        jump = known.shares / earlier.fact.shares
        no_other = not any(earlier.fact.day < other.fact.ex_date <= known.day for other in splits)
        if no_other and apart(jump, _factor(scope, [split])) < min(size / 4, Decimal("0.1")):
            known = earlier.fact
    following = min((s.fact.ex_date - DAY for s in splits if s.fact.ex_date > ex_date), default=scope.last)
    for day in facts.days(ShareCount, max(known.day + DAY, scope.first), min(ex_date + LOOK_BACK, following)):
        if day > scope.last or not (cited := facts.on(ShareCount, day).get((security,))):
            continue
        count = cited.fact.shares
        expected = known.shares * _factor(scope, [s for s in splits if known.day < s.fact.ex_date <= day])
        if count and expected and (apart(count, expected) + 1) ** 2 > size + 1:
            lags = apart(count, known.shares) < apart(count, expected)
            cause = "The count lags the split." if lags else "The count or the split's ratio is wrong."
            words = (
                f"{security} has {count:,f} shares (event {cited.position}), but its count of {known.day} "
                f"and its {split.fact.type} of {ex_date} give about {expected.to_integral_value():,f}.",
                cause if day >= ex_date else "The count runs ahead of the split.",
                correcting("shares"),
            )
            held = scope.holds(security, day)
            yield scope.finding(day, "share_count", security, words, [day, count, split.fact], held)
