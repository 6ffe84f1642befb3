"""Starts a book with what its index had in flight: as an opening state gives it, or as the facts show it."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import pairwise

from attrs import evolve

from ledger.errors import CalculationError
from ledger.events.actions import DISTRIBUTIONS, Action
from ledger.events.composition import Basket
from ledger.events.market import Close, SecurityFact
from ledger.events.opening import ItemType, OpeningItem
from ledger.events.sessions import LOOKAHEAD
from ledger.wording import command
from projections.arithmetic import ONE, ZERO
from projections.calculation.night import Night
from projections.calculation.state import Cause, Estimate, SpunOff
from projections.companies import notice
from projections.companies.ancestry import is_founding
from projections.companies.carry import carried_shares
from projections.companies.departures import exits_by, freezes_price
from projections.companies.member import Count, Issue, Member
from projections.companies.treatments import term
from projections.facts import Cited
from projections.facts.calendars import DAY, RecordEndsError, month_start
from projections.facts.closes import round_price

Items = dict[str, list[Cited[OpeningItem]]]
"""One series' items, by security."""
_LINES = ("line", "notional_line")
_OF_OUTSIDERS = ("estimate", "disruption", "incumbent", "unlisted")
"""The types of item that say nothing of a member's line, and can name a company that has left."""


def items_of(night: Night, basket: Basket) -> Items:
    """The recorded items of one series. A member that has none gets those that its actions show."""
    stated, ticker = {}, night.treatment.series.ticker
    for cited in night.facts.on(OpeningItem, night.day, basket.index).values():
        if cited.fact.series in ("", ticker):  # A series' own item sorts after the one for all series.
            stated[cited.fact.key[:-1]] = cited
    items: Items = {}
    for cited in stated.values():
        items.setdefault(cited.fact.security, []).append(cited)
    listed = {line.security for line in basket.held}
    for security, own in items.items():
        kinds = {item.type for _, item in own}.difference(_OF_OUTSIDERS)
        if kinds and security not in listed and "deleted_early" not in kinds:
            raise CalculationError(
                f"The opening state (event {own[0].position}) has a row for {security}, which is not in the "
                f"starting basket of {basket.index}.",
                "Add it to that basket, or withdraw the row with",
                command("correct", "opening", "FILE", "--retract", reason=True),
            )
    for cited in _shown_by_actions(night, basket, listed):
        if all(item.type in _OF_OUTSIDERS for _, item in items.get(cited.fact.security, ())):
            items.setdefault(cited.fact.security, []).append(cited)
    return items


def _shown_by_actions(night: Night, basket: Basket, listed: set[str]) -> Iterator[Cited[OpeningItem]]:
    """The members that have exited and stay under the rulebook, and the spun-off lines that are on trial."""
    facts, rules, day = night.facts, night.rules, night.day
    for security, (position, action) in exits_by(facts, rules, listed, day, day).items():
        ends = [a for _, a in facts.actions_of(security, action.ex_date - DAY, day) if a.type == "insolvency"]
        if ends and rules.actions.insolvency == "market_or_zero":
            if security in facts.closes(day) or basket.lines[0].weight is None:
                yield Cited(position, OpeningItem(day, rules.id, "insolvent", security))
        elif freezes_price(rules, action) and (close := facts.last_close(security, action.ex_date)):
            price = round_price(close.fact.close, rules.rounding.price)
            yield Cited(position, OpeningItem(day, rules.id, "frozen", security, price=price))
    for cited in (
        facts.actions(day - LOOKAHEAD, day)
        if rules.actions.spin_off == "new_line" and rules.method != "price"
        else ()
    ):
        action = cited.fact
        if (
            action.type in DISTRIBUTIONS
            and {action.security, action.other} <= listed
            and is_founding(facts, action)
        ):
            days = sum(action.other in facts.closes(one) for one in facts.days(Close, action.ex_date, day))
            if days <= (rules.actions.spin_off_days or 0) and (
                days or action.price or facts.last_close(action.other, day)
            ):
                indicative = (
                    None
                    if days
                    else night.treatment.distributed_price(cited, day, night.currency(action.other))
                )
                item = OpeningItem(
                    day, rules.id, "spun_off", action.other, other=action.security, ex_date=action.ex_date
                )
                yield Cited(cited.position, evolve(item, price=indicative, days=Decimal(days)))


def hold_over(night: Night, items: Items) -> set[str]:
    """Put in the prices that stand in for closes, and name the members that stay whatever their exits."""
    book, state, staying = night.book, night.state, set()
    for security, own in items.items():
        kinds = {cited.fact.type: cited for cited in own if cited.fact.type not in _OF_OUTSIDERS}
        if not kinds or "deleted_early" in kinds:
            continue
        staying.add(security)
        close = night.facts.last_close(security, night.day)
        if not (priced := _stand_in(kinds, close.fact.day if close else date.min)):
            continue
        state.set_close(
            security, round_price(close.fact.close, night.rules.rounding.price) if close else ZERO
        )
        if not close or close.fact.day < night.day:
            state.carried[security] = close.fact.day if close else date.min
        (position, item), book.members[security] = priced, night.notional(security, ONE)
        price = (
            ZERO if item.type == "insolvent" or (item.type == "spun_off" and not item.price) else item.price
        )
        book.set_price(
            security,
            state.closes[security] if price is None else price,
            Cause("opening", position, item.type.replace("_", " ")),
        )
    return staying


