"""Draws on the last selection list when a deletion would leave too few members."""

from decimal import Decimal

from projections.calculation.eligibility import float_factor
from projections.calculation.night import Night
from projections.calculation.state import Cause
from projections.companies.carry import carried_shares, recorded_count
from projections.companies.departures import exits_by
from projections.companies.member import Member


def replace_if_short(
    night: Night, cause: Cause, value: Decimal, by_float_value: bool = False, leaving: int = 1
) -> None:
    """At the leaver's `value`, or else uncapped. `leaving` members are still in the book, but about to go."""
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
    # These come before the night's actions, which will then reach the new member in their turn.
    through = night.previous if cause.name in ("delete", "spin_off_exit") else night.day
    price = night.entry_price(security, through)
    member = night.sized(security, value, price)
    holds_counts = not all(held.notional for held in book.members.values())
    if by_float_value and holds_counts and (count := recorded_count(night.treatment, security, through)):
        shares = carried_shares(night.treatment, security, count.shares, count.day, through)
        member = Member(member.currency, shares, through, float_factor(night, security, through))
    night.through_divisor(Cause("replacement", cause.event), security, member, price)
