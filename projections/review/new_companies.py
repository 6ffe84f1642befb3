"""Companies that a merger or a spin-off creates while a review is under way."""

from collections import Counter
from datetime import date
from typing import NamedTuple

from ledger.events.actions import DISTRIBUTIONS, Action
from ledger.events.candidates import Profile
from ledger.events.reviews import ReviewDates
from ledger.events.sessions import LOOKAHEAD
from ledger.rulebook.schema import Rulebook
from projections.companies.departures import early_close
from projections.companies.new_companies import is_founding
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.review.current_members import CurrentMembers
from projections.review.interim import qualifies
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


def new_companies_in(
    facts: Facts, rules: Rulebook, dates: ReviewDates, current: CurrentMembers
) -> NewCompanies:
    """Sort the companies created around a review by whether they can still be weighted.

    Say a review selects on 29 February and weights on 6 March. A member spun off on 4 March is seated if it
    has a close by the 6th, and passes any test that the rulebook sets for spin-offs. One spun off on 11
    March, before the review takes effect, is pending.
    """
    members = current.members
    held = {*members, *current.weights, *roster(facts, rules.id, dates.selection)}
    near = (action for _, action in facts.actions(dates.selection - LOOKAHEAD, dates.effective + LOOKAHEAD))
    actions = [action for action in near if _booked(facts, rules, action) <= dates.effective]
    creating = [action for action in actions if _creates(facts, rules, action)]
    merging = Counter(a.other for a in creating if a.type == "merger" and a.security in held)
    seated, pending = {}, []
    for action in creating:
        new, priced = action.other, facts.last_close(action.other, dates.weight)
        if action.ex_date <= dates.weight and priced:
            on_trial = action.type != "merger" and rules.actions.spin_off_days
            unscreened = new in members and action.ex_date > dates.selection and is_founding(facts, action)
            if unscreened and (not on_trial or qualifies(facts, rules, new, dates.weight, "spin_off")):
                seated[new] = action
        elif action.security not in held:
            continue
        elif action.type == "merger":
            listed = facts.latest(Profile, (new,), _booked(facts, rules, action), rules.id)
            if new in members or (listed and rules.actions.new_company == "join" and merging[new] > 1):
                pending.append(action)
        elif not (priced and new in current.weights):
            pending.append(action)
    deals = [action for action in pending if action.type == "merger"]
    members = members - {action.other for action in pending} | {deal.security for deal in deals}
    that_night = (
        a for a in actions if a.type == "merger" and _booked(facts, rules, a) > dates.implementation
    )
    if rules.actions.member_acquirer != "freeze":
        deals += [deal for deal in that_night if deal.held and {deal.security, deal.other} <= members]
    return NewCompanies(members, seated, pending, deals)


def _booked(facts: Facts, rules: Rulebook, action: Action) -> date:
    """The day from which the index reflects an action: its ex-date, or the day after an early deletion."""
    close = early_close(facts, rules, action)
    return close + DAY if close else action.ex_date


def _creates(facts: Facts, rules: Rulebook, action: Action) -> bool:
    """Whether an action brings in a company that, under this rulebook, can stay as a member."""
    if action.type == "merger":
        return bool(action.held) and is_founding(facts, action)
    if rules.actions.spin_off == "new_line" and rules.method != "price":
        return action.type in DISTRIBUTIONS and bool(rules.actions.spin_off_days)
    return action.type == "spin_off" and rules.actions.spin_off_joins
