"""What the calculation asks of the review rules between two reviews."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal, localcontext
from typing import Literal

from ledger.errors import CalculationError
from ledger.events.sessions import LOOKAHEAD
from ledger.rulebook.review.weighting import Equal
from ledger.rulebook.schema import Rulebook
from projections.arithmetic import ONE, WORKING
from projections.facts import Facts
from projections.review.basket import weights_at
from projections.review.screens import Screening
from projections.review.trading import Trading
from projections.review.universe import Universe
from projections.review.weighting import CapsError, as_decimals


def qualifies(
    facts: Facts, rules: Rulebook, security: str, day: date, cause: Literal["merger", "spin_off"]
) -> bool:
    """Whether an acquirer or a spun-off company passes a newcomer's screens at the close of `day`."""
    if not rules.review or rules.review.selection.rule == "fixed":
        return False
    ex_date = _spun_off_on(facts, rules, security, day) if cause == "spin_off" else day
    with localcontext(WORKING):
        universe = Universe(facts, rules, day, known_by=max(day, ex_date))
        if security not in universe.profiles:
            return False
        screening = Screening(universe, Trading(universe, universe.profiles), day, day)
        if cause == "spin_off":
            return all(verdict.passed for verdict in screening.of_spin_off(security, ex_date))
        return all(verdict.passed for verdict in screening.verdicts(security, member=False))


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


def _spun_off_on(facts: Facts, rules: Rulebook, security: str, day: date) -> date:
    """The ex-date of the spin-off that creates a security, or `day` if there is none.

    The calculation asks on the eve of the ex-date, or once the spun-off line has traded for some days, so the
    search runs from about a year back to the next calculation day.
    """
    actions = facts.actions(day - 12 * LOOKAHEAD, facts.calculation_days(rules.id).shift(day, 1))
    return max((a.ex_date for _, a in actions if a.type == "spin_off" and a.other == security), default=day)
