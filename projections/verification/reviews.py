"""Runs each approved review again, on the facts that were known when it was proposed."""

from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from itertools import groupby

from ledger.chain import Failure
from ledger.errors import SENSELESS, CalculationError
from ledger.events.composition import Basket
from ledger.events.reviews import BASE, MembersSelected, ReviewRecorded
from ledger.events.revision import REVISION
from ledger.log import Log
from projections.calculation import State
from projections.calculation.before_review import members_before, state_before
from projections.corrections.staleness import outdated_reviews
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.proposals import Proposal, proposal
from projections.review.proforma import ProForma, conduct
from projections.review.rerun import difference, kept_to
from projections.review.schedule import dates_now, standing_records
from projections.verification.checkpoints import Checkpoints
from projections.verification.revisions import revision_at


def check_reviews(log: Log, index: str) -> tuple[int, list[Failure]]:
    """How many reviews were run again, and a failure for each that comes out otherwise.

    A review of an earlier revision is run only while it stands, so deciding it again settles the difference.
    """
    recorded = sorted(
        [*log.events(ReviewRecorded, index), *log.events(MembersSelected, index)], key=lambda cited: cited[0]
    )
    standing = {position for position, _ in standing_records(Facts(log), index)}
    checkpoints, count, failures = Checkpoints(index), 0, list[Failure]()
    for number, own in groupby(recorded, lambda cited: log.entry(cited[0]).stamp.proposal):
        reviews = dict(own)
        revision = max(revision_at(log, number or 0), *(review.calculated_by for review in reviews.values()))
        try:
            problems = list(_problems(checkpoints, log, proposal(log, number or 0), reviews, revision))
        except SENSELESS as error:
            problems = [(min(reviews), f"records a review that cannot be run again. {error}")]
        count += len(reviews)
        earlier = revision if revision < REVISION else None
        failures += (
            Failure(at, f"Event {at} {why}", earlier) for at, why in problems if not earlier or at in standing
        )
    return count, failures


def _problems(
    checkpoints: Checkpoints, log: Log, proposed: Proposal, reviews: dict[int, ReviewRecorded], revision: int
) -> Iterator[tuple[int, str]]:
    """The reviews of one proposal are run in turn, each from the basket that the one before it recorded."""
    facts, approved = Facts(log.at(proposed.number - 1)), Facts(log.as_known(min(reviews)))
    state: State | None = None
    for position, review in reviews.items():
        index, month = review.index, review.dates.review
        dates = review.dates
        basket = cited.fact if (cited := approved.on(Basket, review.dates.effective, index).get(())) else None
        change = "had other dates" if dates_now(facts, review) != dates else ""
        if not (change or review.unchanged):
            if not state and month != BASE:
                with suppress(CalculationError):  # The review itself says what it does without a calculation.
                    deque(
                        checkpoints.replay(facts, dates.selection - DAY, dates.selection - DAY, date.min),
                        maxlen=0,
                    )
                state = state_before(checkpoints.resume, facts, index, dates)
            current, state = members_before(facts, index, dates, state)
            again = conduct(facts, index, dates, current, review.overrides, kept_to(facts, review))
            change = _change(
                review, again.basket if isinstance(review, MembersSelected) else basket, again, revision
            )
        if change:
            yield (
                position,
                f"records the {month} review of {index}, which when run again would have {change}.",
            )
        if basket:
            facts = facts.with_basket(basket)
    if revision == REVISION and proposed.verdict:
        stale = outdated_reviews(log.at(proposed.verdict.position - 1), proposed)
        yield from (
            (min(reviews), f"records a review that was out of date when it was approved. {why}")
            for why in stale
        )


def _change(review: ReviewRecorded, basket: Basket | None, again: ProForma, revision: int) -> str:
    if again.stopped:
        return f"stopped ({again.stopped.cause.rstrip('.')})"
    if change := difference(review.weights, again.record.weights):
        return change
    summaries = [one.review for one in (basket, again.basket) if one and revision == REVISION]
    if basket != again.basket or len(set(summaries)) > 1:
        return "given another basket"
    # A later revision may word its verdicts in another way.
    return (
        "given other verdicts or another turnover"
        if revision == REVISION
        and (review.candidates, review.turnover) != (again.record.candidates, again.record.turnover)
        else ""
    )
