"""The recorded rates behind each currency's conversion."""

from collections.abc import Iterable
from datetime import date

from ledger.events.reference import MINOR_UNITS
from ledger.rulebook.schema import Rounding
from projections.arithmetic import trimmed
from projections.facts import Facts
from replay.audit.explain.parts import ExplainedRate, RateLeg


def explained(
    facts: Facts, currencies: Iterable[str], target: str, day: date, rounding: Rounding
) -> list[ExplainedRate]:
    return [_rate(facts, source, target, day, rounding) for source in sorted(set(currencies) - {target})]


def _rate(facts: Facts, source: str, target: str, day: date, rounding: Rounding) -> ExplainedRate:
    """One conversion, with its formula in words.

    Say 1 EUR buys 0.8 GBP and 1.2 USD. GBP then converts to USD by "1 ÷ 0.8 × 1.2", which is 1.5.
    """
    conversion = facts.conversion(source, target, day, rounding)
    held, formula, legs = MINOR_UNITS.get(source, source), "1", []
    for position, leg in conversion.legs:
        formula += f" {'×' if leg.base == held else '÷'} {leg.rate:f}"
        held = leg.quote if leg.base == held else leg.base
        legs.append(RateLeg(leg.base, leg.quote, leg.rate, leg.day, leg.day < day, position))
    formula = formula.removeprefix("1 × ")
    if legs and rounding.significant_digits is not None:
        formula += f", to {rounding.significant_digits} digits"
    if legs and rounding.fx is not None:
        formula += f", to {rounding.fx} places"
    formula += ", ÷ 100" if source in MINOR_UNITS else ""
    formula += ", × 100" if target in MINOR_UNITS else ""
    return ExplainedRate(source, trimmed(conversion.rate), formula, legs)
