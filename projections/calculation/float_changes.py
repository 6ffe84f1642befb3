"""Falls in free float that holders or a foreign limit cause between reviews."""

from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from functools import cache, partial

from attrs import evolve

from ledger.events.candidates import ForeignLimit, HolderBlock
from ledger.events.market import SecurityFact
from ledger.rulebook.schema import Rulebook
from projections.arithmetic import rounded
from projections.calculation.night import Night
from projections.calculation.share_changes import is_large
from projections.calculation.spin_offs import price_new_lines
from projections.calculation.state import Cause
from projections.companies.free_float import Floats
from projections.facts import Cited, Facts
from projections.facts.calendars import DAY


def due(facts: Facts, rules: Rulebook, previous: date, day: date) -> list[Cited[SecurityFact]]:
    """Each security's latest holder block or foreign limit whose notice ends between two calculation days.

    Notice starts on the fact's date. With two business days, a block dated Monday is due at Wednesday's
    close.
    """
    changes = rules.share_changes
    if (changes.timing, changes.measure, rules.method) != ("after_notice", "float_shares", "divisor"):
        return []
    earliest = previous - timedelta(weeks=changes.notice_days + 1)
    found: list[Cited[SecurityFact]] = []
    for kind in (HolderBlock, ForeignLimit):
        for dated in facts.days(kind, earliest, day - DAY):
            if previous <= facts.business_days(rules).shift(dated, changes.notice_days) < day:
                found += facts.on(kind, dated).values()
    return list({c.fact.security: c for c in sorted(found, key=lambda cited: cited.fact.day)}.values())


def apply(night: Night, changes: Iterable[Cited[SecurityFact]]) -> None:
    """Lower each member's float to what its holders and limit left on the date of the change.

    A member is passed over if its float, on that date or at the last close, is a supplied or a decided one.
    """
    floats = cache(partial(Floats, night.facts, night.rules))
    for position, change in changes:
        security = change.security
        if not night.is_live(security) or floats(night.previous).of(security).source != "holders":
            continue
        if (then := floats(change.day).of(security)).source == "holders":
            _lower(night, position, security, rounded(then.factor, night.rules.rounding.free_float))


def _lower(night: Night, position: int, security: str, new: Decimal) -> None:
    """Apply a fall in float if it passes the rulebook's threshold. A rise is ignored.

    A notional line is scaled instead: a fall from 0.8 to 0.6 turns 1,000 shares into 750.
    """
    member = night.book.members[security]
    if member.float_decided or (member.notional and not member.count):
        return
    if new >= (old := member.company_float) or not is_large(night.rules.share_changes, old, new):
        return
    count = member.count and evolve(member.count, free_float=new)
    if member.notional:
        changed = evolve(member, shares=member.shares * new / old, count=count)
    else:
        changed = evolve(member, free_float=new, count=count)
    price_new_lines(night, security)
    cause = Cause("share_change", position, f"free float {old} to {new}")
    night.through_divisor(cause, security, changed, night.price(security))
