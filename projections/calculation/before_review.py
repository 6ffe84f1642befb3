"""Calculates an index up to a review, to find the members and weights that the review starts from."""

from datetime import date

from ledger.errors import CalculationError
from ledger.events.composition import Basket
from ledger.events.reviews import BASE, ReviewDates
from projections.calculation import Calculation, State
from projections.calculation.engine import Resume
from projections.facts import Facts
from projections.review.current_members import CurrentMembers
from projections.review.dates import fixing_day
from projections.review.roster import opening_items, roster


def members_before(
    facts: Facts, index: str, dates: ReviewDates, state: State | None = None
) -> tuple[CurrentMembers, State | None]:
    """The members that a review starts from, and the state from which a later review can calculate on.

    If the index cannot be calculated, the members come from its baskets and decisions, with a warning.
    """
    rules = facts.rules(index, date.min)
    fixed_on = max(fixing_day(facts.rules(index, dates.effective), dates), rules.base_date)
    if dates.review == BASE or dates.implementation < rules.base_date:
        return CurrentMembers(), None
    if not facts.on(Basket, rules.base_date, index):
        advice = (
            f"{index} has no starting basket yet. Propose it with: index-ledger review {index} base --propose"
        )
        return CurrentMembers(frozenset(roster(facts, index, fixed_on)), warnings=(advice,)), None
    # Every series has the same members, so the one that needs the fewest taxes and rates is calculated.
    currency = rules.review.currency if rules.review else ""
    ticker = min(rules.series, key=lambda one: (one.returns == "net", one.currency != currency)).ticker
    calculation = Calculation(facts, index, [ticker], state)
    try:
        state = calculation.run_to(fixed_on, carrying_prices=False).state
        members = roster(facts, index, fixed_on, state.books[ticker].members, state.day)
        calculation.run_to(max(dates.weight, rules.base_date), carrying_prices=False)
        weights = {holding.security: holding.weight for holding in calculation.holdings(ticker)}
    except CalculationError as error:
        advice = f"The members are those of the last basket and decisions, as the calculation stops: {error}"
        return CurrentMembers(frozenset(roster(facts, index, fixed_on)), warnings=(advice,)), None
    # An index that was taken over in the middle of a review brings the members that the review starts from.
    fixing = fixing_day(facts.rules(index, dates.effective), dates)
    if incumbents := [item for item in opening_items(facts, index, "incumbent") if item.since == fixing]:
        members = {item.security for item in incumbents}
        weights = {item.security: item.weight for item in incumbents if item.weight is not None} or weights
    return CurrentMembers(frozenset(members), weights), state


def state_before(resume: Resume, facts: Facts, index: str, dates: ReviewDates) -> State | None:
    """A state from before a review's selection, if `resume` has one, for `members_before` to start from."""
    calculation = resume(facts, index, dates.selection)
    return calculation.state if calculation.started else None
