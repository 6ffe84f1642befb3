"""The terms that each type of committee decision needs, and those that make no sense."""

from datetime import date
from typing import get_args

from ledger.events.composition import Decision, DecisionType
from ledger.wording import nearest
from projections.facts.resolved import Facts

_SIZE = ("shares", "weight", "free_float")
_TERMS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    # What each type requires, and what else it allows.
    "add": (("security",), _SIZE),
    "delete": (("security",), ("price",)),
    "substitute": (("security", "other"), ("price", *_SIZE)),
    "keep": (("security",), ()),
    "price": (("security", "price"), ()),
    "float": (("security", "free_float"), ()),
    "reweight": ((), ("security", "weight")),
}
_FLAGS = {"security": "SECURITY", "other": "--with", "price": "--price"}
_FLAGS |= {name: f"--{name.replace('_', '-')}" for name in _SIZE}


def decision_faults(facts: Facts, decision: Decision, is_taken_over: bool = False) -> list[str]:
    """Everything that is wrong with a decision's terms, each as a sentence that names its option.

    One that `is_taken_over` with its index can be from before the base date.
    """
    if decision.type not in (types := get_args(DecisionType)):
        return [f"{decision.type!r} is not a type of decision. {nearest(decision.type, types)}"]
    required, optional = _TERMS.get(decision.type, ((), ()))
    given = [name for name in _FLAGS if getattr(decision, name) not in (None, "")]
    found = [f"A decision to {decision.type} needs {_FLAGS[name]}." for name in required if name not in given]
    found += [
        f"A decision to {decision.type} takes no {_FLAGS[n]}." for n in given if n not in required + optional
    ]
    for security in filter(None, (decision.security, decision.other)):
        if security not in facts.securities:
            found.append(f"{security} is not a recorded security. {nearest(security, facts.securities)}")
    if facts.rules(decision.index).method == "price":
        found += [
            f"{decision.index} holds one share of each member. Leave out {_FLAGS[n]}."
            for n in given
            if n in _SIZE
        ]
    base = date.min if is_taken_over else facts.rules(decision.index).base_date
    if not base < decision.effective < date(2200, 1, 1):
        found.append(f"--effective must be after the base date, {base}, and before the year 2200.")
    elif decision.type == "withhold" and not facts.calculation_days(decision.index).is_open(
        decision.effective
    ):
        found.append(f"{decision.effective} is not a calculation day, so it has no level. Check --effective.")
    return found or _bad_numbers(decision)


def _bad_numbers(decision: Decision) -> list[str]:
    price, shares, weight, free_float = decision.price, decision.shares, decision.weight, decision.free_float
    rules = [
        (price is not None and price < 0, "--price cannot be negative."),
        (shares is not None and shares <= 0, "--shares must be above zero."),
        (weight is not None and not 0 < weight < 1, "--weight is a fraction between 0 and 1, such as 0.05."),
        (
            free_float is not None and not 0 < free_float <= 1,
            "--free-float is a fraction of 1, such as 0.85.",
        ),
        (weight is not None and (shares or free_float) is not None, "Give --weight alone, or --shares."),
        (
            decision.type == "substitute" and free_float is not None and shares is None,
            "--free-float needs --shares. Without either, the successor takes over the member's value.",
        ),
        (
            decision.type == "reweight" and bool(decision.security) != (weight is not None),
            "Give both SECURITY and --weight to reweight one member, or neither to reweight them all.",
        ),
    ]
    return [message for broken, message in rules if broken]
