"""Brings an earlier price or share count forward through the corporate actions since.

Prices and counts belong together: rights are taken up or not by the price, and a tender is priced by the
count.
"""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from attrs import evolve

from ledger.errors import CalculationError
from ledger.events.actions import DIVIDENDS, PRICE_CHANGING, SHARE_CHANGING, SPLITS, Action
from ledger.events.composition import Decision
from ledger.events.market import Close, ShareCount
from projections.arithmetic import ONE, ZERO
from projections.companies.ancestry import origins, takeovers
from projections.companies.formulas import Line
from projections.companies.member import Member
from projections.companies.treatments import Treatment, in_turn, ratio, term
from projections.facts import Cited
from projections.facts.calendars import DAY
from projections.facts.closes import round_price
from projections.facts.resolved import in_nightly_order


class Shares(NamedTuple):
    """A company's shares outstanding, and what that figure rests on."""

    number: Decimal
    counted_on: date
    """The date of the latest recorded count behind the figure."""
    events: tuple[int, ...]
    by_terms: bool = False
    """Whether the terms of a merger or a spin-off gave some of the shares."""
    lacks: tuple[Action, ...] = ()
    """The mergers whose new shares are missing, because their targets have no recorded count."""


def last_price(treatment: Treatment, security: str, day: date) -> Close | None:
    """The last close by a day, unless the committee has set a price for that close or a later one."""
    facts, rules = treatment.facts, treatment.rules
    cited = facts.last_close(security, day)
    for _, decision in reversed(facts.naming(Decision, security, rules.id)):
        if decision.type == "price" and (cited.fact.day if cited else date.min) <= decision.effective <= day:
            return Close(decision.effective, security, term(decision.price) or rules.actions.worthless_price)
    return cited.fact if cited else None


def required_price(treatment: Treatment, security: str, day: date) -> Close:
    """That price. The calculation stops if there is none."""
    if not (close := last_price(treatment, security, day)):
        raise CalculationError(
            f"{security} has no close on or before {day}, when the index needs one.",
            "Record it with",
            "index-ledger import prices FILE",
        )
    return close


def carry(treatment: Treatment, close: Close, through: date) -> tuple[Decimal, Cited[Action] | None]:
    """A close as adjusted through a day, and the last action that changed it.

    Across a 2-for-1 split, 100 becomes 50. Across a change of currency, it is converted.
    """
    return _carried(treatment, close, treatment.actions_of(close.security, close.day, through), through)


def _carried(
    treatment: Treatment, close: Close, actions: Iterable[Cited[Action]], through: date
) -> tuple[Decimal, Cited[Action] | None]:
    price, quoted_on, set_by = round_price(close.close, treatment.rules.rounding.price), close.day, None
    for cited in actions:
        if cited.fact.type in PRICE_CHANGING:
            price = treatment.requoted(price, close.security, quoted_on, quoted_on := cited.fact.ex_date)
            if (after := adjusted(treatment, Line(price, ONE), cited).price) != price:
                price, set_by = treatment.stored(after), cited
    return treatment.requoted(price, close.security, quoted_on, through), set_by


def price_before(treatment: Treatment, cited: Cited[Action]) -> Decimal:
    """The price to which an action applies: the last close, adjusted for the actions that go before it.

    Say a share closes at 100, and a special dividend of 10 and a rights offer go ex together. The offer
    applies to 90. A split changes the shares alike at any price, so it is given 1 and needs no close.
    """
    action = cited.fact
    if treatment.type_of(action) in SPLITS:
        return ONE
    close = required_price(treatment, action.security, action.ex_date - DAY)
    actions = treatment.actions_of(action.security, close.day, action.ex_date)
    return _carried(treatment, close, actions[: actions.index(cited)], action.ex_date)[0]


def price_on(treatment: Treatment, security: str, day: date, through: date | None = None) -> Decimal:
    """A security's last price by a day, adjusted for its actions through that day or a later one."""
    return carry(treatment, required_price(treatment, security, day), through or day)[0]


def adjusted(treatment: Treatment, line: Line, cited: Cited[Action], member: Member | None = None) -> Line:
    """A line after an action, in its ex-date's currency and at the rates of the calculation day before."""
    action, eve = cited.fact, cited.fact.ex_date - DAY
    if action.currency or action.other:
        eve = treatment.facts.calendar(treatment.rules.calendar).on_or_before(eve)
    if treatment.quoted_on:
        treatment = evolve(treatment, quoted_on=None)
    return treatment.adjust(line, cited, eve, tendered_from(treatment, cited, member))


def carried_shares(
    treatment: Treatment, security: str, shares: Decimal, after: date, through: date, whole: bool = False
) -> Decimal:
    """What a number of shares becomes through the actions that go ex after one day and through another.

    A tender takes its share of a holding. If `shares` is the `whole` company, it takes the number tendered.
    """
    for cited in treatment.actions_of(security, after, through):
        shares = _shares_after(treatment, shares, cited, whole)
    return shares


def _shares_after(treatment: Treatment, shares: Decimal, cited: Cited[Action], whole: bool) -> Decimal:
    """Rights in the money count as taken up. The company issues those shares even if an index sells them."""
    action, rules = cited.fact, treatment.rules
    if treatment.type_of(action) not in SHARE_CHANGING or not shares:
        return shares
    if action.type == "self_tender" and rules.actions.self_tender == "ignore":
        return shares
    if action.type == "self_tender" and whole and term(action.shares) < shares:
        return shares - term(action.shares)
    price = price_before(treatment, cited)
    if rules.actions.rights != "take_up":
        treatment = evolve(treatment, rules=evolve(rules, actions=evolve(rules.actions, rights="take_up")))
    return adjusted(treatment, Line(price, shares), cited).shares


