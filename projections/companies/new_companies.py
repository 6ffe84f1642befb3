"""Whether a merger or a spin-off creates a company, or involves one that was already listed."""

from datetime import date

from ledger.events.actions import Action
from ledger.events.market import Close
from ledger.events.sessions import LOOKAHEAD
from projections.facts import Facts
from projections.facts.calendars import DAY


def is_new(facts: Facts, survivor: str, target: str, day: date) -> bool:
    """Whether `survivor` is a newly formed company on `day`: it has no closes, or only when-issued ones.

    Closes count as when-issued if they began in the last 31 days, and after the target's did. So on 28 March
    a survivor that was first quoted on 20 March is new, and one first quoted in January is not.
    """
    if not facts.last_close(survivor, day):
        return True
    first = next((d for d in facts.days(Close, day - LOOKAHEAD, day) if survivor in facts.closes(d)), None)
    if not first or not facts.last_close(target, first - DAY):
        return False
    return not facts.last_close(survivor, first - DAY)


def is_founding(facts: Facts, action: Action) -> bool:
    """Whether the company that a merger or a spin-off leads to is newly formed on the eve of the ex-date."""
    return is_new(facts, action.other, action.security, action.ex_date - DAY)
