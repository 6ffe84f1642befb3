"""Range checks, on request and before a publication."""

from collections.abc import Sequence
from datetime import date

from ledger.errors import RefusedError, require_range, require_reason
from ledger.events.base import Event, Source
from ledger.events.market import Close
from ledger.log import Log
from ledger.store import Draft, Store
from ledger.wording import listing, nearest
from projections.checks import Finding, run_checks
from projections.checks.findings import acceptance
from projections.checks.membership import Membership
from projections.checks.run import UNACCEPTABLE, stopping_publication
from projections.corrections.restatement import recalculated
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.proposals import proposals
from projections.publications import published_through
from projections.reach import departs_from
from replay.operations.calendars import ending_calendars, outdated_calendars, undated_deletions
from replay.readmodel.snapshots import resume


class Findings(list[Finding]):
    """An index's findings, with warnings about its calendars and the pending proposals of the same days."""

    warnings: Sequence[str] = ()


def check(
    store: Store | None,
    log: Log,
    index: str,
    first: date | None = None,
    last: date | None = None,
    security: str | None = None,
) -> Findings:
    """The open and accepted findings of an index, by date. The range starts on the base date by default."""
    require_range(first, last)
    facts = Facts(log)
    index = facts.index(index)
    carried_through = max(first or date.min, published_through(log, index) or date.min)
    first = first or facts.rules(index).base_date
    found = run_checks(resume(store, facts, index, first), first, last, carried_through)
    if security is not None and security not in (known := {*facts.securities, *(f.security for f in found)}):
        raise RefusedError(
            f"{security} is neither a security nor a pair with a finding. {nearest(security, sorted(known))}"
        )
    findings = Findings(finding for finding in found if security in (None, finding.security))
    today = (store.clock() if store else log.entry(log.stored).stamp.recorded_at).date()
    findings.warnings = [
        *pending_warnings(log, index, last or date.max - DAY),
        *ending_calendars(log, today, index),
        *undated_deletions(facts, index, last or next(facts.days_back(Close), first)),
        *outdated_calendars(log, index),
    ]
    return findings


def pending_warnings(log: Log, index: str, last: date) -> list[str]:
    """A warning for each pending proposal that may move a level of an index on or before a day."""
    return [
        f"Proposal {one.number} is pending, and bears on "
        f"{index}{f' from {since}' if since > date.min else ''}: "
        f"{one.proposed.summary}. See: index-ledger impact {one.number}"
        for one in proposals(log, pending_only=True)
        for whole in [index in recalculated(one.events)]
        if (since := date.min if whole else departs_from(log.plus(one.events), log.stored, index, last))
        <= last
    ]


def accept(
    store: Store,
    index: str,
    first: date | None,
    last: date | None,
    actor: str,
    reason: str,
    security: str | None = None,
) -> Findings:
    """Record that the open findings of these days need no fix, and give them with their status afterwards."""
    require_reason(reason, "The judgement to accept findings")

    def draw_up(draft: Draft) -> None:
        found = draft.once("findings", lambda: check(store, draft.log, index, first, last, security))
        if acceptable := [f for f in found if f.status == "open" and f.check not in UNACCEPTABLE]:
            event = acceptance(Facts(draft.log).index(index), acceptable)
            draft.record([event], Source("check"), reason)

    store.drafted(actor, draw_up)
    return check(store, store.log(), index, first, last, security)


def clear_for_publication(members: Membership, first: date, last: date, accept: bool) -> list[Event]:
    """Refuse to publish days that have open findings. With `accept`, give the event that accepts them."""
    facts, index = members.calculation.facts, members.calculation.index
    if published := published_through(facts.log, index):
        first = published + DAY  # What is dated on a weekend or a holiday reaches the next level.
    found = stopping_publication(members, first, last)
    if found and not accept:
        count = "an open finding" if len(found) == 1 else f"{len(found):,} open findings"
        raise RefusedError(
            f"{index} has {count}, so nothing was published.\n"
            f"{listing([f'{f.date} {f.check}: {f.problem}' for f in found])}\n"
            f"For causes and fixes: index-ledger check {index} --from {first} --to {last}\n"
            + "".join(f"{warning}\n" for warning in pending_warnings(facts.log, index, last))
            + 'To publish all the same, add: --accept-warnings --reason "…"'
        )
    return [acceptance(index, found)] if found else []
