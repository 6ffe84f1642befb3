"""The notice that tells an index's clients of an approved correction.

It is read from what the approval recorded, so it never changes.
"""

from collections.abc import Iterator, Sequence

from attrs import frozen

from ledger.events.base import MARKET
from ledger.events.revision import FIRST_REVISION
from ledger.log import Log
from ledger.store import Store
from ledger.wording import counted, the_rest
from projections.corrections.changes import FactChange, fact_changes
from projections.corrections.impact import DayImpact, IndexImpact
from projections.corrections.intraday import LevelChange
from projections.corrections.issued import Issued
from projections.corrections.policy import Policy
from projections.proposals import ApprovedProposal, approved
from projections.proposals import proposal as find_proposal
from projections.publications import standing, status_of, versions
from replay.governance.propose import as_approved
from replay.output.formats import columns_of, csv_text, fields_of
from replay.output.plaintext import printable, table

_MOST_FACTS = 100
_STANDS = "The levels published through {through} stand. The corrected ones below are for information."
_OUTCOMES = {
    "restate": ["The figures below are restated. Use the corrected ones in place of those published."],
    "forward": [_STANDS, "Later levels are calculated from the corrected data, so the index may step once."],
    "stand": [_STANDS, "Later levels use the corrected data, scaled to carry on from the level of that day."],
}


@frozen
class SeriesCorrection:
    series: str
    days: list[DayImpact]


@frozen
class Notice:
    index: str
    """The index's id. It is blank if no index's published figures change."""
    name: str
    approval: ApprovedProposal
    approval_hash: str
    facts: list[FactChange]
    policy: Policy | None
    series: list[SeriesCorrection]
    intraday: Sequence[LevelChange] = ()
    replaces: Sequence[int] = ()
    """The earlier notices whose figures this one replaces, on the days that it lists."""


def notices(store: Store | None, log: Log, number: int) -> list[Notice]:
    """An approved proposal's notices: one for each index whose published closing figures were wrong.

    A correction that moves no closing figure has a single notice, which names no index.
    """
    approval = approved(log, number, MARKET)
    entry = log.entry(approval.approval)
    log = log.at(entry.stamp.batch[1])
    issued = Issued(log, find_proposal(log, number), entry.position)
    before, events = issued.before, issued.proposed.events
    if not issued.outcomes:
        notice = Notice(
            MARKET, "", approval, entry.hash, fact_changes(before, events), None, [], issued.intraday()
        )
        return [notice] if approval.kind == "correction" else []
    return [
        Notice(
            one.index,
            before.rules(one.index, approval.approved_at.date()).name,
            approved(log, number, one.index),
            entry.hash,
            fact_changes(before, [event for event in events if event.about.index in (MARKET, one.index)]),
            one.policy,
            [SeriesCorrection(series.series, series.days) for series in one.series if series.days],
            replaces=_replaced(before.log, one) if issued.revision > FIRST_REVISION else (),
        )
        for one in as_approved(store, issued).indices
        if one.policy
    ]


def _replaced(log: Log, impact: IndexImpact) -> list[int]:
    """The earlier notices that gave figures for any of the same days."""
    outcomes, issued = standing(log, impact.index), versions(log, impact.index)
    days = (issued.get(one.series, {}).get(day.date, ()) for one in impact.series for day in one.days)
    return sorted({number for own in days for number in status_of(own, outcomes)[1]})


def notice_files(notice: Notice) -> dict[str, str]:
    """A notice's files by name: the notice as plain text, and its figures in full as CSV."""
    stem = "-".join(filter(None, ["notice", str(notice.approval.proposal), notice.index]))
    figures = {f"{stem}.csv": figures_text([notice])} if notice.series else {}
    return {f"{stem}.txt": notice_text(notice)} | figures


def notice_text(notice: Notice) -> str:
    return "".join(f"{printable(line)}\n" for line in _lines(notice))


def figures_text(issued: list[Notice]) -> str:
    rows = (
        {"series": one.series, "outcome": notice.approval.outcome} | fields_of(day)
        for notice in issued
        for one in notice.series
        for day in one.days
    )
    return csv_text(["series", "outcome", *columns_of(DayImpact)], rows)


def _lines(notice: Notice) -> Iterator[str]:
    approval = notice.approval
    of_index = f": {notice.name} ({notice.index})" if notice.index else ""
    yield f"Correction notice {approval.proposal}{of_index}"
    yield f"Issued on {approval.approved_at.date()}"
    if notice.replaces:
        yield f"For the days below, this replaces notice {' and '.join(map(str, notice.replaces))}."
    yield from ("", "What was wrong")
    yield from (f"  {one.fact}: was {one.was}, now {one.becomes}" for one in notice.facts[:_MOST_FACTS])
    yield from the_rest(len(notice.facts), _MOST_FACTS, "  ")
    yield from ("", "Cause", f"  {approval.reason}", "")
    if notice.policy and approval.outcome:
        yield from _policy_lines(notice.policy, approval)
        yield from ("", f"Outcome: {approval.outcome}")
        through = notice.policy.published_through
        yield from (f"  {line.format(through=through)}" for line in _OUTCOMES[approval.outcome])
    else:
        yield from ("Outcome", "  No published closing level or divisor changes.")
    yield f"  The approver's reason: {approval.approval_reason}"
    for series in notice.series:
        yield from ("", *_series_lines(series))
    if notice.intraday:
        yield from ("", "Intraday levels that are restated")
        yield from table(notice.intraday, columns_of(LevelChange), "  ")
    yield from ("", "Record")
    proposed_on = approval.proposed_at.date()
    yield f"  Proposed by {approval.proposed_by} on {proposed_on}, in event {approval.proposal}."
    yield (
        f"  Approved by {approval.approved_by}, in event {approval.approval}, "
        f"whose hash is {notice.approval_hash}."
    )


def _policy_lines(policy: Policy, approval: ApprovedProposal) -> Iterator[str]:
    yield f"Policy: {policy.clause}"
    age = f"was {counted(policy.age, 'calculation day')} old when it was raised"
    if policy.several:
        yield f"  The errors date from {policy.first_wrong}. The youngest {age}."
    else:
        yield f"  The error dates from {policy.first_wrong}, and {age}."
    must = "A restatement is required" if policy.required == "restate" else "The approver chooses the outcome"
    yield f"  {'The error must not be carried on' if policy.allowed else must}, as {policy.why}."
    if approval.deviation:
        yield "  The approver overrode this. It is recorded as a deviation from the policy."


def _series_lines(series: SeriesCorrection) -> Iterator[str]:
    yield (
        f"{series.series}: {counted(len(series.days), 'day')}. "
        "The error is the published level less the corrected one."
    )
    columns = ["date", "published", "corrected", "points", "basis_points"]
    if any(day.published_divisor != day.corrected_divisor for day in series.days):
        columns += ["published_divisor", "corrected_divisor"]
    yield from table(series.days, columns, "  ")
