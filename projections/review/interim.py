"""What the calculation asks of the review rules between two reviews."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from decimal import Decimal, localcontext
from functools import partial

from attrs import evolve

from ledger.errors import CalculationError
from ledger.events.actions import Action, ActionRecorded
from ledger.events.governance import FactsRetracted
from ledger.events.verdicts import Verdict
from ledger.rulebook.review.weighting import Equal
from ledger.rulebook.schema import Rulebook
from projections.arithmetic import ONE, WORKING
from projections.companies.departures import exits_by
from projections.facts import Facts
from projections.review.basket import weights_at
from projections.review.lines import LineChoice
from projections.review.screens import Screening
from projections.review.universe import Universe
from projections.review.weighting import CapsError, as_decimals


def successor(facts: Facts, rules: Rulebook, deal: Action, day: date, through: date) -> str:
    """The line of an outside acquirer that takes its target's place in the night after `day`, or blank.

    The company is screened as a newcomer, as it is after the deal: with the shares that it issues, and its
    predecessors' trading. A new company with no profile yet has its predecessors' lowest, if they all have
    one.
    """
    rule = rules.actions.outside_acquirer
    allowed = rule == "replace" or (rule == "replace_for_stock" and deal.held)
    if not (allowed and deal.other and _admits(rules)) or exits_by(facts, rules, [deal.other], day, through):
        return ""
    with localcontext(WORKING):
        universe = Universe(_as_if_done(facts, deal, through), rules, day, through)
        founders = [universe.profile(a.security) for a in universe.companies[deal.other].founded_by(through)]
        if founders and all(founders) and not universe.profile(deal.other):
            universe.profiles[deal.other] = min(filter(None, founders), key=lambda one: one.revenue_share)
        return _best_line(
            universe, universe.lines(deal.other) - {deal.security}, partial(Screening.verdicts, member=False)
        )


def _best_line(universe: Universe, lines: set[str], test: Callable[[Screening, str], list[Verdict]]) -> str:
    """The one of a company's lines that passes a test and stands for the company, or blank."""
    trading = universe.trading({*universe.profiles, *lines})
    screening = Screening(universe, trading, universe.day, universe.day)
    eligible = [s for s in sorted(lines) if universe.profile(s) and all(v.passed for v in test(screening, s))]
    if (rule := universe.review.one_line) and len(eligible) > 1:
        chosen = LineChoice(rule, universe, trading, ()).verdicts(eligible, ())
        eligible = [line for line in eligible if chosen[line].passed]
    return next(iter(eligible), "")


def _as_if_done(facts: Facts, deal: Action, day: date) -> Facts:
    """The facts with an acquirer's deals of one ex-date brought forward to `day`, for an early deletion."""
    if deal.ex_date <= day:
        return facts
    deals = [
        a for _, a in facts.on(Action, deal.ex_date).values() if (a.type, a.other) == ("merger", deal.other)
    ]
    done = (ActionRecorded(evolve(action, ex_date=day)) for action in deals)
    return Facts(facts.log.plus([FactsRetracted(tuple(action.address for action in deals)), *done]))


def spin_off_qualifies(
    facts: Facts, rules: Rulebook, security: str, day: date, through: date, beside: Iterable[str] = ()
) -> bool:
    """Whether a company that has been handed out by `through` passes a newcomer's screens on `day`.

    It must also go before any other lines of the company that are on trial `beside` it.
    """
    with localcontext(WORKING):
        lines = {security, *beside}
        return (
            _admits(rules)
            and _best_line(Universe(facts, rules, day, through), lines, Screening.of_spin_off) == security
        )


def _admits(rules: Rulebook) -> bool:
    return rules.review is not None and rules.review.selection.rule != "fixed"


def reweigh(facts: Facts, rules: Rulebook, members: Sequence[str], day: date) -> dict[str, Decimal]:
    """The rulebook's weights for these members at the close of `day`."""
    if not rules.review or isinstance(rules.review.weighting, Equal):
        return dict.fromkeys(members, WORKING.divide(ONE, len(members)))
    with localcontext(WORKING):
        try:
            return as_decimals(weights_at(Universe(facts, rules, day), members))
        except CapsError as error:
            raise CalculationError(
                f"{rules.id} cannot be reweighted at the close of {day}: {error}.",
                "Withdraw that decision, and import a basket instead.",
            ) from None
