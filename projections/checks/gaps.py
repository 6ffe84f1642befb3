"""Closes that are absent when a market is open, and present when it is not."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from ledger.events.actions import ENDS_TRADING
from ledger.events.market import Close
from ledger.events.reference import Security
from ledger.wording import some
from projections.checks.findings import MOST_NAMED, MOVING_AN_ACTION, Finding, correcting
from projections.checks.membership import DayMembers
from projections.checks.scope import WEEKDAYS, Scope
from projections.companies.departures import freezes_price, has_returned, is_overruled
from projections.companies.treatments import setting_a_price
from projections.facts.calendars import DAY

_IMPORT = "index-ledger import prices FILE"


def check_missing(scope: Scope) -> Iterator[Finding]:
    """Report members whose close is overdue: one by one, or together if there are more than five."""
    for at_close in scope.by_day:
        if at_close.day < scope.first or not at_close.carried or not (missing := _overdue(scope, at_close)):
            continue
        if len(missing) > MOST_NAMED:
            words = (
                f"{len(missing):,} of {len(at_close.members):,} members have no close: "
                f"{some(missing, MOST_NAMED)}.",
                "The day's file is missing or cut short, or the market was closed without notice.",
                f"{_IMPORT}, or: index-ledger import sessions FILE",
            )
            figures = [(security, at_close.carried[security].isoformat()) for security in missing]
            yield scope.finding(at_close.day, "missing_price", "", words, figures, True)
            continue
        for security in missing:
            words = (
                f"{security} has no close, so that of {at_close.carried[security]} is carried."
                if at_close.carried[security] > date.min
                else f"{security} has had no close yet, so it stands at the price in its action, or at 0.",
                "The feed left it out, trading is suspended, or its delisting is not recorded.",
                f"{_IMPORT}, or: {setting_a_price(scope.index, security, at_close.day)}, "
                "or: index-ledger import actions FILE",
            )
            if security in at_close.joining:
                words = (
                    f"{security} joins at this close but has none, so it would come in at that of "
                    f"{at_close.carried[security]}.",
                    "The feed covers only the present members, or trading is suspended.",
                    _IMPORT,
                )
            yield scope.finding(at_close.day, "missing_price", security, words, [at_close.carried[security]])


def _overdue(scope: Scope, at_close: DayMembers) -> list[str]:
    """The members whose price is carried although their market was open.

    Where an exchange has no recorded calendar, a close is due on a business day if another member in the same
    currency has one, or if no member has one and the index follows an exchange's calendar. It is also due
    once the last close is more than `stale_days` weekdays old.
    """
    facts, day = scope.facts, at_close.day
    states = {s: scope.is_open(facts.security(s, day).exchange, day) for s in at_close.carried}
    if None not in states.values():
        return [security for security, is_open in states.items() if is_open]
    priced = Counter(facts.currency(s, day) for s in at_close.members if s not in at_close.carried)
    rules = facts.rules(scope.index, day)
    whole_session = not priced and bool(rules.exchanges) and scope.is_business_day(day)
    long_ago = WEEKDAYS.shift(day, -rules.checks.stale_days)

    def is_due(security: str) -> bool:
        others_trade = facts.currency(security, day) in priced and scope.is_business_day(day)
        return whole_session or others_trade or at_close.carried[security] < long_ago

    return [s for s, is_open in states.items() if is_open or (is_open is None and is_due(s))]


def check_closed_days(scope: Scope) -> Iterator[Finding]:
    """Report closes dated on a day when their exchange is shut, or with no calendar, on a weekend."""
    listed, previous = dict[str, list[str]](), scope.first
    for day in scope.facts.days(Close, scope.first, scope.last):
        if not listed or scope.facts.days(Security, previous + DAY, day):
            listed = {}
            for security in sorted(scope.securities):
                listed.setdefault(scope.facts.security(security, day).exchange, []).append(security)
        previous = day
        for mic, securities in sorted(listed.items()):
            is_open = scope.is_open(mic, day)
            if is_open or (is_open is None and WEEKDAYS.is_open(day)):
                continue
            priced = list(filter(scope.facts.closes(day).__contains__, securities))
            for group in [priced] if len(priced) > MOST_NAMED else [[security] for security in priced]:
                yield _on_closed_day(scope, day, mic if is_open is False else "", group)


def _on_closed_day(scope: Scope, day: date, mic: str, securities: list[str]) -> Finding:
    """The finding for such closes, which stops a publication only if one of them goes into a level."""
    alone, calculated = len(securities) == 1, scope.at_close(day)
    words = (
        f"{some(securities, MOST_NAMED)} {'has' if alone else 'have'} a close on a day when "
        f"{f'{mic} is closed' if mic else 'markets close for the weekend'}.",
        "The date is wrong, the vendor fills in holidays, or the calendar lacks a session.",
        f"{correcting('prices', retract=True)}, or: index-ledger import sessions FILE",
    )
    held = scope.members(day).intersection(securities)
    used = bool(calculated and (held if calculated.day == day else held & calculated.carried.keys()))
    figures = [day, *scope.facts.closes(day).prices(securities).values()]
    return scope.finding(day, "closed_day", securities[0] if alone else "", words, figures, used)


def check_exits(scope: Scope) -> Iterator[Finding]:
    """Report closes dated on or after the merger, delisting or nationalisation that ended a security.

    Those of a company that has emerged, or is recorded as listed again, are in order. So is the close of the
    ex-date itself, where the rulebook freezes a member at it.
    """
    facts, ended = (
        scope.facts,
        [c for own in scope.actions.values() for c in own if c.fact.type in ENDS_TRADING],
    )
    exits = [cited for cited in ended if not is_overruled(facts, scope.index, cited.fact)]
    since = min((cited.fact.ex_date for cited in exits), default=scope.last + DAY)
    for day in facts.days(Close, max(since, scope.first), scope.last):
        priced = (
            c for c in reversed(exits) if c.fact.ex_date <= day and c.fact.security in facts.closes(day)
        )
        for security, (position, action) in {
            c.fact.security: c for c in priced if not has_returned(facts, c.fact, day)
        }.items():
            if day == action.ex_date and freezes_price(facts.rules(scope.index, day), action):
                continue
            words = (
                f"{security} has a close on or after its {action.type} of {action.ex_date} "
                f"(event {position}).",
                "The feed repeats its last price after it stopped trading, or the ex-date is too early.",
                f"{correcting('prices', retract=True)}, or: {MOVING_AN_ACTION}",
            )
            leaving = security in scope.members_before(day)
            yield scope.finding(day, "price_after_exit", security, words, [action], leaving)
