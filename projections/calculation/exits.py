"""Delistings, insolvencies and nationalisations, and the order in which one night's members leave."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

from attrs import evolve

from ledger.events.actions import COMBINATIONS, EXITS, SPLITS, Action
from projections.arithmetic import ONE
from projections.calculation import mergers, spin_offs
from projections.calculation.night import Night
from projections.calculation.replacements import remove
from projections.calculation.state import Cause
from projections.companies import formulas
from projections.companies.carry import adjusted, carried_shares, price_before
from projections.companies.deals import in_order
from projections.companies.departures import freezes_price, is_overruled
from projections.companies.formulas import Line
from projections.companies.treatments import ratio
from projections.facts import Cited


def apply(night: Night, leaving: Sequence[Cited[Action]]) -> None:
    """Carry out a night's exits: first the write-downs, then the mergers, then the removals.

    Every loss is borne before any member leaves, so that no result depends on the securities' names.
    """
    removals, deals = [], []
    for cited in sorted(leaving, key=lambda cited: cited.fact.type == "delisting"):
        action = cited.fact
        if action.type == "merger" and action.security in night.book.deleted_early:
            mergers.succeed_late(night, cited)
        if action.type == "insolvency" and night.rules.actions.insolvency == "market_or_zero":
            _thaw(night, cited)
        if not night.is_live(action.security):
            if action.security in night.book.members and action.ex_date <= night.day:
                night.record(
                    night.cause(cited)._replace(note="no adjustment: the price is frozen"), action.security
                )
            continue
        spin_offs.price_new_lines(night, action.security, action.other)
        if action.type == "merger":
            write_down(night, night.cause(cited), action.security, _exit_price(night, action))
            deals.append(cited)
        elif not _stays(night, cited):
            write_down(night, night.cause(cited), action.security, _exit_price(night, action))
            removals.append(cited)
    if night.rules.actions.new_company == "join":
        mergers.bring_in_new_companies(night, deals)
    for cited in in_order(deals):
        if night.is_live(cited.fact.security):
            mergers.apply(night, cited)
    # The smallest goes first, so that a replacement stands in for the largest.
    removals.sort(key=lambda cited: (night.value_of(cited.fact.security), cited.fact.security))
    for cited in removals:
        if night.is_live(cited.fact.security):
            remove(night, night.cause(cited), cited.fact.security)


def settle_dropped(night: Night, tonight: Sequence[Cited[Action]], dropped: Collection[str]) -> set[str]:
    """Write down to its exit price each member that a basket drops on the night of its exit.

    The result names the members that were given such a price.
    """
    settled = set()
    for cited in sorted(tonight, key=lambda cited: cited.fact.type == "delisting"):
        action, security = cited.fact, cited.fact.security
        if security not in dropped or action.type not in EXITS or not night.is_live(security):
            continue
        if (price := _exit_price(night, action)) is not None and (
            action.type == "merger" or not _stays(night, cited)
        ):
            # The exit price is per share after tonight's changes of capital, but the basket precedes them.
            each = carried_shares(night.treatment, security, ONE, night.previous, night.day)
            write_down(night, night.cause(cited), security, price * each)
            settled.add(security)
    return settled


def _exit_price(night: Night, action: Action) -> Decimal | None:
    """The price that an exit's terms give, in the listing currency, or None to leave at the last close."""
    if action.type == "merger":
        return mergers.price_by_terms(night, action)
    return None if action.price is None else night.treatment.local(action.price, action, night.previous)


def _thaw(night: Night, cited: Cited[Action]) -> None:
    """Let a frozen member follow its market again, with the changes of capital that it missed meanwhile."""
    security, book = cited.fact.security, night.book
    if not book.is_frozen(security) or is_overruled(night.facts, night.rules.id, cited.fact):
        return
    member, price = book.members[security], night.price(security)
    freezes = [
        a.ex_date
        for _, a in night.facts.actions_of(security, date.min, night.day)
        if freezes_price(night.rules, a)
    ]
    since = next((day for day in freezes if day > member.since), max(freezes, default=night.day))
    del book.fixed[security]
    book.last_prices.pop(security, None)
    each = ONE
    for missed in night.facts.actions_of(security, since, night.day):
        if night.treatment.type_of(missed.fact) in SPLITS:
            each = night.treatment.adjust(Line(ONE, each), missed, night.previous).shares
        elif missed.fact.type == "return_of_capital":
            each = formulas.split(Line(ONE, each), ratio(missed.fact)).shares
        elif missed.fact.type == "rights" and (
            missed.fact.price == 0 or night.treatment.reinvests(missed.fact)
        ):
            before = Line(price_before(night.treatment, missed), each)
            each = night.treatment.held(before, adjusted(night.treatment, before, missed), missed.fact).shares
        elif missed.fact.type in COMBINATIONS:
            each = formulas.pay_in_stock(Line(ONE, each), ratio(missed.fact)).shares
    if each != ONE:
        cause = night.cause(cited)._replace(note="with the splits that it missed while frozen")
        night.through_divisor(cause, security, evolve(member, shares=member.shares * each), price / each)


def _stays(night: Night, cited: Cited[Action]) -> bool:
    """Whether a member stays in spite of its exit: kept, held as insolvent, or frozen. If so, book that."""
    action, cause = cited.fact, night.cause(cited)
    security, insolvent, treatments = action.security, night.book.insolvent, night.rules.actions
    if is_overruled(night.facts, night.rules.id, action):
        night.record(cause._replace(note="no adjustment: kept by the committee"), security)
    elif security in insolvent or (action.type == "insolvency" and treatments.insolvency == "market_or_zero"):
        insolvent.setdefault(security, cause.event)
        note = "insolvent: at the market price, or zero on a day without one"
        night.record(cause._replace(note=note), security)
    elif action.type != "insolvency" and treatments.delisting == "freeze":
        night.freeze(cause, action)
    else:
        return False
    return True


def meet_bid(night: Night, cited: Cited[Action]) -> None:
    """Freeze the target of a takeover bid that leaves it listed, or note that the rulebook ignores bids."""
    action, cause = cited.fact, night.cause(cited)
    if not night.is_live(action.security) or action.security in night.book.insolvent:
        return
    if night.rules.actions.takeover_bid == "freeze":
        spin_offs.price_new_lines(night, action.security)
        night.freeze(cause, action)
    else:
        night.record(cause._replace(note="no adjustment: left out by the rulebook"), action.security)


def emerge(night: Night, cited: Cited[Action]) -> None:
    """Treat a member as solvent again, so that a day without a close no longer prices it at zero."""
    if (security := cited.fact.security) in night.book.insolvent:
        del night.book.insolvent[security]
        night.record(Cause("emergence", cited.position, "no longer insolvent", "insolvency"), security)


def write_down(night: Night, cause: Cause, security: str, price: Decimal | None) -> None:
    """Set a leaving member to its exit price, if it has one. The index bears the difference from the close.

    A price of 0 means worthless, and becomes the rulebook's `worthless_price` if it has one, such as 0.01.
    """
    if price is not None and (price := price or night.rules.actions.worthless_price) != night.price(security):
        night.write_down(Cause("write_down", cause.event, f"for the {cause.name}"), security, price)
