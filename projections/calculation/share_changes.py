"""Changes of share count and free float between reviews."""

from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal

from attrs import evolve

from ledger.events.actions import Action
from ledger.events.market import ShareCount
from ledger.rulebook.schema import Rulebook, ShareChanges
from projections.arithmetic import rounded
from projections.calculation.night import Night
from projections.calculation.spin_offs import price_new_lines
from projections.calculation.state import Cause
from projections.companies.carry import carried_count, carried_issues, company_count, recorded_count
from projections.companies.member import Count
from projections.companies.treatments import shown
from projections.facts import Cited, Facts
from projections.facts.calendars import DAY

_LATEST_NOTICE = timedelta(days=183)
"""How long after its date a count can still fall due."""


def due(facts: Facts, rules: Rulebook, previous: date, day: date) -> list[Cited[ShareCount]]:
    """Each security's latest share count that falls due between two calculation days, whatever its size."""
    timing = rules.share_changes.timing
    if timing == "review" or rules.method != "divisor":
        return []
    counts = (_next_month if timing == "next_month" else _after_notice)(facts, rules, previous, day)
    return list({cited.fact.security: cited for cited in counts}.values())


def _after_notice(facts: Facts, rules: Rulebook, previous: date, day: date) -> list[Cited[ShareCount]]:
    """The counts that apply at the close of their date, or of the last day of notice if that is later.

    Notice starts on the announcement, or else on the count's date. With two business days, a count dated
    Monday applies at Wednesday's close, or at Monday's if it was announced by the Thursday before.
    """
    business, counts = facts.business_days(rules), []
    for counted in facts.days(ShareCount, previous - _LATEST_NOTICE, day - DAY):
        for announced, group in _by_announcement(facts, counted).items():
            close = max(counted, business.shift(announced or counted, rules.share_changes.notice_days))
            counts += group if previous <= close < day else []
    return counts


def _by_announcement(facts: Facts, day: date) -> dict[date | None, list[Cited[ShareCount]]]:
    def grouped() -> dict[date | None, list[Cited[ShareCount]]]:
        groups: dict[date | None, list[Cited[ShareCount]]] = {}
        for cited in facts.on(ShareCount, day).values():
            groups.setdefault(cited.fact.announced, []).append(cited)
        return groups

    return facts.log.derive("notices", facts.positions(ShareCount, day), grouped)


def _next_month(facts: Facts, rules: Rulebook, previous: date, day: date) -> list[Cited[ShareCount]]:
    """The counts that apply on the first calculation day of the month after their date, given enough notice.

    With three business days of notice, a count dated 20 March applies on April's first calculation day. If it
    is announced only two business days before that day, it waits for May's.
    """
    if (month := day.replace(day=1)) <= previous:
        return []
    business, last_month = facts.business_days(rules), previous.replace(day=1)
    last_turn, turn = map(facts.calendar(rules.calendar).on_or_after, (last_month, month))
    counts = []
    for cited in facts.between(ShareCount, last_month - _LATEST_NOTICE, month - DAY):
        announced = cited.fact.announced
        ready = business.shift(announced, rules.share_changes.notice_days) if announced else date.min
        if ready <= turn <= day and (cited.fact.day >= last_month or ready > last_turn):
            counts.append(cited)
    return counts


def apply(night: Night, cited: Cited[ShareCount], whatever_its_size: bool = False) -> None:
    """Bring a member up to a share count, through the divisor, if the change passes the threshold.

    A member whose shares came from a weight or a deal is scaled by the change in the company's float-adjusted
    count: a rise from 1,000,000 to 1,200,000 turns 500 shares into 600. Shares that were issued in a merger
    after the count's date are left out of the test, and added back afterwards.
    """
    row, treatment = cited.fact, night.treatment
    security = row.security
    if not night.is_live(security) or row.day <= (member := night.book.members[security]).since:
        return
    if member.notional and not member.count:
        first = recorded_count(treatment, security, row.day)
        night.book.members[security] = evolve(member, count=first, since=row.day)
        return
    lacking = tuple(issue for issue in member.issued if row.day < issue.ex_date)
    issued = carried_issues(treatment, security, lacking, night.day)
    free_float = member.company_float
    old = Count(night.day, company_count(treatment, security, member, night.day), free_float)
    if row.free_float is not None and not member.float_decided:
        free_float = rounded(row.free_float, night.rules.rounding.free_float)
    counted = Count(night.day, carried_count(treatment, row, night.day), free_float)
    changes = night.rules.share_changes
    sizes = (_size(changes, count) for count in (evolve(old, shares=old.shares - issued), counted))
    if not (whatever_its_size or is_large(changes, *sizes)):
        return
    new = evolve(counted, shares=counted.shares + issued)
    changed = evolve(member, since=row.day, issued=lacking)
    if member.notional:
        changed = evolve(changed, shares=member.shares * new.float_shares / old.float_shares, count=new)
    elif lacking:
        shares = member.shares + new.shares - old.shares
        changed = evolve(changed, shares=shares, free_float=free_float, count=new)
    else:
        changed = evolve(changed, shares=new.shares, free_float=free_float, count=None)
    if new == old and changed.shares == member.shares:
        return
    notes = []
    if member.count and new.shares != old.shares:
        notes.append(f"shares outstanding {shown(old.shares)} to {shown(new.shares)}")
    if new.free_float != old.free_float:
        notes.append(f"free float {old.free_float} to {new.free_float}")
    cause = Cause("share_change", cited.position, "; ".join(notes))
    price_new_lines(night, security)
    night.through_divisor(cause, security, changed, night.price(security))


def apply_for_mergers(night: Night, actions: Iterable[Cited[Action]]) -> None:
    """Apply each acquirer's count that is dated on its merger's ex-date, however small the change."""
    for cited in _at_mergers(night, actions):
        apply(night, cited, whatever_its_size=True)


def apply_again(night: Night, weight_date: date) -> None:
    """Apply the counts that have fallen due since a basket's weight date, which its shares therefore lack."""
    merged = _at_mergers(night, night.facts.actions(weight_date, night.previous))
    counts = [*merged, *due(night.facts, night.rules, weight_date, night.previous)]
    for cited in sorted(counts, key=lambda cited: cited.fact.day):
        apply(night, cited, whatever_its_size=cited in merged)


def _at_mergers(night: Night, actions: Iterable[Cited[Action]]) -> list[Cited[ShareCount]]:
    """Each acquirer's count that is dated on its merger's ex-date, if the rulebook applies those at once."""
    if not night.rules.share_changes.at_merger or night.rules.method != "divisor":
        return []
    mergers = (action for _, action in actions if action.type == "merger")
    counts = (night.facts.on(ShareCount, merger.ex_date).get((merger.other,)) for merger in mergers)
    return list(filter(None, counts))


def _size(changes: ShareChanges, count: Count) -> Decimal:
    return count.float_shares if changes.measure == "float_shares" else count.shares


def is_large(changes: ShareChanges, old: Decimal, new: Decimal) -> bool:
    """Whether a change passes the rulebook's threshold.

    At 5%, a change from 100 to 106 passes and one to 105 does not. A fall to exactly 95 passes only if the
    rulebook sets `fall_at_threshold`.
    """
    # Rounded, so that a change of exactly the threshold stays exact after a split into thirds.
    change = rounded(new / old - 1, 12) if old else Decimal(bool(new))
    return abs(change) > changes.threshold or (changes.fall_at_threshold and -change == changes.threshold)
