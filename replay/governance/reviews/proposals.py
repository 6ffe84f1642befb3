"""Records reviews as proposals for the committee to approve."""

from collections.abc import Sequence
from datetime import date

from attrs import evolve, frozen

from ledger.errors import RefusedError, require_reason
from ledger.events.base import Source
from ledger.events.governance import Change
from ledger.events.reviews import BASE, MembersSelected, Override, ReviewRecorded
from ledger.events.revision import REVISION
from ledger.store import Draft, Store
from projections.corrections.changes import Wanted, changes_for
from projections.facts import Facts
from projections.review.proforma import ProForma, members_only
from projections.review.schedule import approved_members, is_decided, last_decided_by, replaced_by
from replay.governance.propose import Assessment, propose
from replay.governance.reviews.previews import located, open_reviews, review
from replay.governance.reviews.tables import headline

_SOURCE = Source("review")


@frozen
class ReviewProposal:
    assessment: Assessment
    reviews: list[ProForma]

    @property
    def proposal(self) -> int:
        return self.assessment.proposal


def propose_review(
    store: Store,
    index: str,
    month: str,
    actor: str,
    reason: str = "",
    overrides: Sequence[Override] = (),
    replace: bool = False,
) -> ReviewProposal:
    """Propose one review. With `replace`, it takes the place of the decision that the review already has."""

    def draw_up(draft: Draft) -> ReviewProposal:
        _require_open(Facts(draft.log), index, month, replace, reason)
        result = review(store, draft.log, index, month, overrides)
        if result.stopped:
            raise result.stopped
        if result.indicative:
            first = (
                ""
                if result.record.members_approved
                else "--members proposes the additions and deletions ahead of them. "
            )
            raise RefusedError(
                f"The shares of this review are fixed at the close of {result.record.dates.weight}, "
                "so nothing was proposed.",
                f"{first}Record that day's closes with",
                "index-ledger import prices FILE",
            )
        return _propose(store, draft, [result], reason)

    return store.drafted(actor, draw_up)


def propose_members(
    store: Store,
    index: str,
    month: str,
    actor: str,
    reason: str = "",
    overrides: Sequence[Override] = (),
    replace: bool = False,
) -> ReviewProposal:
    """Propose a review's additions and deletions alone. Its basket is proposed once its weights are known."""

    def draw_up(draft: Draft) -> ReviewProposal:
        _, dates = located(facts := Facts(draft.log), index, month)
        if dates.review == BASE or is_decided(facts, facts.index(index), dates):
            what = (
                "starts with its whole basket"
                if dates.review == BASE
                else "already has a decision on that review"
            )
            raise RefusedError(
                f"{facts.index(index)} {what}, so nothing was proposed.", "Leave out --members."
            )
        _require_open(facts, index, month, replace, reason)
        if (earlier := approved_members(facts, facts.index(index), dates)) and not replace:
            raise RefusedError(
                f"The members of the {dates.review} review of {index} were approved in "
                f"proposal {earlier[0]}.",
                'To propose their weights, leave out --members. To decide again, add --replace --reason "…"',
            )
        result = review(store, draft.log, index, month, overrides, afresh=True)
        if result.stopped:
            raise result.stopped
        return _propose(store, draft, [members_only(evolve(result, basket=None))], reason)

    return store.drafted(actor, draw_up)


def propose_open_reviews(
    store: Store, index: str, through: date, actor: str, reason: str = "", exclusions: Sequence[Override] = ()
) -> ReviewProposal:
    """One proposal for every review up to `through` that has no decision, the starting basket included."""

    def draw_up(draft: Draft) -> ReviewProposal:
        if not (
            results := draft.once(
                "reviews", lambda: open_reviews(store, draft.log, index, through, exclusions)
            )
        ):
            raise RefusedError(
                f"No review of {index} through {through} both awaits a decision and has its closes, "
                f"so nothing was proposed. See: index-ledger schedule {index}"
            )
        return _propose(store, draft, results, reason)

    return store.drafted(actor, draw_up)


def propose_no_change(
    store: Store, index: str, month: str, actor: str, reason: str, replace: bool = False
) -> ReviewProposal:
    """Propose that a review changes nothing, so that the holdings run on through it."""
    require_reason(reason, "Letting the holdings stand")

    def draw_up(draft: Draft) -> ReviewProposal:
        facts = Facts(draft.log)
        _require_open(facts, index, month, replace, reason)
        recorded_as, dates = located(facts, index, month)
        if dates.review == BASE:
            raise RefusedError("An index has no holdings before its starting basket. Leave out --no-change.")
        unchanged = ProForma(ReviewRecorded(recorded_as, dates, unchanged=True), None)
        return _propose(store, draft, [unchanged], reason)

    return store.drafted(actor, draw_up)


def _require_open(facts: Facts, index: str, month: str, replace: bool, reason: str) -> None:
    index, dates = located(facts, index, month)
    if dates.implementation < (base := facts.rules(index).base_date):
        raise RefusedError(f"{index} starts on {base}, after this review. Propose base, or a later month.")
    if replace:
        require_reason(reason, "Replacing a decision")
    elif is_decided(facts, index, dates):
        raise RefusedError(
            f"The {dates.review} review of {index} already has a decision, so nothing was proposed. "
            'To decide again, add --replace --reason "…"'
        )


def _propose(store: Store, draft: Draft, results: Sequence[ProForma], reason: str) -> ReviewProposal:
    """Record the reviews as one proposal."""
    facts, today = Facts(draft.log), draft.now.date()
    results = [evolve(result, record=_as_proposed(facts, result.record, today)) for result in results]
    changes = []
    for result in results:
        record = result.record
        for override in record.overrides:
            require_reason(override.reason, f"A decision to {override.action} {override.security}")
        replaced = () if isinstance(record, MembersSelected) else replaced_by(facts, record)
        wanted: Wanted = {old.address: (None, _SOURCE) for old in replaced}
        if result.basket:
            wanted = {**wanted, result.basket.address: (result.basket, _SOURCE)}
        changes += [*changes_for(facts, wanted), Change(record, _SOURCE)]
    first, last = results[0].record, results[-1].record
    summary = f"{first.index}: {len(results)} reviews, from {first.dates.review} to {last.dates.review}"
    summary = headline(first) if first is last else summary
    summary += " (back-filled)" if first.backfilled else ""
    reason = reason.strip() or "Review under the rulebook"
    return ReviewProposal(propose(store, draft, "review", summary, changes, reason), results)


def _as_proposed(facts: Facts, record: ReviewRecorded, today: date) -> ReviewRecorded:
    """A review as it is recorded. One that is proposed after its implementation day is back-filled."""
    backfilled = today > record.dates.implementation
    return evolve(record, backfilled=backfilled, replaces=last_decided_by(facts, record), revision=REVISION)
