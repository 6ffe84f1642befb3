"""Whether, and when, a merger, delisting, insolvency or nationalisation takes a security out of an index."""

from collections.abc import Collection
from datetime import date, timedelta

from ledger.events.actions import EXITS, SHARE_CHANGING, Action
from ledger.events.composition import ADDITIONS, REMOVALS, Decision
from ledger.events.opening import OpeningItem
from ledger.events.sessions import LOOKAHEAD
from ledger.rulebook.schema import Rulebook
from projections.companies.ancestry import exits_of
from projections.companies.treatments import treated_as
from projections.facts import Cited, Facts
from projections.facts.calendars import DAY

_QUARTER = timedelta(days=92)


def due_early(facts: Facts, rules: Rulebook, previous: date, day: date) -> list[Cited[Action]]:
    """The exits that go ex after `day`, but whose early deletion falls in the night from `previous` to it."""
    if not (ahead := rules.actions.early_deletion_days):
        return []
    business = facts.business_days(rules)
    if (
        horizon := business.later(day, ahead)
    ) == date.max:  # No later exit can be dated, as the calendar ends.
        business.is_open(day)  # It stops the calculation if the calendar has already ended.
        horizon = next(d for d in (business.later(day, n) for n in reversed(range(ahead))) if d < date.max)
    coming = facts.actions(day, horizon)
    return [cited for cited in coming if previous <= (early_close(facts, rules, cited.fact) or day) < day]


def deletion_due(facts: Facts, rules: Rulebook, action: Action) -> date | None:
    """The close at which the rulebook asks for a deletion ahead of an exit's ex-date, or None if it does not.

    Say deletion is two business days early, and a merger goes ex on a Thursday. The member leaves at
    Tuesday's close if the merger was announced by Tuesday. Otherwise it leaves on the ex-date.
    """
    if not (ahead := rules.actions.early_deletion_days) or action.type not in EXITS or not action.announced:
        return None
    close = facts.business_days(rules).shift(action.ex_date, -ahead)
    return close if action.announced <= close else None


def early_close(facts: Facts, rules: Rulebook, action: Action) -> date | None:
    """The close at which a member leaves early: when its deletion is due, if it can be priced then.

    A party's change of capital after that close puts the exit's terms on another share basis. An exit price
    of 50 that follows a 2-for-1 split cannot be set against a close of 100 from before it, so the member
    stays until the ex-date. A review needs no exit price, and leaves the company out all the same.
    """
    close = deletion_due(facts, rules, action)
    if not close or (action.price is None and action.held is None):
        return close
    changed = {
        a.security for _, a in facts.actions(close, action.ex_date) if treated_as(rules, a) in SHARE_CHANGING
    }
    return close if changed.isdisjoint((action.security, action.other)) else None


def kept_since(facts: Facts, index: str, security: str, day: date) -> date | None:
    """The date of the latest decision to keep a security, if it is at most 92 days old on `day`."""
    decisions = (decision for _, decision in facts.between(Decision, day - _QUARTER, day, index))
    return max((d.effective for d in decisions if (d.type, d.security) == ("keep", security)), default=None)


def is_overruled(facts: Facts, index: str, action: Action) -> bool:
    """Whether the committee has decided to keep a security in spite of this exit.

    A decision to keep sets aside the security's next exit, but not a later one, and never a merger.
    """
    if action.type == "merger" or not (kept := kept_since(facts, index, action.security, action.ex_date)):
        return False
    earlier = facts.actions_of(action.security, kept - DAY, action.ex_date - DAY)
    return not any(a.type in EXITS for _, a in earlier)


def has_returned(facts: Facts, action: Action, day: date) -> bool:
    """Whether a company is back from an exit by a day: it has emerged, or is recorded as listed again.

    An emergence undoes any exit but a merger. A new listing is a `first_traded` date after the exit.
    """
    if action.ex_date < (facts.security(action.security, day).first_traded or date.min) <= day:
        return True
    since = facts.actions_of(action.security, action.ex_date - DAY, day)
    return action.type != "merger" and any(later.type == "emergence" for _, later in since)


def first_day_out(facts: Facts, rules: Rulebook, action: Action) -> date:
    """The day from which an index reflects an action: its ex-date, or the day after an early deletion."""
    close = early_close(facts, rules, action)
    return close + DAY if close else action.ex_date


