"""Removes a member, and draws on the last selection list if that would leave too few."""

from decimal import Decimal

from projections.calculation.eligibility import float_factor
from projections.calculation.night import Night
from projections.calculation.state import Cause
from projections.companies.carry import carried_shares, recorded_count
from projections.companies.departures import exits_by
from projections.companies.member import Member


def remove(night: Night, cause: Cause, security: str) -> None:
    """Take a member out at its present price, through the divisor, and replace it if the index is short."""
    replace_if_short(night, cause, night.value_of(security))
    night.through_divisor(cause, security, None, night.price(security))


def replace_if_short(
    night: Night, cause: Cause, value: Decimal, by_float_value: bool = False, leaving: int = 1
) -> None:
    """Add the first reserve that is still listed, if the index would fall below its minimum of members.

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
    outsiders = [security for security in book.reserves if security not in book.members]
    left = exits_by(night.facts, night.rules, outsiders, night.previous, night.day) if outsiders else {}
    if (security := next((security for security in outsiders if security not in left), None)) is None:
        night.record(Cause("vacancy", cause.event, f"under {minimum} members, with no reserve to draw on"))
        return
    book.reserves = tuple(reserve for reserve in book.reserves if reserve != security)
    # These two causes precede the night's actions, which then reach the replacement in their turn.
    through = night.previous if cause.name in ("delete", "spin_off_exit") else night.day
    price = night.entry_price(security, through)
    member = night.sized(security, value, price)
    holds_counts = not all(held.notional for held in book.members.values())
    if by_float_value and holds_counts and (count := recorded_count(night.treatment, security, through)):
        shares = carried_shares(night.treatment, security, count.shares, count.day, through)
        member = Member(member.currency, shares, through, float_factor(night, security, through))
    night.through_divisor(Cause("replacement", cause.event), security, member, price)