def _stand_in(kinds: dict[ItemType, Cited[OpeningItem]], last_close: date) -> Cited[OpeningItem] | None:
    """The item that gives a member's price, if its last close does not."""
    if found := kinds.get("price") or kinds.get("frozen"):
        return found
    if (found := kinds.get("insolvent")) and last_close < found.fact.day:
        return found
    return (
        found if (found := kinds.get("spun_off")) and last_close < (found.fact.ex_date or date.min) else None
    )


def restore(night: Night, items: Items) -> None:
    """Lay the items over a book that has just been filled from its starting basket."""
    book = night.book
    _await_counts(night, {name for name, own in items.items() if any(one.type in _LINES for _, one in own)})
    for security, own in items.items():
        if security in book.members:
            plain, book.members[security] = book.members[security], _line(book.members[security], own)
            if changed := book.members[security].terms_changed_from(plain):
                book.term_events[security] = dict.fromkeys(changed, own[0].position)
        for position, item in own:
            _restore(night, position, item, own)


def _restore(night: Night, position: int, item: OpeningItem, own: list[Cited[OpeningItem]]) -> None:
    book, security, ex_date = night.book, item.security, item.ex_date or item.day
    match item.type:
        case "frozen":
            book.fixed[security] = date.max
        case "price" if item.since:
            book.fixed.setdefault(security, item.since)
        case "insolvent":
            book.insolvent[security] = position
        case "spun_off":
            recorded = (
                c
                for c in night.facts.actions_of(item.other, ex_date - DAY, ex_date)
                if c.fact.other == security
            )
            event, action = next(recorded, Cited(position, Action(ex_date, item.other, "spin_off")))
            is_priced, days = bool(night.price(security)), int(item.days or 0)
            book.spun_off[security] = SpunOff(
                item.other, ex_date, event, item.price or ZERO, is_priced, days, action.type
            )
            if night.rules.actions.spin_off_days and all(one.type not in _LINES for _, one in own):
                book.arrivals[security] = ex_date
        case "arrival":
            book.arrivals[security] = ex_date
        case "deleted_early":
            line = _line(Member(night.currency(security), ZERO, item.day), own)
            book.deleted_early[security] = line, term(item.amount)
        case "estimate":
            converted_on = item.since or night.facts.calendar(night.rules.calendar).on_or_before(
                ex_date - DAY
            )
            currency = item.currency or night.facts.currency(security, ex_date)
            book.estimates.append(
                Estimate(security, ex_date, converted_on, term(item.amount), currency, term(item.points), ())
            )
        case "disruption":
            night.state.disrupted_days = int(item.days or 0)


def _line(member: Member, own: list[Cited[OpeningItem]]) -> Member:
    for _, item in own:
        if item.type in _LINES:
            given = {name: getattr(item, name) for name in ("since", "shares", "free_float", "cap_factor")}
            member = evolve(
                member, notional=item.type != "line", **{k: v for k, v in given.items() if v is not None}
            )
        elif item.type == "decided_float":
            member = evolve(member, float_decided=item.since)
        elif item.type == "basket_float":
            member = evolve(member, basket_float=item.free_float)
        elif item.counted_on:
            count = Count(item.counted_on, term(item.shares), term(item.free_float))
            if item.ex_date and item.since:
                member = evolve(
                    member, issued=(*member.issued, Issue(item.other, item.ex_date, count, item.since))
                )
            else:
                member = evolve(member, count=count)
    return member


def _await_counts(night: Night, stated: set[str]) -> None:
    """Leave a change in shares that is not yet due to come, where the basket still has the count before it.

    Say a count rose from 100 to 150 last week, and applies next month. A line of 100 then takes it, and one
    of 150 already has it.
    """
    facts, rules, day, members = night.facts, night.rules, night.day, night.book.members
    coming: list[SecurityFact] = []
    with suppress(RecordEndsError):
        for first, last in pairwise([day, *(month_start(day, months) + 14 * DAY for months in (1, 2))]):
            coming += (fact for fact in notice.due(facts, rules, first, last, members) if fact.day <= day)
    for fact in sorted(coming, key=lambda fact: fact.day, reverse=True):
        if (member := members.get(fact.security)) and not member.notional and fact.security not in stated:
            if earlier := night.companies[fact.security].shares(eve := fact.day - DAY):
                before = carried_shares(night.treatment, fact.security, earlier.number, eve, day, whole=True)
                lacks_it = abs(member.shares / before - 1) <= rules.share_changes.threshold
            else:
                lacks_it = bool(getattr(fact, "announced", None))
            if lacks_it:
                members[fact.security] = evolve(member, since=min(member.since, eve))
