"""Brings an earlier price or share count forward through the corporate actions since."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from attrs import evolve

from ledger.errors import CalculationError
from ledger.events.actions import PRICE_CHANGING, SHARE_CHANGING, SPLITS, Action
from ledger.events.market import Close, ShareCount
from projections.arithmetic import ONE, ZERO, rounded
from projections.companies.formulas import Line
from projections.companies.member import Count, Issue, Member
from projections.companies.treatments import Treatment, term
from projections.facts import Cited, Facts
from projections.facts.calendars import DAY
from projections.facts.closes import round_price


def required_close(facts: Facts, security: str, day: date) -> Close:
    """The last close on or before a day. The calculation stops if there is none."""
    if not (close := facts.last_close(security, day)):
        raise CalculationError(
            f"{security} has no close on or before {day}, when the index needs one.",
            "Record it with",
            "index-ledger import prices FILE",
        )
    return close.fact


def carried_price(treatment: Treatment, close: Close, through: date) -> Decimal:
    """A close, adjusted for its security's actions through a day: 100 becomes 50 across a 2-for-1 split."""
    return carry(treatment, close, through)[0]


def carry(treatment: Treatment, close: Close, through: date) -> tuple[Decimal, Cited[Action] | None]:
    """The price that `carried_price` gives, and the last action that changed it."""
    return _carried(treatment, close, _actions(treatment.facts, close.security, close.day, through))


def _carried(
    treatment: Treatment, close: Close, actions: Iterable[Cited[Action]]
) -> tuple[Decimal, Cited[Action] | None]:
    price, set_by = round_price(close.close, treatment.rules.rounding.price), None
    for cited in actions:
        if (
            cited.fact.type in PRICE_CHANGING
            and (after := adjusted(treatment, Line(price, ONE), cited).price) != price
        ):
            price, set_by = treatment.stored(after), cited
    return price, set_by


def price_before(treatment: Treatment, cited: Cited[Action]) -> Decimal:
    """The price to which an action applies: the last close, adjusted for the actions that go before it.

    Say a share closes at 100, and a special dividend of 10 and a rights offer go ex together. The offer
    applies to 90. A split changes the shares alike at any price, so it is given 1 and needs no close.
    """
    action = cited.fact
    if action.type in SPLITS:
        return ONE
    close = required_close(treatment.facts, action.security, action.ex_date - DAY)
    actions = _actions(treatment.facts, action.security, close.day, action.ex_date)
    return _carried(treatment, close, actions[: actions.index(cited)])[0]


def price_on(treatment: Treatment, security: str, day: date) -> Decimal:
    """A security's last close by a day, adjusted for its actions since."""
    return carried_price(treatment, required_close(treatment.facts, security, day), day)


def shares_after(treatment: Treatment, shares: Decimal, cited: Cited[Action]) -> Decimal:
    """What a number of a company's shares becomes through one action: 1,000 become 2,000 in a 2-for-1 split.

    Rights in the money count as taken up. The company issues those shares even if an index sells its rights.
    """
    action, rules = cited.fact, treatment.rules
    if action.type not in SHARE_CHANGING:
        return shares
    price = price_before(treatment, cited)
    if rules.actions.rights != "take_up":
        treatment = evolve(treatment, rules=evolve(rules, actions=evolve(rules.actions, rights="take_up")))
    return adjusted(treatment, Line(price, shares), cited).shares


def carried_shares(
    treatment: Treatment, security: str, shares: Decimal, after: date, through: date
) -> Decimal:
    """What a number of shares becomes through the actions that go ex after one day and through another."""
    for cited in _actions(treatment.facts, security, after, through):
        shares = shares_after(treatment, shares, cited)
    return shares


def carried_issues(treatment: Treatment, security: str, issues: Iterable[Issue], through: date) -> Decimal:
    """The total of the shares that a company issued in mergers, adjusted for its actions through a day."""
    return sum((carried_shares(treatment, security, i.shares, i.counted_on, through) for i in issues), ZERO)


def carried_count(treatment: Treatment, count: ShareCount, through: date) -> Decimal:
    """A recorded share count, adjusted for the company's actions through a day.

    A count is true on its own date. So a count dated 5 March already reflects a split that goes ex on 5
    March, and is adjusted only for actions from 6 March.
    """
    return carried_shares(treatment, count.security, count.shares, count.day, through)


def outstanding(treatment: Treatment, security: str, day: date) -> Decimal | None:
    """A company's shares outstanding on a day: its last count, adjusted for actions since, if it has one."""
    count = treatment.facts.share_count(security, day)
    return carried_count(treatment, count.fact, day) if count else None


def recorded_count(treatment: Treatment, security: str, day: date) -> Count | None:
    """The last count as recorded, with the last free float that any count gave, or else a float of 1."""
    facts = treatment.facts
    if not (last := facts.share_count(security, day)):
        return None
    floated: Cited[ShareCount] | None = last
    while floated and floated.fact.free_float is None:
        floated = facts.share_count(security, floated.fact.day - DAY)
    free_float = ONE if not floated or floated.fact.free_float is None else floated.fact.free_float
    return Count(last.fact.day, last.fact.shares, rounded(free_float, treatment.rules.rounding.free_float))


def company_count(treatment: Treatment, security: str, member: Member, day: date) -> Decimal:
    """The company's shares outstanding on a day, as far as the index has caught up with them.

    They are the member's own shares, unless the member keeps a separate count. That count is adjusted for the
    actions since its date.
    """
    if not member.count:
        return member.shares
    shares, buys_back = member.count.shares, treatment.rules.actions.self_tender == "adjust"
    for cited in _actions(treatment.facts, security, member.count.day, day):
        if cited.fact.type == "self_tender" and buys_back and not member.notional:
            shares -= term(cited.fact.shares)  # the recorded count may be from before a merger
        else:
            shares = shares_after(treatment, shares, cited)
    return shares


def tendered_from(treatment: Treatment, cited: Cited[Action], member: Member | None) -> Decimal | None:
    """The shares outstanding from which a self tender buys: the index's own count, or else the recorded one.

    The answer is None for any other action, for a tender that the rulebook ignores, and if no count is known.
    """
    action, eve = cited.fact, cited.fact.ex_date - DAY
    if action.type != "self_tender" or treatment.rules.actions.self_tender == "ignore":
        return None
    if member and not member.notional and not member.count:
        return member.shares
    if member and not member.notional:
        count = company_count(treatment, action.security, member, eve)
    elif (recorded := outstanding(treatment, action.security, eve)) is None:
        return None
    else:
        count = recorded
    same_day = _actions(treatment.facts, action.security, eve, action.ex_date)
    for earlier in same_day[: same_day.index(cited)]:
        count = shares_after(treatment, count, earlier)
    return count


def adjusted(treatment: Treatment, line: Line, cited: Cited[Action], member: Member | None = None) -> Line:
    """A line after an action, at the rates of the calculation day before."""
    action, eve = cited.fact, cited.fact.ex_date - DAY
    if action.currency or action.other:
        eve = treatment.facts.calendar(treatment.rules.calendar).on_or_before(eve)
    return treatment.adjust(line, cited, eve, tendered_from(treatment, cited, member))


def _actions(facts: Facts, security: str, after: date, through: date) -> list[Cited[Action]]:
    actions = facts.actions(after, through) if after < through else []
    return [cited for cited in actions if cited.fact.security == security]
