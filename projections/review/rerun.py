"""What a correction would have changed in the reviews that are already approved."""

from datetime import date
from decimal import Decimal

from ledger.errors import LedgerError
from ledger.events.reviews import ReviewRecorded
from ledger.wording import some
from projections.arithmetic import WORKING
from projections.facts import Facts
from projections.review.current_members import CurrentMembers
from projections.review.figures import amount
from projections.review.new_companies import ARRIVAL
from projections.review.proforma import ProForma, conduct
from projections.review.schedule import standing_records

_NEGLIGIBLE = Decimal("1E-12")


def changed_reviews(before: Facts, after: Facts, index: str, since: date) -> list[str]:
    """A sentence for each approved review, from `since` on, that a correction would have changed.

    Each review is run again with the members and overrides that it had, without the correction and with it.
    """
    sentences = []
    still_standing = {position for position, _ in standing_records(after, index, since)}
    for position, review in standing_records(before, index, since):
        if position in still_standing and (change := change_in(before, after, review)):
            month = review.dates.review
            sentences.append(
                f"The {month} review of {index} would have {change}. Its approved basket stands "
                f"unless the committee decides again: index-ledger review {index} {month} --propose --replace"
            )
    return sentences


def change_in(before: Facts, after: Facts, review: ReviewRecorded) -> str:
    """What a review would have done differently on the later facts, such as "included ACME", or ""."""
    if review.unchanged:
        return ""
    new = _rerun(after, review)
    if isinstance(new, ProForma) and new.record.weights == review.weights and not _has_reserves(new):
        return ""
    old = _rerun(before, review)
    if isinstance(new, str):
        return "" if isinstance(old, str) else f"stopped ({new})"
    if isinstance(old, str):
        return _difference(review.weights, new.record.weights)
    if difference := _difference(old.record.weights, new.record.weights):
        return difference
    if old.basket and new.basket and old.basket.reserves != new.basket.reserves:
        return "given another selection list for replacements"
    return ""


def _has_reserves(result: ProForma) -> bool:
    return bool(result.basket and result.basket.reserves)


def _rerun(facts: Facts, review: ReviewRecorded) -> ProForma | str:
    """The review run again on these facts, or the reason why it would stop."""
    arriving = (c.security for c in review.candidates if any(v.rule == ARRIVAL for v in c.verdicts))
    members = frozenset(c.security for c in review.candidates if c.member).union(arriving)
    weights = {c.security: c.weight_before for c in review.candidates if c.weight_before is not None}
    current = CurrentMembers(members, weights)
    try:
        result = conduct(facts, review.index, review.dates, current, review.overrides)
    except LedgerError as error:
        return error.cause.rstrip(".")
    return result.stopped.cause.rstrip(".") if result.stopped else result


def _difference(old: dict[str, Decimal], new: dict[str, Decimal]) -> str:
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
