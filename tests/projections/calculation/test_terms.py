"""Every term of every action, under every treatment, either moves a figure or is said to be unused."""

from copy import copy
from typing import Literal, get_args, get_origin

import pytest
from attrs import fields

from ledger.events.actions import TERMS, Action, faults
from ledger.intake.rulebooks import SHIPPED
from ledger.rulebook.schema import Treatments
from projections.calculation import Calculation
from replay.operations.imports.context import unused
from tests.support.market import day, typed
from tests.support.pair import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY, start

# The usual value of each term, and another. `number` and `other` only say which action it is.
VALUES = {
    "held": (4, 5),
    "received": (1, 2),
    "rights": (2, 3),
    "amount": (5, 7),
    "price": (40, 45),
    "shares": (200_000, 300_000),
    "franked": ("0.2", "0.4"),
    "conduit": ("0.1", "0.3"),
    "old_par": (5, 10),
    "new_par": (1, 2),
    "dividend_date": (TUESDAY, MONDAY),
    "last_traded": (TUESDAY, None),
    "currency": ("", "EUR"),
}


def choices(annotation):
    if get_origin(annotation) is Literal:
        return [f'"{value}"' for value in get_args(annotation)]
    if annotation is bool:
        return ["true", "false"]
    return [choice for part in get_args(annotation) for choice in choices(part)]


TREATMENTS = [
    "",
    *(
        f"actions.{one.name} = {choice}"
        for one in fields(Treatments)
        for choice in choices(one.type)
        if choice != f'"{one.default}"'
    ),
    'method = "shares"',
    'method = "price"',
    "actions.spin_off_days = 1",
    "actions.early_deletion_days = 1",
    'taxes = { franking = true, stock_dividends = true, true_up_countries = ["US"] }',
    'taxes.other_shares = true\nactions.spin_off = "reduce_price"',
]


def outcome(market, kind, terms):
    """The figures of every series after an action of Thursday, and all that is said of that action."""
    market = copy(market)
    market.rows = [*market.rows]
    market.record(action := Action(day(THURSDAY), "ACME", kind, **typed(terms)))
    assert faults(action) == []
    log, figures = market.log, []
    said = list(unused(market.facts, [log.event(log.stored)]))
    calculation = Calculation(market.facts, "TEST")
    for close in calculation.days():
        figures += [close.figures, *(calculation.holdings(ticker) for ticker in close.figures)]
        said += [step.note for step in close.adjustments if step.event == log.stored]
    return figures, said


def is_named(term, said):
    return any(
        note.startswith("no adjustment") or (term in note and ("not used" in note or "no adopted" in note))
        for note in said
    )


@pytest.mark.parametrize(
    ("rulebook", "toml"), [(None, one) for one in TREATMENTS] + [(one, "") for one in SHIPPED]
)
def test_no_term_is_dropped_in_silence(market, rulebook, toml):
    start(market, rulebook, toml)
    market.rate(MONDAY, "EUR", "USD", "1.1")
    market.count(MONDAY, "ACME", 10**6, free_float=1)
    market.action(TUESDAY, "ACME", "cash_dividend", amount=1)
    market.closes(TUESDAY, ACME=99, BOLT=50)
    market.closes(WEDNESDAY, BOLT=50)
    market.closes(THURSDAY, BOLT=51)
    market.closes(FRIDAY, ACME=90, BOLT=52, NEWCO=30)
    silent = []

    for kind, (required, optional) in TERMS.items():
        usual = {term: VALUES[term][0] for term in (*required, *optional, "currency") if term in VALUES}
        varied = list(usual)
        usual |= {"other": "BOLT" if kind == "merger" else "NEWCO"} if "other" in required + optional else {}
        figures, _ = outcome(market, kind, usual)
        for term in varied:
            other = next(value for value in VALUES[term] if value != usual[term])
            changed, said = outcome(market, kind, usual | {term: other})
            said = said if other else outcome(market, kind, usual)[1]
            # A currency says what the amount and the price are in, so it is idle when they are.
            names = ["currency", "amount", "price"] if term == "currency" else [term]
            if changed == figures and not any(is_named(name, said) for name in names):
                silent.append((kind, term))

    assert silent == []
