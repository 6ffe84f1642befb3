"""Seeded histories under each rulebook, and random changes to them."""

from datetime import timedelta
from decimal import Decimal

from attrs import evolve

from ledger.errors import CalculationError
from ledger.events.actions import Action
from ledger.events.base import Source
from ledger.events.composition import Basket, Decision
from ledger.events.governance import Rules
from ledger.events.market import Close, Rate, ShareCount
from ledger.events.reference import Security, Tax
from ledger.events.sessions import Session
from projections.corrections.changes import changes_for
from tests.reference import generator

RULEBOOKS = ("standard", "wagr", "solgame", "akgame", "mvbjk", "stream")
_SERIES = ", ".join(f'{{ticker = "{r}", currency = "USD", returns = "{r}"}}' for r in ("price", "net"))


def adopt(market, name):
    if name == "standard":
        market.adopt(generator.BASE, toml=f"series = [{_SERIES}]")
    else:
        # Without screens, a profile is all that it takes for a newcomer to qualify.
        rulebook = market.adopt(generator.BASE, name, "reviews = false")
        review = evolve(rulebook.review, screens={}, new_listings=None)
        market.record(Rules(generator.BASE, evolve(rulebook, review=review)))


def random_change(random, facts, generated):
    """The changes that withdraw, alter or add one fact, each kind as likely as another."""
    kind = random.choice([Close, Action, Action, Rate, ShareCount, Tax, Basket, Security, Decision, Session])
    day, name = random.choice(generator.DAYS[4:]), random.choice(sorted(generated.price))
    if kind is Session:
        fact = Session(day, random.choice(["XNYS", "XPAR"]), "closed")
    elif kind is Decision:
        terms = random.choice([{"type": "keep"}, {"type": "delete"}, {"type": "price", "price": Decimal(77)}])
        fact = Decision(generator.INDEX, day, security=name, **terms)
    elif kind is Action and random.random() < 0.5:
        dividend = Action(day, name, "special_dividend", amount=Decimal(1))
        fact = random.choice([dividend, Action(day, name, "delisting", announced=day - timedelta(days=9))])
    else:
        old = random.choice([fact for fact in generated.facts if isinstance(fact, kind)])
        fact = _altered(old)
        if fact == old or (kind is not Security and random.random() < 0.3):
            return changes_for(facts, {old.address: (None, Source("test"))})
    return changes_for(facts, {fact.address: (fact, Source("test"))})


def _altered(fact):
    if isinstance(fact, Security):
        return evolve(fact, country="FR", currency="EUR")
    figure = next((name for name in ("close", "rate", "amount", "shares") if getattr(fact, name, None)), None)
    return evolve(fact, **{figure: getattr(fact, figure) * Decimal("0.9")}) if figure else fact


def course(calculation, first, carried_through):
    """Each day from `first` with the whole state at its close, to the spelling, and then what stops it."""
    days = []
    try:
        for day in calculation.days(carried_through=carried_through):
            if day.date >= first:
                days.append((day.date, repr((day, calculation.state.books))))
    except CalculationError as error:
        return days, str(error)
    return days, ""
