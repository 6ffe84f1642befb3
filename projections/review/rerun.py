"""Runs a recorded review again, and says what it would do differently."""

from collections.abc import Set
from decimal import Decimal

from ledger.errors import LedgerError
from ledger.events.composition import Basket
from ledger.events.reviews import ReviewRecorded
from ledger.wording import some
from projections.arithmetic import WORKING
from projections.facts import Facts
from projections.review.current_members import CurrentMembers
from projections.review.figures import amount
from projections.review.new_companies import ARRIVAL
from projections.review.proforma import ProForma, conduct

_NEGLIGIBLE = Decimal("1E-12")


def change_in(
    before: Facts,
    after: Facts,
    review: ReviewRecorded,
    joined: Set[str] = frozenset(),
    left: Set[str] = frozenset(),
) -> tuple[str, Basket | None]:
    """What a review would have done differently on the later facts, such as "included ACME", and its basket.

    `joined` and `left` are what those facts change in the members that the review starts from.
    """
    if review.unchanged:
        return "", None
    new = rerun(after, review, joined, left)
    if isinstance(new, ProForma) and new.record.weights == review.weights and not _reserves(new):
        return "", None
    old = rerun(before, review)
    if isinstance(new, str):
        return "" if isinstance(old, str) else f"stopped ({new})", None
    change = difference(review.weights if isinstance(old, str) else old.record.weights, new.record.weights)
    if not change and isinstance(old, ProForma) and _reserves(old) != _reserves(new):
        change = "given another selection list for replacements"
    return change, new.basket if change else None


def _reserves(result: ProForma) -> tuple[str, ...]:
    return result.basket.reserves if result.basket else ()


def rerun(
    facts: Facts, review: ReviewRecorded, joined: Set[str] = frozenset(), left: Set[str] = frozenset()
) -> ProForma | str:
    """The review run again on these facts, or the reason why it would stop."""
    arriving = (c.security for c in review.candidates if any(v.rule == ARRIVAL for v in c.verdicts))
    members = frozenset(c.security for c in review.candidates if c.member).union(arriving)
    weights = {c.security: c.weight_before for c in review.candidates if c.weight_before is not None}
    current = CurrentMembers(members.union(joined) - left, weights)
    try:
        result = conduct(facts, review.index, review.dates, current, review.overrides)
    except LedgerError as error:
        return error.cause.rstrip(".")
    return result.stopped.cause.rstrip(".") if result.stopped else result


def difference(old: dict[str, Decimal], new: dict[str, Decimal]) -> str:
    """How one set of weights departs from another, worded to follow "would have". Blank if it does not."""
    parts = [
        f"{verb} {some(sorted(securities), 8)}"
        for verb, securities in (("included", new.keys() - old.keys()), ("left out", old.keys() - new.keys()))
        if securities
    ]
    in_both = sorted(old.keys() & new.keys())
    moves = {name: WORKING.subtract(new[name], old[name]).copy_abs() for name in in_both}
    if (most := max(moves, key=moves.__getitem__, default=None)) and moves[most] > _NEGLIGIBLE:
        was, now = (amount(weights[most].scaleb(2, WORKING), 10) for weights in (old, new))
        parts.append(f"weighted {most} at {now}% in place of {was}% (the largest change)")
    return " and ".join(parts)
