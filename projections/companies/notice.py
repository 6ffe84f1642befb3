"""When a change in a company's count or float falls due in an index, between reviews."""

from collections.abc import Collection
from datetime import date, timedelta
from itertools import chain

from ledger.events.candidates import ForeignLimit, HolderBlock
from ledger.events.market import SecurityFact, ShareCount
from ledger.rulebook.schema import Rulebook
from projections.facts import Cited, Facts
from projections.facts.calendars import DAY, Calendar

_LATEST_NOTICE = timedelta(days=183)
"""How long after its date a count can still fall due."""
_LONGEST_HOLIDAY = timedelta(days=14)


def due(
    facts: Facts, rules: Rulebook, previous: date, day: date, members: Collection[str] = ()
) -> list[SecurityFact]:
    """The counts, holders and limits that fall due between two calculation days, the latest first.

    Holders and limits count where the rulebook tests float-adjusted shares after a notice, which starts on
    their date.
    """
    changes, found = rules.share_changes, list[SecurityFact]()
    if changes.timing == "review" or rules.method != "divisor":
        return []
    facts.business_days(rules).is_open(day)  # It stops the calculation if that calendar has ended.
    is_monthly = changes.timing == "next_month"
    counts = (
        _next_month(facts, rules, previous, day, members)
        if is_monthly
        else _after_notice(facts, rules, previous, day)
    )
    if (changes.timing, changes.measure) == ("after_notice", "float_shares"):
        for kind in (HolderBlock, ForeignLimit):
            for dated in facts.days(kind, previous - timedelta(weeks=changes.notice_days + 1), day - DAY):
                if previous <= facts.business_days(rules).later(dated, changes.notice_days) < day:
                    found += (fact for _, fact in facts.on(kind, dated).values())
    return sorted([*found, *(count for _, count in counts)], key=lambda fact: fact.day, reverse=True)


def _after_notice(facts: Facts, rules: Rulebook, previous: date, day: date) -> list[Cited[ShareCount]]:
    """The counts that apply at the close of their date, or of the last day of notice if that is later.

    Notice starts on the announcement, or else on the count's date. With two business days, a count dated
    Monday applies at Wednesday's close, or at Monday's if it was announced by the Thursday before.
    """
    counts = []
    closes = facts.answers.setdefault(
        (_after_notice, rules.business_days or rules.calendar, rules.share_changes), {}
    )
    for counted in facts.days(ShareCount, previous - _LATEST_NOTICE, day - DAY):
        if counted not in closes:
            closes[counted] = _by_close(facts, rules, counted)
        for close, group in closes[counted]:
            if previous <= close < day:
                counts += group
    return counts


def _by_close(facts: Facts, rules: Rulebook, day: date) -> list[tuple[date, list[Cited[ShareCount]]]]:
    """One day's counts, grouped by their announcement, with the close at which each group applies."""
    groups: dict[date | None, list[Cited[ShareCount]]] = {}
    for cited in facts.on(ShareCount, day).values():
        groups.setdefault(cited.fact.announced, []).append(cited)
    business, notice = facts.business_days(rules), rules.share_changes.notice_days
    return [(max(day, business.later(announced or day, notice)), own) for announced, own in groups.items()]


def _next_month(
    facts: Facts, rules: Rulebook, previous: date, day: date, members: Collection[str]
) -> list[Cited[ShareCount]]:
    """The counts that apply on the first day of the month after their date, given enough notice.

    With three business days of notice, a count dated 20 March applies on April's first calculation day. If it
    is announced only two business days before that day, it waits for May's.
    """
    month, calendar = day.replace(day=1), facts.calendar(rules.calendar)
    if (
        previous >= month + _LONGEST_HOLIDAY
        or not previous < (turn := _first_day(facts, rules, month, members)) <= day
    ):
        return []
    business, last_month = facts.business_days(rules), min(previous, month - DAY).replace(day=1)
    last_turn, counts = calendar.on_or_after(last_month), []
    for cited in facts.between(ShareCount, last_month - _LATEST_NOTICE, month - DAY):
        announced = cited.fact.announced
        ready = business.later(announced, rules.share_changes.notice_days) if announced else date.min
        if ready <= turn and (cited.fact.day >= last_month or ready > last_turn):
            counts.append(cited)
    return counts


def _first_day(facts: Facts, rules: Rulebook, month: date, members: Collection[str]) -> date:
    """A month's first calculation day or, with a home market, the first on which it or a member trades."""
    calendar, home = facts.calendar(rules.calendar), rules.share_changes.home_market

    def counts(day: date) -> bool:
        mics = chain([home], (facts.security(security, day).exchange for security in members))
        return calendar.is_open(day) and (not home or any(facts.trades_on(mic, rules, day) for mic in mics))

    return Calendar(counts).on_or_after(month)
