"""Runs a recorded review again, and says what it would do differently."""

from collections.abc import Set
from decimal import Decimal

from ledger.errors import LedgerError
from ledger.events.composition import Basket
from ledger.events.reviews import MembersSelected, ReviewRecorded
from ledger.wording import some
from projections.arithmetic import ONE, WORKING
from projections.facts import Facts
from projections.review.current_members import CurrentMembers
from projections.review.figures import amount
from projections.review.new_companies import ARRIVAL
from projections.review.proforma import Approved, ProForma, conduct
from projections.review.schedule import approved_members

_NEGLIGIBLE = Decimal("1E-12")


def change_in(
    before: Facts,
    after: Facts,
    review: ReviewRecorded,
    joined: Set[str] = frozenset(),
    left: Set[str] = frozenset(),
    afresh: bool = True,
) -> tuple[str, Basket | None]:
    """What a review would have done differently on the later facts, such as "included ACME", and its basket.

    `joined` and `left` are what those facts change in the members that the review starts from. Unless it is
    run `afresh`, it keeps to any members that were approved ahead of it.
    """
    if review.unchanged:
        return "", None
    standing = before.on(Basket, review.dates.effective, review.index).get(())
    recorded = standing.fact.reserves if standing else ()
    new = rerun(after, review, joined, left, afresh)
    if isinstance(new, ProForma) and new.record.weights == review.weights and _reserves(new) == recorded:
        return "", None
    old = rerun(before, review, afresh=afresh)
    if isinstance(new, str):
        return "" if isinstance(old, str) else f"stopped ({new})", None
    was, now = review.weights if isinstance(old, str) else old.record.weights, new.record.weights
    if isinstance(review, MembersSelected):
        return difference(dict.fromkeys(was, ONE), dict.fromkeys(now, ONE)), None
    change = difference(was, now)
    if not change and isinstance(old, ProForma) and _reserves(old) != _reserves(new):
        change = "given another selection list for replacements"
    return change, new.basket if change else None


def _reserves(result: ProForma) -> tuple[str, ...]:
    return result.basket.reserves if result.basket else ()


def kept_to(facts: Facts, review: ReviewRecorded) -> Approved:
    """The approved members that a recorded review kept to, if it was approved in two steps."""
    return approved_members(facts, review.index, review.dates) if review.members_approved else None


def members_of(review: ReviewRecorded) -> frozenset[str]:
    """The members that a recorded review started from."""
    members = frozenset(security for security, member, _ in review.candidates.standings() if member)
    return members.union(review.candidates.meeting(ARRIVAL))


def rerun(
    facts: Facts,
    review: ReviewRecorded,
    joined: Set[str] = frozenset(),
    left: Set[str] = frozenset(),
    afresh: bool = False,
) -> ProForma | str:
    """The review run again on these facts, or the reason why it would stop."""
    before = zip(review.candidates.securities, review.candidates.weights_before, strict=True)
    weights = {security: weight for security, weight in before if weight is not None}
    current = CurrentMembers(members_of(review).union(joined) - left, weights)
    try:
        result = conduct(
            facts,
            review.index,
            review.dates,
            current,
            review.overrides,
            None if afresh else kept_to(facts, review),
        )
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
