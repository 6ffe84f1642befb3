"""Records what a newer exchange_calendars knows, through a correction where it reaches published days."""

from attrs import frozen

from ledger.errors import RefusedError, require_reason
from ledger.events.governance import Change
from ledger.events.sessions import Session
from ledger.intake.calendars import library
from ledger.store import Draft, Store
from ledger.wording import counted, some
from projections.corrections.changes import changes_for, outcome_of
from projections.facts import Facts
from replay.governance.propose import Assessment, propose
from replay.operations.calendars import differences, extensions, recorded_exchanges
from replay.operations.guard import leave_published_levels, review_warnings


@frozen
class CalendarUpdate:
    extended: list[str]
    sessions: list[Session]
    proposal: int | None
    """The correction that holds the update, or None if it was recorded at once."""
    assessment: Assessment | None
    warnings: list[str]


def update_calendars(store: Store, exchange: str, actor: str, reason: str) -> CalendarUpdate:
    """Bring one recorded calendar, or all, into line with the installed library."""

    def draw_up(draft: Draft) -> CalendarUpdate:
        facts, source = Facts(log := draft.log), library()
        exchanges = recorded_exchanges(facts, exchange)
        spans, sessions = extensions(facts, exchanges, draft.now.date()), differences(facts, exchanges)
        changes = [
            *(Change(span, source) for span in spans),
            *changes_for(facts, {one.address: (one, source) for one in sessions}),
        ]
        events, extended = [change.event for change in changes], [span.describe() for span in spans]
        if not _needs_approval(facts, sessions):
            try:
                continuity = leave_published_levels(store, log, events, "")
            except RefusedError:
                pass
            else:
                warnings = review_warnings(store, log, events)
                draft.record([*events, *continuity], source, reason)
                return CalendarUpdate(extended, sessions, None, None, warnings)
        require_reason(
            reason, "The update changes published days or recorded sessions, so it is a correction, and"
        )
        summary = (
            f"{counted(len(sessions), 'session')} of "
            f"{some(sorted({one.exchange for one in spans} | {one.exchange for one in sessions}))}, "
            f"from {source.name}"
        )
        assessment = propose(store, draft, "correction", summary, changes, reason)
        return CalendarUpdate(extended, sessions, assessment.proposal, assessment, list(assessment.warnings))

    return store.drafted(actor, draw_up)


def _needs_approval(facts: Facts, sessions: list[Session]) -> bool:
    """Only a correction can replace or bring back a session that an earlier update recorded."""
    return any(
        one.address in outcome_of(event for _, event in facts.events_on(Session, one.day)) for one in sessions
    )
