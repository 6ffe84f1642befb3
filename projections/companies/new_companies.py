"""Whether a merger or a spin-off creates a company, or involves one that was already listed."""

from datetime import date

from ledger.events.actions import Action
from ledger.events.market import Close
from ledger.events.sessions import LOOKAHEAD
from projections.facts import Facts
from projections.facts.calendars import DAY


def is_new(facts: Facts, survivor: str, target: str, day: date) -> bool:
    """It has no close by `day`, or only when-issued ones: they began within a month, after the target's."""
    if not facts.last_close(survivor, day):
        return True
    first = next((d for d in facts.days(Close, day - LOOKAHEAD, day) if survivor in facts.closes(d)), None)
    if not first or not facts.last_close(target, first - DAY):
        return False
    return not facts.last_close(survivor, first - DAY)


def is_founding(facts: Facts, action: Action) -> bool:
    """Whether the company that a merger or a spin-off leads to is new on its eve."""
    return is_new(facts, action.other, action.security, action.ex_date - DAY)
