"""Delistings, insolvencies and nationalisations, and the order in which one night's members leave."""

from collections.abc import Collection, Sequence
from decimal import Decimal

from ledger.events.actions import EXITS, Action
from projections.arithmetic import ONE
from projections.calculation import mergers, spin_offs
from projections.calculation.night import Night
from projections.calculation.replacements import replace_if_short
from projections.calculation.state import Cause
from projections.companies.carry import carried_shares
from projections.companies.departures import is_overruled
from projections.facts import Cited


def apply(night: Night, leaving: Sequence[Cited[Action]]) -> None:
    """Every loss is borne before anybody leaves, so that no result depends on the securities' names."""
    removals, deals = [], []
    for cited in sorted(leaving, key=lambda cited: cited.fact.type == "delisting"):
        action = cited.fact
        if not night.is_live(action.security):
            continue
        spin_offs.price_new_lines(night, action.security, action.other)
        if action.type == "merger":
            deals.append(cited)
        elif not _stays(night, action, night.cause(cited)):
            write_down(night, night.cause(cited), action.security, _exit_price(night, action))
            removals.append(cited)
    if night.rules.actions.new_company == "join":
        mergers.bring_in_new_companies(night, deals)
    for cited in mergers.in_order(deals):
        if night.is_live(cited.fact.security):
            mergers.apply(night, cited)
    # The smallest goes first, so that a replacement stands in for the largest.
    for cited in sorted(
        removals, key=lambda cited: (night.value_of(cited.fact.security), cited.fact.security)
    ):
        if night.is_live(cited.fact.security):
            remove(night, night.cause(cited), cited.fact.security)


def settle_dropped(night: Night, tonight: Sequence[Cited[Action]], dropped: Collection[str]) -> set[str]:
    """Write down the members that a basket drops on the night of their exit, and name them."""
    settled = set()
    for cited in sorted(tonight, key=lambda cited: cited.fact.type == "delisting"):
        action, security = cited.fact, cited.fact.security
        if security not in dropped or action.type not in EXITS - {"merger"} or not night.is_live(security):
            continue
        if (price := _exit_price(night, action)) is not None and not _stays(
            night, action, night.cause(cited)
        ):
            # The price is for a share after tonight's changes of capital, which the basket comes before.
            each = carried_shares(night.treatment, security, ONE, night.previous, night.day)
            write_down(night, night.cause(cited), security, price * each)
            settled.add(security)
    return settled


def _exit_price(night: Night, action: Action) -> Decimal | None:
    return None if action.price is None else night.treatment.local(action.price, action, night.previous)


def _stays(night: Night, action: Action, cause: Cause) -> bool:
    """Book an exit that leaves the member in the index for now."""
    security, insolvent, treatments = action.security, night.book.insolvent, night.rules.actions
    if is_overruled(night.facts, night.rules.id, action):
        night.record(cause._replace(note="no adjustment: kept by the committee"), security)
    elif security in insolvent or (action.type == "insolvency" and treatments.insolvency == "market_or_zero"):
        insolvent.setdefault(security, cause.event)
        night.record(
            cause._replace(note="insolvent: at the market price, or zero on a day without one"), security
        )
    elif action.type != "insolvency" and treatments.delisting == "freeze":
        night.freeze(cause, action)
    else:
        return False
    return True


def meet_bid(night: Night, cited: Cited[Action]) -> None:
    """A takeover bid that leaves the company listed."""
    action, cause = cited.fact, night.cause(cited)
    if not night.is_live(action.security) or action.security in night.book.insolvent:
        return
    if night.rules.actions.takeover_bid == "freeze":
        spin_offs.price_new_lines(night, action.security)
        night.freeze(cause, action)
    else:
        night.record(cause._replace(note="no adjustment: left out by the rulebook"), action.security)


def emerge(night: Night, cited: Cited[Action]) -> None:
    if (security := cited.fact.security) in night.book.insolvent:
        del night.book.insolvent[security]
        night.record(Cause("emergence", cited.position, "no longer insolvent", "insolvency"), security)


def write_down(night: Night, cause: Cause, security: str, price: Decimal | None) -> None:
    """The index bears the difference from the last close. A price of zero means worthless."""
    if price is not None and (price := price or night.rules.actions.worthless_price) != night.price(security):
        night.write_down(Cause("write_down", cause.event, f"for the {cause.name}"), security, price)


def remove(night: Night, cause: Cause, security: str) -> None:
    replace_if_short(night, cause, night.value_of(security))
    night.through_divisor(cause, security, None, night.price(security))
