"""One review, from the facts to a pro-forma basket."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal, localcontext
from functools import partial

from attrs import asdict, evolve, frozen

from ledger.errors import CalculationError, RefusedError
from ledger.events.candidates import Profile
from ledger.events.composition import Basket, BasketReview
from ledger.events.market import Close
from ledger.events.reviews import BASE, MembersSelected, Override, ReviewDates, ReviewRecorded
from ledger.events.verdicts import Candidate
from ledger.progress import reached
from ledger.rulebook.review.weighting import Equal
from ledger.wording import some
from projections.arithmetic import WORKING, ZERO, trimmed
from projections.companies.departures import coming_exit
from projections.facts import Facts
from projections.facts.announced import announced_by
from projections.review.basket import basket_of, weights_at
from projections.review.candidates import Candidates
from projections.review.current_members import CurrentMembers
from projections.review.dates import fixing_day
from projections.review.new_companies import new_companies_in
from projections.review.universe import Universe
from projections.review.warnings import about_data, about_new_companies, about_rules, commonest_failures
from projections.review.weighting import CapsError, as_decimals


@frozen
class ProForma:
    record: ReviewRecorded
    basket: Basket | None
    indicative: bool = False
    """Whether the latest closes stand in for those of a weight date that has none yet."""
    stopped: CalculationError | None = None
    """The reason why the review gives no basket. The verdicts are complete even then."""


Approved = tuple[int, MembersSelected] | None
"""The members that the committee has approved ahead of their weights, with the number of that proposal."""


def conduct(
    facts: Facts,
    index: str,
    dates: ReviewDates,
    current: CurrentMembers,
    overrides: Sequence[Override] = (),
    approved: Approved = None,
) -> ProForma:
    """Run one review: screen and select on the selection date, and weight on the weight date.

    It sees only what was announced by its own dates, so one that is back-filled equals one held on time.
    A review with no candidates, or no closes as late as its selection date, is refused. One that chooses
    nobody or cannot weight its members comes back `stopped`.
    """
    reached(f"Reviewing {index}", dates.review)
    latest = {one.security: one for one in (*(approved[1].overrides if approved else ()), *overrides)}
    with localcontext(WORKING):
        return _conduct(facts, index, dates, current, [latest[name] for name in sorted(latest)], approved)


def members_only(result: ProForma) -> ProForma:
    """A review as the committee approves it ahead of the weights."""
    return evolve(result, record=MembersSelected(**asdict(result.record, recurse=False)))


def _conduct(
    facts: Facts,
    index: str,
    dates: ReviewDates,
    current: CurrentMembers,
    overrides: Sequence[Override],
    approved: Approved,
) -> ProForma:
    rules = facts.rules(index, dates.effective)
    title = f"The {dates.review} review of {index}"
    known_by = max(fixing_day(rules, dates), dates.approval)
    facts = announced_by(facts, known_by, index)
    new_companies = new_companies_in(facts, rules, dates, current)
    selecting = Universe(facts, rules, dates.selection, deals=new_companies.done)
    # A deal can change what a member does, so it is judged on its profile since.
    for party in new_companies.members & {
        name for deal in new_companies.done for name in deal.named_securities()
    }:
        if profile := facts.latest(Profile, (party,), known_by, index):
            selecting.profiles[party] = profile.fact
    if approved:  # An addition that has since exited simply falls away.
        ended = partial(coming_exit, facts, rules, day=dates.selection, effective=dates.effective)
        overrides = [
            one
            for one in overrides
            if not (one in approved[1].overrides and one.action == "add" and ended(one.security))
        ]
    candidates = Candidates(selecting, dates, new_companies, overrides)
    if not candidates.verdicts:
        raise RefusedError(
            f"{title} has no candidates: no profile is dated on or before its selection date, "
            f"{dates.selection}.",
            "Record the committee's list with",
            "index-ledger import profiles FILE",
        )
    latest = _last_priced(facts, list(candidates.verdicts))
    if latest is None or facts.business_days(rules).count(latest, dates.selection):
        have = f"the candidates' closes end on {latest}" if latest else "no candidate has a close"
        raise RefusedError(
            f"{title} selects on {dates.selection}, but {have}.",
            "Record them with",
            "index-ledger import prices FILE",
        )
    chosen, reserves = candidates.choose()
    warnings = list(current.warnings)
    if approved:
        by_the_rules, chosen = set(chosen), candidates.keep_to(*approved, chosen)
        reserves = [name for name in reserves if name not in chosen]
        if others := sorted(by_the_rules.symmetric_difference(chosen)):
            warnings.append(
                f"The members of proposal {approved[0]} stand, though the rules would now decide otherwise "
                f"on {some(others)}."
            )
    warnings += about_rules(selecting, candidates, chosen)
    warnings += about_new_companies(new_companies, chosen)

    by_size = not isinstance(selecting.review.weighting, Equal)
    early = facts.business_days(rules).count(latest, dates.weight) > 0
    if indicative := early and by_size:
        warnings.append(
            f"The weights are indicative, at the closes of {latest}: they are fixed on {dates.weight}."
        )
    weighing = Universe(facts, rules, max(latest, dates.selection) if early else dates.weight)
    basket, weights, cause, fix = None, {}, "", ""
    try:
        if chosen:
            exact = weights_at(weighing, chosen)
            basket = basket_of(weighing, dates, exact, reserves if rules.actions.minimum_members else ())
            basket = evolve(basket, review=_summary(dates, chosen, new_companies.members))
            weights = as_decimals(exact)
        else:
            cause = f"{title} leaves no member: {commonest_failures(candidates.verdicts)}."
    except CapsError as error:
        cause = f"{title} cannot meet its caps: {error}."
    except CalculationError as error:
        cause, fix = f"{title} stops. {error.cause.rstrip('.')}.", error.fix and f"{error.fix.rstrip('.')}. "
    warnings += about_data(candidates.verdicts, selecting, weighing, chosen if basket else ())
    if cause:
        fix += (
            f"See every verdict with: index-ledger review {index} {dates.review} --candidates. "
            "The committee can add or exclude names (--add, --exclude), or import a basket"
            + ("." if dates.review == BASE else ", or let the holdings stand (--no-change).")
        )
    listed = tuple(
        Candidate(
            name, name in new_companies.members, tuple(found), weights.get(name), current.weights.get(name)
        )
        for name, found in candidates.verdicts.items()
    )
    turnover = _turnover(current.weights, weights)
    recorded = ReviewRecorded(
        index,
        dates,
        listed,
        tuple(overrides),
        turnover,
        tuple(warnings),
        members_approved=approved[0] if approved else None,
    )
    return ProForma(recorded, basket, indicative, CalculationError(cause, fix) if cause else None)


def _summary(dates: ReviewDates, chosen: Sequence[str], members: frozenset[str]) -> BasketReview:
    additions = tuple(name for name in chosen if name not in members)
    return BasketReview(
        dates.selection, dates.announcement, additions, tuple(sorted(members.difference(chosen)))
    )


def _last_priced(facts: Facts, listed: Sequence[str]) -> date | None:
    return next((d for d in facts.days_back(Close) if any(map(facts.closes(d).__contains__, listed))), None)


def _turnover(before: Mapping[str, Decimal], after: Mapping[str, Decimal]) -> Decimal | None:
    """Half the sum of the changes in weight: going from 50% and 50% to 60% and 40% turns over 10%."""
    if not before or not after:
        return None
    changes = (abs(after.get(name, ZERO) - before.get(name, ZERO)) for name in {*before, *after})
    return trimmed(sum(changes, ZERO) / 2)
