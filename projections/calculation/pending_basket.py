"""Who leaves a basket, and who joins it, between the day that it is drawn up and its implementation."""

from datetime import date

from ledger.events.actions import DISTRIBUTIONS
from ledger.events.composition import Basket, Decision
from projections.calculation.night import Night
from projections.companies.announced_lines import PendingBasket
from projections.companies.deals import (
    into_held_line,
)
from projections.companies.departures import coming_exit, deleted, end_of_company, exits_by, last_day_in
from projections.facts import Cited
from projections.facts.calendars import DAY


def pending_basket(night: Night, basket: Basket) -> PendingBasket:
    facts, rules, previous, review = night.facts, night.rules, night.previous, basket.review
    fixed_on, newcomers = min(basket.weight_date or previous, previous), review.additions if review else ()
    chosen_on, listed = review.selection if review else fixed_on, [line.security for line in basket.held]
    left, late = (
        exits_by(facts, rules, set(listed), fixed_on, previous),
        _late_arrivals(night, basket, fixed_on),
    )
    # A company that the review adds, though it was deleted since the selection, is meant to be back.
    out = left.keys() | deleted(facts, basket.index, chosen_on, previous).difference(newcomers)
    out |= deleted(facts, basket.index, basket.fixed_on or previous, previous)
    joining = (name for name in listed if name not in night.book.members and night.book.members)
    out |= {name for name in joining if end_of_company(facts, rules, name, chosen_on, previous)}
    staying, deals = [name for name in listed if name not in out], []
    for position, action in (cited for cited in left.values() if cited.fact.type == "merger"):
        deal = into_held_line(night.companies, action, {*listed, *late}, last_day_in(facts, rules, action))
        deals += [Cited(position, deal)] * (chosen_on < deal.ex_date or deal.other in late)
    parents = {*staying, *(name for name, (_, end) in left.items() if fixed_on < min(end.ex_date, previous))}
    since = facts.actions(min(late.values(), default=date.max) - DAY, previous)
    given = (c for c in since if c.fact.type in DISTRIBUTIONS and c.fact.security in parents)
    entry_actions = [cited for cited in given if late.get(cited.fact.other) == cited.fact.ex_date]
    entry_actions += [deal for deal in deals if deal.fact.other in late]
    kept = _decided_since(night, basket, chosen_on)
    if review and rules.review and rules.review.selection.rule in ("all", "coverage"):
        # Where the number of members is open, a company that has passed the screens needs no predecessor.
        tested = (name for name in late if len(night.companies[name].origins) < 2)
        kept |= {name: "" for name in tested if all(c.fact.other != name for c in entry_actions)}
    return PendingBasket(fixed_on, staying, deals, entry_actions, kept, frozenset(newcomers))


def _decided_since(night: Night, basket: Basket, day: date) -> dict[str, str]:
    """The members that the committee has brought in after a day, unless for one that fails its review."""
    named, found = {line.security: line for line in basket.lines}, dict[str, str]()
    for _, decision in night.facts.between(Decision, day + DAY, night.day, basket.index):
        if decision.type == "add":
            found[decision.security] = ""
        elif decision.type == "substitute" and (
            decision.security in found
            or named.get(decision.security) in basket.held
            or coming_exit(night.facts, night.rules, decision.security, day, basket.effective)
        ):
            found[decision.other] = found.get(decision.security, decision.security)
    settled = {*named, *(basket.review.deletions if basket.review else ())}
    return {name: place for name, place in found.items() if name not in settled and night.is_live(name)}


def _late_arrivals(night: Night, basket: Basket, fixed_on: date) -> dict[str, date]:
    """The members that a merger or a spin-off brought in too late for the basket, each with its ex-date.

    The basket has settled the place of a member that it names, even at zero, or that its review deleted. One
    that no review drew up has also settled those that had arrived and traded by its weight date.
    """
    if not (arrivals := night.book.arrivals):
        return {}
    earlier = (s for s, day in arrivals.items() if day <= fixed_on and night.facts.last_close(s, fixed_on))
    settled = {
        *(line.security for line in basket.lines),
        *(basket.review.deletions if basket.review else earlier),
    }
    return {name: arrivals[name] for name in sorted(arrivals.keys() - settled) if night.is_live(name)}
