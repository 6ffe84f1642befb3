"""The recorded calendars: where they end, how they differ from the library's, and calendars of one's own."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date, timedelta
from zoneinfo import available_timezones

from attrs import frozen

from ledger.errors import RefusedError, require_range
from ledger.events.actions import EXITS
from ledger.events.base import UNDATED, Source
from ledger.events.market import Close
from ledger.events.sessions import LOOKAHEAD, CalendarRecorded, Session
from ledger.intake import cells, limits
from ledger.intake.calendars import library, library_span, missing_calendars
from ledger.intake.report import CellError
from ledger.log import Log
from ledger.store import Store
from ledger.wording import command, counted, nearest, some
from projections.facts import Facts
from projections.facts.calendars import DAY, DAY_NAMES, Exchange
from projections.reach import securities_read
from projections.review.roster import roster
from replay.operations.guard import leave_published_levels

NOTICE = timedelta(days=183)
"""How long before a calendar's end the warnings begin."""
_OWN = Source("calendar")


@frozen
class RecordedCalendar:
    exchange: str
    first: date | None
    last: date | None
    timezone: str
    sources: str
    differences: int
    """The number of days on which the installed library gives another session than the record."""


def calendars(log: Log, exchange: str = "") -> list[RecordedCalendar]:
    facts = Facts(log)
    return [
        RecordedCalendar(
            mic,
            min(
                (
                    day
                    for day in (recorded.first, *(s.day for s in _own_sessions(facts, mic)))
                    if day < date.max
                ),
                default=None,
            ),
            recorded.known_through,
            recorded.timezone,
            some(dict.fromkeys(source.name for source, _ in _spans(log, mic))) or "imported sessions",
            len(differences(facts, [mic])),
        )
        for mic in recorded_exchanges(facts, exchange)
        for recorded in [facts.exchange(mic)]
    ]


def recorded_exchanges(facts: Facts, exchange: str = "") -> list[str]:
    """Every exchange with a calendar or a session, or else the one that is named."""
    known = {span.exchange for _, span in facts.log.on(CalendarRecorded, UNDATED)}
    known.update(session.exchange for _, session in facts.between(Session))
    if exchange and exchange.upper() not in known:
        raise RefusedError(f"No calendar of {exchange} is recorded.", nearest(exchange, known))
    return [exchange.upper()] if exchange else sorted(known)


def _spans(log: Log, mic: str) -> list[tuple[Source, CalendarRecorded]]:
    return [
        (log.entry(at).stamp.source, span)
        for at, span in log.on(CalendarRecorded, UNDATED)
        if span.exchange == mic
    ]


def _own_sessions(facts: Facts, mic: str) -> list[Session]:
    return [session for _, session in facts.between(Session) if session.exchange == mic]


def _days(span: CalendarRecorded) -> Iterator[date]:
    return (span.first + DAY * n for n in range((span.last - span.first).days + 1))


def differences(facts: Facts, exchanges: Iterable[str]) -> list[Session]:
    """The installed library's sessions, where they differ from the record. An imported session stands."""
    found, name = list[Session](), library().name.partition(" ")[0]
    imported = {
        one.address
        for at, one in facts.between(Session)
        if not facts.log.entry(at).stamp.source.name.startswith(name)
    }
    for mic in exchanges:
        for source, span in _spans(facts.log, mic):
            if source != library() and (newer := library_span(mic, span.first, span.last)):
                sessions = map(Exchange(mic, [newer], ()).session, _days(newer))
                found += (
                    one
                    for one in sessions
                    if one != facts.exchange(mic).session(one.day) and one.address not in imported
                )
    return found


def extensions(facts: Facts, exchanges: Iterable[str], today: date) -> list[CalendarRecorded]:
    """The spans by which the library carries on the calendars that end within a year."""
    return missing_calendars(
        facts.log, [mic for mic in exchanges if facts.exchange(mic).timezone], [today + 366 * DAY]
    )


def sessions_beyond_the_library(facts: Facts, exchanges: Collection[str]) -> Iterator[Session]:
    """The sessions that a new ledger needs, beside the installed library, to have these same calendars."""
    for mic in sorted(exchanges):
        sessions = {session.day: session for session in _own_sessions(facts, mic)}
        for span in (span for source, span in _spans(facts.log, mic) if source != library()):
            theirs = Exchange(mic, list(filter(None, [library_span(mic, span.first, span.last)])), ())
            ours = map(facts.exchange(mic).session, _days(span))
            sessions |= {
                one.day: one for one in ours if not theirs.covers(one.day) or theirs.session(one.day) != one
            }
        yield from (sessions[day] for day in sorted(sessions))


def _exchanges_of(facts: Facts, index: str) -> set[str]:
    """The exchanges that an index's rules name, and those of its members and candidates."""
    named = (facts.securities.get(name) for name in securities_read(facts.log, index))
    return facts.rules(index).exchanges | {line.exchange for line in named if line and line.exchange}


