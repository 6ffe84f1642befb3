"""Whether, and when, a merger, delisting, insolvency or nationalisation takes a security out of an index."""

from collections.abc import Collection
from datetime import date, timedelta

from ledger.events.actions import EXITS, SHARE_CHANGING, Action
from ledger.events.composition import ADDITIONS, REMOVALS, Decision
from ledger.events.sessions import LOOKAHEAD
from ledger.rulebook.schema import Rulebook
from projections.facts import Cited, Facts
from projections.facts.calendars import DAY

_QUARTER = timedelta(days=92)


def due_early(facts: Facts, rules: Rulebook, previous: date, day: date) -> list[Cited[Action]]:
    """Announced exits after `day` whose early deletion falls on a close from `previous` to the day before."""
    if not (ahead := rules.actions.early_deletion_days):
        return []
    coming = facts.actions(day, facts.business_days(rules).shift(day, ahead))
    return [cited for cited in coming if previous <= (early_close(facts, rules, cited.fact) or day) < day]


def early_close(facts: Facts, rules: Rulebook, action: Action) -> date | None:
    """The close at which an exit happens, if that is ahead of its ex-date."""
    if not (ahead := rules.actions.early_deletion_days) or action.type not in EXITS or not action.announced:
        return None
    close = facts.business_days(rules).shift(action.ex_date, -ahead)
    return close if action.announced <= close and not _is_rebased(facts, action, close) else None


def _is_rebased(facts: Facts, action: Action, close: date) -> bool:
    """A change of capital before the ex-date puts a price or stock terms on another share basis."""
    if action.price is None and action.held is None:
        return False
    changed = {a.security for _, a in facts.actions(close, action.ex_date) if a.type in SHARE_CHANGING}
    return not changed.isdisjoint((action.security, action.other))


def kept_since(facts: Facts, index: str, security: str, day: date) -> date | None:
    """The date of a decision to keep a security that is at most a quarter old on `day`."""
    decisions = (decision for _, decision in facts.between(Decision, day - _QUARTER, day, index))
    return max((d.effective for d in decisions if (d.type, d.security) == ("keep", security)), default=None)


def is_overruled(facts: Facts, index: str, action: Action) -> bool:
    """A decision to keep sets aside the security's next exit, but not a later one, and never a merger."""
    if action.type == "merger" or not (kept := kept_since(facts, index, action.security, action.ex_date)):
        return False
    earlier = (a for _, a in facts.actions(kept - DAY, action.ex_date - DAY))
    return not any(a.security == action.security and a.type in EXITS for a in earlier)


def exits_by(
    facts: Facts, rules: Rulebook, securities: Collection[str], fixed_on: date, day: date
) -> dict[str, Cited[Action]]:
    """Those on a list drawn up on `fixed_on` that had left by the open of `day`, each with its exit.

    An insolvent company is back once it has emerged, and a delisted one if it trades again.
    """
    priced, since = facts.closes(day), dict.fromkeys(securities, min(fixed_on, day) - _QUARTER)
    for security in securities:
        if security not in priced and (close := facts.last_close(security, day)):
            since[security] = min(fixed_on, close.fact.day) - _QUARTER
    early = due_early(facts, rules, max(day - LOOKAHEAD, rules.base_date), day)
    left: dict[str, Cited[Action]] = {}
    for cited in [*facts.actions(min(since.values(), default=day), day), *early]:
        action = cited.fact
        if action.ex_date <= since.get(action.security, date.max):
            continue
        if action.type == "emergence":
            if action.security in left and left[action.security].fact.type == "insolvency":
                del left[action.security]
        elif action.type in EXITS and not is_overruled(facts, rules.id, action):
            trades = (
                action.ex_date <= fixed_on and action.ex_date < day and action.security in facts.closes(day)
            )
            if action.type in ("merger", "insolvency") or not trades:
                left.setdefault(action.security, cited)
    return left


def deleted(facts: Facts, index: str, after: date, through: date) -> set[str]:
    """Those that the committee took out between two days, and did not bring back."""
    out: set[str] = set()
    for _, decision in facts.between(Decision, after + DAY, through, index):
        if decision.type in REMOVALS:
            out.add(decision.security)
        if decision.type in ADDITIONS:
            out.discard(decision.other or decision.security)
    return out
