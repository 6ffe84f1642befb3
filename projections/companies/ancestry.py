"""Where a company comes from: the deal that founded it, and the companies that it has taken over."""

from collections.abc import Callable, Container
from datetime import date
from functools import wraps

from ledger.events.actions import EXITS, Action
from ledger.events.market import Close
from ledger.events.sessions import LOOKAHEAD
from ledger.rulebook.schema import Rulebook
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.facts.tables import Cited


def _kept(
    question: Callable[[Facts, str], list[Cited[Action]]],
) -> Callable[[Facts, str], list[Cited[Action]]]:
    """Answer a question about a security once for each view of the log."""

    @wraps(question)
    def answer(facts: Facts, security: str) -> list[Cited[Action]]:
        if (found := facts.answers.get((question, security))) is None:
            found = facts.answers[question, security] = question(facts, security)
        return found

    return answer


def is_new(facts: Facts, survivor: str, target: str, day: date) -> bool:
    """Whether `survivor` is a newly formed company on `day`: it has no closes, or only when-issued ones.

    Closes count as when-issued if they began in the last 31 days, and after the target's did. So on 28 March
    a survivor that was first quoted on 20 March is new, and one first quoted in January is not.
    """
    if (facts.security(survivor, day).first_traded or day) < day - LOOKAHEAD:
        return False
    if any(
        line != target and facts.last_close(line, day - LOOKAHEAD) for line in listings(facts, survivor, day)
    ):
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


def listings(facts: Facts, security: str, day: date) -> list[str]:
    """The other listings of a security's shares on a day."""
    line = facts.security(security, day)
    others = (name for name in facts.lines_of(security, day) if name != security)
    return [name for name in others if line.lists_the_same_shares(facts.security(name, day))]


def main_listing(facts: Facts, action: Action) -> str:
    """Of the listings on which one deal is recorded, the one that counts: an ordinary share, if any."""
    eve, table = action.ex_date - DAY, facts.on(Action, action.ex_date)
    also = (name for name in listings(facts, action.security, eve) if (name, *action.key[1:]) in table)
    return min([action.security, *also], key=lambda name: (facts.security(name, eve).kind != "common", name))


@_kept
def deals_of(facts: Facts, security: str) -> list[Cited[Action]]:
    """The actions between a security and another, whichever side it is on."""
    return [cited for cited in facts.naming(Action, security) if cited.fact.other]


@_kept
def exits_of(facts: Facts, security: str) -> list[Cited[Action]]:
    return [cited for cited in facts.actions_of(security, date.min, date.max) if cited.fact.type in EXITS]


def _handing_out(facts: Facts, security: str) -> list[Cited[Action]]:
    """The spin-offs and mergers that hand out a security, each once however many listings record it."""
    named = (c for c in deals_of(facts, security) if c.fact.other == security and c.fact.held)
    return [
        c
        for c in named
        if c.fact.type in ("spin_off", "merger") and main_listing(facts, c.fact) == c.fact.security
    ]


@_kept
def takeovers(facts: Facts, security: str) -> list[Cited[Action]]:
    """The mergers in which a company issues the shares of a security, in any of their listings, by ex-date.

    One that only folds a listing into another issues none.
    """
    found = []
    for line in facts.lines_of(security):
        for cited in (cited for cited in _handing_out(facts, line) if cited.fact.type == "merger"):
            same = {security, *listings(facts, security, cited.fact.ex_date - DAY)}
            if cited in origins(facts, line):
                found += [cited] * (line == security)
            elif line in same and cited.fact.security not in same:
                found.append(cited)
    return sorted(found, key=lambda cited: cited.fact.ex_date)


@_kept
def origins(facts: Facts, security: str) -> list[Cited[Action]]:
    """The spin-off, or the mergers of one ex-date, that founded a company. One that began otherwise has none.

    A company that is already listed is not founded by someone handing out its shares.
    """
    found = _handing_out(facts, security)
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