def ending_calendars(log: Log, today: date, index: str = "") -> list[str]:
    """A warning for each calendar that an index needs, if it ends within half a year of today or a close."""
    facts = Facts(log)
    indices = [facts.index(index)] if index else facts.indices()
    horizon = min(max(today, next(facts.days_back(Close), today)), date(2199, 1, 1)) + NOTICE
    ends = {mic: facts.exchange(mic).known_through or date.max for mic in recorded_exchanges(facts)}
    warnings = []
    for mic in (mic for mic, end in ends.items() if end < horizon):
        following = [
            one for one in indices if mic in facts.rules(one).exchanges and facts.ceases(one) > ends[mic]
        ]
        if following or any(mic in _exchanges_of(facts, one) for one in indices):
            then = (
                f"{some(following)} cannot be calculated"
                if following
                else "the checks do not know its holidays"
            )
            own = command("calendar", mic, "--weekend", facts.exchange(mic).weekend, "--to", "DATE")
            newer = (
                "Install a newer exchange_calendars and run: "
                f"{command('calendar', mic, '--update', reason=True)}, or add"
            )
            is_own = all(source == _OWN for source, _ in _spans(log, mic))
            warnings.append(
                f"The calendar of {mic} ends on {ends[mic]}, and after that {then}. "
                f"{'Add' if is_own else newer} days of your own: {own}"
            )
    return warnings


def undated_deletions(facts: Facts, index: str, day: date) -> list[str]:
    """A warning if a member's early deletion may be due by a day, but its exit is past the calendar."""
    rules = facts.rules(index, day)
    if (
        not (ahead := rules.actions.early_deletion_days)
        or facts.business_days(rules).later(day, ahead) < date.max
    ):
        return []
    members, business = roster(facts, index, day), facts.business_days(rules)
    return [
        f"The {one.type} of {one.security} on {one.ex_date} is past the end of the calendar, so {index} "
        "cannot "
        f"delete it {counted(ahead, 'business day')} early. First extend the calendar: index-ledger calendar"
        for _, one in facts.actions(day, day + LOOKAHEAD)
        if one.type in EXITS
        and one.announced
        and one.security in members
        and business.later(one.ex_date - DAY, 1) == date.max
    ]


def outdated_calendars(log: Log, index: str) -> list[str]:
    """A warning for each calendar of an index that the installed library gives otherwise than the record."""
    facts = Facts(log)
    return [
        f"{library().name} differs from the recorded calendar of {mic} on {counted(len(found), 'day')}: "
        f"{some((f'{one.day} {one.status}' for one in found), 4)}. To record that: "
        f"{command('calendar', mic, '--update', reason=True)}"
        for mic in sorted(_exchanges_of(facts, index))
        if (found := differences(facts, [mic]))
    ]


def record_own(
    store: Store,
    exchange: str,
    weekend: str,
    first: date | None,
    last: date,
    timezone: str,
    actor: str,
    reason: str = "",
) -> CalendarRecorded:
    """Record that an exchange trades on every day but its weekend, over days that no calendar yet covers."""
    names = [word.strip().lower()[:3] for word in weekend.split(",") if word.strip().lower() != "none"]
    if not set(names) < set(DAY_NAMES):
        raise RefusedError(f"--weekend cannot be {weekend!r}.", "Name its days, as in fri,sat, or give none.")
    if timezone and timezone not in available_timezones() - {"localtime"}:
        raise RefusedError(f"{timezone!r} is not a time zone.", "Give an IANA name, such as Asia/Kuwait.")
    try:
        mic = cells.exchange(exchange)
    except CellError as error:
        raise RefusedError(str(error)) from None
    if not mic:
        raise RefusedError("A calendar belongs to an exchange.", "Give its MIC, such as XKUW.")
    with store.transaction(actor) as transaction:
        recorded = Facts(log := transaction.log).exchange(mic)
        if not (timezone or recorded.timezone):
            raise RefusedError(
                f"No time zone is recorded for {mic}.", "Give --timezone, such as Asia/Kuwait."
            )
        if not first and (ends := recorded.last if recorded.timezone else recorded.known_through):
            first = ends + DAY
        if not first:
            raise RefusedError(f"{mic} has no calendar to carry on.", "Give --from DATE.")
        first, last = require_range(first, last)
        if not {first.year, last.year} <= set(limits.YEARS):
            raise RefusedError("The days must be from 1800 to 2199.", "Check --from and --to.")
        if recorded.timezone and recorded.last + DAY != first and last + DAY != recorded.first:
            raise RefusedError(
                f"The calendar of {mic} runs from {recorded.first} to {recorded.last}, and new days must "
                "join it at one end.",
                "Leave out --from. To change a day that it covers, use",
                "index-ledger import sessions FILE",
            )
        days = [
            (day, DAY_NAMES[day.weekday()] in names) for day in _days(CalendarRecorded(mic, first, last, ""))
        ]
        closed = tuple(
            day for day, is_weekend in days if is_weekend and day.weekday() < DAY_NAMES.index("sat")
        )
        opened = tuple(
            day for day, is_weekend in days if not is_weekend and day.weekday() >= DAY_NAMES.index("sat")
        )
        span = CalendarRecorded(mic, first, last, timezone or recorded.timezone, closed, opened)
        advice = (
            "Nothing was recorded. Give --from a later day, or propose those days with: index-ledger "
            "correct sessions FILE"
        )
        transaction.record([span, *leave_published_levels(store, log, [span], advice)], _OWN, reason)
    return span
