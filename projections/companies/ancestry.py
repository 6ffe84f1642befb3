"""Where a company comes from: the deal that founded it, and the companies that it has taken over."""

from collections.abc import Container
from datetime import date

from ledger.events.actions import Action
from ledger.events.market import Close
from ledger.events.sessions import LOOKAHEAD
from ledger.rulebook.schema import Rulebook
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.facts.tables import Cited


def is_new(facts: Facts, survivor: str, target: str, day: date) -> bool:
    """Whether `survivor` is a newly formed company on `day`: it has no closes, or only when-issued ones.

    Closes count as when-issued if they began in the last 31 days, and after the target's did. So on 28 March
    a survivor that was first quoted on 20 March is new, and one first quoted in January is not.
    """
    if (facts.security(survivor, day).first_traded or day) < day - LOOKAHEAD:
        return False
    if not facts.last_close(survivor, day):
        return True
    first = next((d for d in facts.days(Close, day - LOOKAHEAD, day) if survivor in facts.closes(d)), None)
    if not first or not facts.last_close(target, first - DAY):
        return False
    return not facts.last_close(survivor, first - DAY)


def is_founding(facts: Facts, action: Action) -> bool:
    """Whether the company that a merger or a spin-off leads to is newly formed on the eve of the ex-date."""
    return is_new(facts, action.other, action.security, action.ex_date - DAY)


def takeovers(facts: Facts, security: str) -> list[Cited[Action]]:
    """The mergers in which a company pays with its own shares, by ex-date."""
    named = facts.naming(Action, security)
    return [c for c in named if c.fact.type == "merger" and c.fact.other == security and c.fact.held]


def origins(facts: Facts, security: str) -> list[Cited[Action]]:
    """The spin-off, or the mergers of one ex-date, that founded a company. One that began otherwise has none.

    A company that is already listed is not founded by someone handing out its shares.
    """
    named = (c for c in facts.naming(Action, security) if c.fact.other == security)
    found = [c for c in named if c.fact.type == "spin_off" or (c.fact.type == "merger" and c.fact.held)]
    if not found or not is_founding(facts, first := found[0].fact):
        return []
    return [c for c in found if (c.fact.ex_date, c.fact.type) == (first.ex_date, first.type)]


def line_among(facts: Facts, rules: Rulebook, security: str, held: Container[str], day: date) -> str:
    """The line in `held` that stands for a security's company, or else the security itself.

    Only a rulebook that takes one line for each company lets another line stand for it.
    """
    if not security or security in held or not (rules.review and rules.review.one_line):
        return security
    return next((line for line in facts.lines_of(security, day) if line in held), security)
