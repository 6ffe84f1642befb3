"""What mergers and spin-offs do to the members while a review is under way."""

from collections import Counter
from datetime import date
from typing import NamedTuple

from ledger.events.actions import DISTRIBUTIONS, Action
from ledger.events.reviews import ReviewDates
from ledger.events.sessions import LOOKAHEAD
from ledger.rulebook.schema import Rulebook
from projections.companies.ancestry import is_founding, line_among
from projections.companies.departures import first_day_out
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.review.current_members import CurrentMembers
from projections.review.dates import fixing_day
from projections.review.interim import spin_off_qualifies, successor
from projections.review.roster import roster

ARRIVAL = "arrival"


class NewCompanies(NamedTuple):
    members: frozenset[str]
    """The members, with each pending company replaced by the companies that it comes from."""
    seated: dict[str, Action]
    """Members created too late to be screened but in time to be weighted, each with its founding action."""
    pending: list[Action]
    """Actions that create a company too late to weight. Its shares follow from its predecessors' lines."""
    handing_over: list[Action]
    """Mergers whose targets stay in the basket, so that their shares pass to the survivor."""
    conditional: list[Action]
    """The other late mergers for stock, whose targets stay only if their survivors are eligible."""
    done: list[Action]
    """The mergers and spin-offs that go ex after the selection, but in time for the weights."""


def new_companies_in(
    facts: Facts, rules: Rulebook, dates: ReviewDates, current: CurrentMembers
) -> NewCompanies:
    """Sort the deals around a review by whether their companies can still be weighted.

    Say a review selects on 29 February and weights on 6 March. A member spun off on 4 March is seated if it
    has a close by the 6th, and passes any test that the rulebook sets for spin-offs. One spun off on 11
    March, before the review takes effect, is pending.
    """
    members, fixed_on = current.members, fixing_day(rules, dates)
    held = {*members, *roster(facts, rules.id, dates.selection)}
    near = (action for _, action in facts.actions(dates.selection - LOOKAHEAD, dates.effective + LOOKAHEAD))
    actions = [a for a in near if a.other and first_day_out(facts, rules, a) <= dates.effective]
    merging = Counter(a.other for a in actions if a.type == "merger" and a.held and a.security in held)
    seated, pending, handing_over = {}, [], list[Action]()
    for action in actions:
        new, creates = action.other, _creates(facts, rules, action)
        priced = facts.last_close(new, fixed_on)
        if action.ex_date <= fixed_on and (priced or not creates):
            on_trial = action.type != "merger" and rules.actions.spin_off_days
            unscreened = (
                creates and new in members and action.ex_date > dates.selection and is_founding(facts, action)
            )
            if unscreened and (not on_trial or spin_off_qualifies(facts, rules, new, fixed_on, fixed_on)):
                seated[new] = action
        elif action.security not in held:
            continue
        elif action.type != "merger":
            pending += [action] * (creates and not (priced and new in members))
        elif creates and (new in members or (rules.actions.new_company == "join" and merging[new] > 1)):
            pending.append(action)
        elif action.security in members and _passes_on(facts, rules, action, members, fixed_on):
            (pending if creates else handing_over).append(action)
    founding = [action for action in pending if action.type == "merger"]
    members = members - {action.other for action in pending} | {deal.security for deal in founding}
    done = [action for action in actions if dates.selection < action.ex_date <= fixed_on]
    late = (a for a in actions if a.type == "merger" and a.held and first_day_out(facts, rules, a) > fixed_on)
    handing_over += founding
    conditional = [
        deal for deal in late if deal not in handing_over and rules.actions.member_acquirer != "freeze"
    ]
    return NewCompanies(members, seated, pending, handing_over, conditional, done)


def _passes_on(facts: Facts, rules: Rulebook, deal: Action, members: frozenset[str], day: date) -> bool:
    """Whether a member's line will pass to its acquirer, as far as can be told on a day."""
    if line_among(facts, rules, deal.other, members - {deal.security}, day) not in members:
        return bool(successor(facts, rules, deal, day, day + DAY))
    rule = rules.actions.member_acquirer
    return rule == "whole_value" or (rule == "by_terms" and bool(deal.held))


def _creates(facts: Facts, rules: Rulebook, action: Action) -> bool:
    """Whether an action brings in a company that, under this rulebook, can stay as a member."""
    if action.type == "merger":
        return bool(action.held) and is_founding(facts, action)
    if rules.actions.spin_off == "new_line" and rules.method != "price":
        return action.type in DISTRIBUTIONS and bool(rules.actions.spin_off_days)
    return action.type == "spin_off" and rules.actions.spin_off_joins