def outstanding(
    treatment: Treatment, security: str, day: date, by_terms: bool = False, seen: tuple[str, ...] = ()
) -> Shares | None:
    """A company's shares outstanding on a day: its last count as carried, or else what its founding gave.

    `by_terms` sets aside a count of `day` itself. `seen` are the acquirers that wait on the answer.
    """
    facts = treatment.facts
    founded = next((c.fact.ex_date for c in origins(facts, security) if c.fact.ex_date <= day), None)
    if not (by_terms and founded == day) and (count := facts.share_count(security, day - DAY * by_terms)):
        return carried_count(treatment, count, day, seen)
    if not founded:
        return None
    shares = Shares(ZERO, date.min, ())
    for cited in origins(facts, security):
        shares = _with_issue(shares, cited, issued(treatment, cited.fact, security, (*seen, security)))
    return _since(treatment, security, shares, founded, day, seen) if shares.number else None


def carried_count(
    treatment: Treatment, count: Cited[ShareCount], day: date, seen: tuple[str, ...] = ()
) -> Shares:
    """A recorded count on a later day, after the company's changes of capital and its mergers for stock.

    A company of 1,000 shares that pays 1 for every 2 of a target's 400 then has 1,200. A count is true on
    its own date, and one from before the company was founded is already that of the new company.
    """
    position, row = count
    founded = (c.fact.ex_date for c in origins(treatment.facts, row.security) if c.fact.ex_date <= day)
    shares = Shares(row.shares, max([row.day, *founded]), (position,))
    return _since(treatment, row.security, shares, row.day, day, seen) if row.day < day else shares


def _since(
    treatment: Treatment, security: str, shares: Shares, after: date, day: date, seen: tuple[str, ...]
) -> Shares:
    facts = treatment.facts
    own = [
        cited
        for cited in facts.actions_of(security, after, day)
        if treatment.type_of(cited.fact) in SHARE_CHANGING
    ]
    deals = [
        c
        for c in takeovers(facts, security)
        if after < c.fact.ex_date <= day and c not in origins(facts, security)
    ]
    for cited in in_turn(treatment.rules, in_nightly_order([*own, *deals])):
        if cited in deals:
            shares = _with_issue(shares, cited, issued(treatment, cited.fact, security, (*seen, security)))
        elif (number := _shares_after(treatment, shares.number, cited, whole=True)) != shares.number:
            shares = shares._replace(number=number, events=(*shares.events, cited.position))
    return shares


def _with_issue(shares: Shares, cited: Cited[Action], new: Shares | None) -> Shares:
    if not new:
        return shares._replace(lacks=(*shares.lacks, cited.fact))
    number, counted_on = shares.number + new.number, max(shares.counted_on, new.counted_on)
    return Shares(number, counted_on, (*shares.events, cited.position, *new.events), True, shares.lacks)


def issued(treatment: Treatment, action: Action, line: str, seen: tuple[str, ...] = ()) -> Shares | None:
    """The shares that a merger or a spin-off hands out in all, as `line` counts them, if that is known.

    A spin-off's terms count the parent's shares of the day before, and a merger's those of its ex-date. Say
    they give 100 ordinary shares of a company that has 500, or 100 receipts. That is 20 more receipts.
    """
    (held, received), merges, eve = ratio(action), action.type == "merger", action.ex_date - DAY
    with suppress(CalculationError):
        own = action.security not in seen and outstanding(
            treatment, action.security, action.ex_date if merges else eve, merges, seen
        )
        if own and line == action.other:
            return own._replace(number=own.number * received / held)
        if (
            own
            and (ours := outstanding(treatment, line, eve))
            and (theirs := outstanding(treatment, action.other, eve))
        ):
            return own._replace(number=own.number * received / held * ours.number / theirs.number)
    return None


def tendered_from(treatment: Treatment, cited: Cited[Action], member: Member | None) -> Decimal | None:
    """The shares outstanding from which a self tender buys: the index's own count, or else the company's.

    The answer is None for any other action, for a tender that the rulebook ignores, and if no count is known.
    """
    action, eve = cited.fact, cited.fact.ex_date - DAY
    if action.type != "self_tender" or treatment.rules.actions.self_tender == "ignore":
        return None
    if member and not member.notional:
        if not member.count:
            return member.shares
        count = carried_shares(treatment, action.security, member.count.shares, member.count.day, eve, True)
    elif recorded := outstanding(treatment, action.security, eve):
        count = recorded.number
    else:
        return None
    same_day = treatment.actions_of(action.security, eve, action.ex_date)
    for earlier in same_day[: same_day.index(cited)]:
        count = _shares_after(treatment, count, earlier, whole=True)
    return count


def common_price(treatment: Treatment, security: str, price: Decimal, day: date, through: date) -> Decimal:
    """A series' price for a security, as the series that takes the least of its dividends has it.

    Say a share closed at 10, and has since gone ex a dividend of 1. A gross series has it at 9, but beside a
    price series the answer is 10.
    """
    facts, kinds = treatment.facts, ("price", "gross", "net")
    returns = min((series.priced_as for series in treatment.rules.series), key=kinds.index)
    if returns == treatment.series.priced_as or treatment.rules.method != "divisor":
        return price
    close = facts.last_close(security, day)
    taxed = DIVIDENDS | {"other_security_dividend"} if treatment.rules.taxes.other_shares else DIVIDENDS
    if not close or not any(a.type in taxed for _, a in facts.actions_of(security, close.fact.day, through)):
        return price
    leading = evolve(treatment, series=evolve(treatment.series, returns=returns, reinvest=None))
    own, common = (carry(one, close.fact, through)[0] for one in (treatment, leading))
    return common if price == own else price * common / own
