"""Removes a member, and draws on the latest selection list if that would leave too few."""

from decimal import Decimal

from ledger.events.composition import Basket
from ledger.events.sessions import LOOKAHEAD
from projections.calculation.night import Night
from projections.calculation.state import Cause
from projections.companies.ancestry import line_among
from projections.companies.departures import deleted, exits_by
from projections.companies.stakes import own_line
from projections.facts.calendars import DAY


def remove(night: Night, cause: Cause, security: str) -> None:
    """Take a member out at its present price, through the divisor, and replace it if the index is short."""
    replace_if_short(night, cause, night.common_value(security))
    night.through_divisor(cause, security, None, night.price(security))


def replace_if_short(
    night: Night, cause: Cause, value: Decimal, by_float_value: bool = False, leaving: int = 1
) -> None:
    """Add the best company on the selection list, if the index would fall below its minimum of members.

    The replacement is given the leaver's `value`. With `by_float_value` it comes in uncapped at its own share
    count and float, if it has a count and the index holds counts. `leaving` is the number of members that are
    still in the book but about to go.
    """
    book, minimum = night.book, night.rules.actions.minimum_members
    if minimum is None or len(book.members) - leaving >= minimum:
        return
    if not value and not by_float_value:
        night.record(Cause("vacancy", cause.event, f"under {minimum} members, with no weight to pass on"))
        return
    if not (security := _best_outsider(night)):
        night.record(Cause("vacancy", cause.event, f"under {minimum} members, with no reserve to draw on"))
        return
    book.reserves = tuple(reserve for reserve in book.reserves if reserve != security)
    price = night.entry_price(security)
    holds_counts = by_float_value and not all(held.notional for held in book.members.values())
    member = (
        own_line(night.companies[security], night.through, night.currency(security)) if holds_counts else None
    )
    night.through_divisor(
        Cause("replacement", cause.event), security, member or night.sized(security, value, price), price
    )


def _best_outsider(night: Night) -> str:
    """The first company that is still listed and not a member, on the list of the last review announced."""
    facts, rules, listed = night.facts, night.rules, list(night.book.reserves)
    for _, basket in facts.between(Basket, night.day + DAY, night.day + LOOKAHEAD, rules.id):
        if (review := basket.review) and review.announcement < night.day:
            out = deleted(facts, rules.id, review.selection, night.day)
            listed = [name for name in (*review.additions, *basket.reserves) if name not in out]
    members = night.book.members
    outsiders = [name for name in listed if line_among(facts, rules, name, members, night.day) not in members]
    left = exits_by(facts, rules, outsiders, night.previous, night.day) if outsiders else {}
    return next((security for security in outsiders if security not in left), "")