def last_day_in(facts: Facts, rules: Rulebook, action: Action) -> date:
    """The last close at which an index holds a security that exits."""
    return facts.calculation_days(rules.id).on_or_before(first_day_out(facts, rules, action) - DAY)


def coming_exit(facts: Facts, rules: Rulebook, security: str, day: date, effective: date) -> Action | None:
    """The exit that ends a security by `effective`, even by an early deletion, unless it is back by `day`.

    A merger goes before any other exit, and otherwise the latest counts.
    """
    exits = [
        action
        for _, action in exits_of(facts, security)
        if action.ex_date <= effective + LOOKAHEAD and not has_returned(facts, action, day)
        if action.ex_date <= effective or (deletion_due(facts, rules, action) or effective) < effective
    ]
    return next((action for action in exits if action.type == "merger"), exits[-1] if exits else None)


def end_of_company(facts: Facts, rules: Rulebook, security: str, day: date, effective: date) -> str:
    """What is recorded of another line, by `effective`, that keeps the whole company from joining, or blank.

    That is an insolvency, a nationalisation, or a takeover since which this line has not traded. Where the
    index takes one line of each company, it is also the committee's deletion after `day`.
    """
    lines = facts.lines_of(security, day)
    for line in (line for line in lines if line != security):
        ended = coming_exit(facts, rules, line, day, effective)
        if ended and ended.type != "delisting" and ended.other not in lines:
            close = facts.last_close(security, day)
            if ended.type != "merger" or not close or close.fact.day <= ended.ex_date:
                return f"{ended.type} of {line} on {ended.ex_date}"
        for _, one in (
            facts.naming(Decision, line, rules.id) if rules.review and rules.review.one_line else ()
        ):
            if one.type == "delete" and day < one.effective <= effective:
                return f"{line} deleted by the committee on {one.effective}"
    return ""


def exits_by(
    facts: Facts, rules: Rulebook, securities: Collection[str], fixed_on: date, day: date
) -> dict[str, Cited[Action]]:
    """The securities on a list drawn up on `fixed_on` that had left by the open of `day`, each with its exit.

    The search starts 92 days before the list was drawn up, or before a halted security's last close if that
    is earlier. A company that has returned is not among them. Nor is one that was delisted or nationalised
    by `fixed_on`, and trades again on `day`.
    """
    priced, since = facts.closes(day), dict.fromkeys(securities, min(fixed_on, day) - _QUARTER)
    for security in securities:
        if security not in priced and (close := facts.last_close(security, day)):
            since[security] = min(fixed_on, close.fact.day) - _QUARTER
    is_taken_over = bool(facts.on(OpeningItem, rules.base_date, rules.id))
    early = due_early(facts, rules, max(day - LOOKAHEAD, date.min if is_taken_over else rules.base_date), day)
    left: dict[str, Cited[Action]] = {}
    for cited in [*facts.actions(min(since.values(), default=day), day), *early]:
        action = cited.fact
        if action.type not in EXITS or action.ex_date <= since.get(action.security, date.max):
            continue
        if not is_overruled(facts, rules.id, action) and not has_returned(facts, action, day):
            trades = action.ex_date <= fixed_on and action.ex_date < day and action.security in priced
            if action.type in ("merger", "insolvency") or not trades:
                left.setdefault(action.security, cited)
    return left


def deleted(facts: Facts, index: str, after: date, through: date) -> set[str]:
    """The securities that the committee removed after one day and through another, and did not bring back."""
    out: set[str] = set()
    for _, decision in facts.between(Decision, after + DAY, through, index):
        if decision.type in REMOVALS:
            out.add(decision.security)
        if decision.type in ADDITIONS:
            out.discard(decision.other or decision.security)
    return out


def freezes_price(rules: Rulebook, action: Action) -> bool:
    """Whether the rulebook can hold a member at its close of this action's ex-date, until the next basket."""
    treatments = rules.actions
    return "freeze" in {
        "merger": (treatments.member_acquirer, treatments.outside_acquirer),
        "delisting": (treatments.delisting,),
        "nationalisation": (treatments.delisting,),
        "takeover_bid": (treatments.takeover_bid,),
    }.get(action.type, ())
