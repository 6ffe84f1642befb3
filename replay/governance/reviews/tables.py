"""A review as rows, for a terminal, a file or a page."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Literal

from attrs import frozen

from ledger.events.composition import BasketLine
from ledger.events.reference import Security
from ledger.events.reviews import MembersSelected, ReviewDates, ReviewRecorded
from projections.arithmetic import trimmed
from projections.review.figures import percent
from projections.review.proforma import ProForma

SCHEDULE_COLUMNS = [
    "review",
    "selection_date",
    "weight_date",
    "implementation_date",
    "effective_date",
    "announcement_date",
    "approval_date",
]


@frozen
class BasketRow:
    security: str
    weight: Decimal
    name: str
    change: Literal["added", "kept"]
    weight_before: Decimal | None
    shares: Decimal | None
    """In a basket of weights this is None, and so are `free_float` and `cap_factor`."""
    free_float: Decimal | None
    cap_factor: Decimal | None
    review: str
    weight_date: date
    effective_date: date


@frozen
class VerdictRow:
    security: str
    selected: bool
    rule: str
    result: Literal["pass", "fail"]
    figure: str
    threshold: str
    note: str
    data: str
    """`missing` or `assumed`, where the rule needs something that is not recorded."""
    member: bool
    review: str


def schedule_row(dates: ReviewDates) -> dict[str, str | date]:
    stages = {column: getattr(dates, column.removesuffix("_date")) for column in SCHEDULE_COLUMNS}
    return stages | {f"{name}_date": day for name, day in dates.milestones}


def basket_rows(result: ProForma, securities: Mapping[str, Security]) -> list[BasketRow]:
    """A row for each member of the proposed basket, largest weight first."""
    lines = {line.security: line for line in result.basket.lines} if result.basket else {}
    dates, rows = result.record.dates, []
    listed, no_line = result.record.candidates, BasketLine("")
    for (security, member, weight), before in zip(listed.standings(), listed.weights_before, strict=True):
        if weight is not None:
            line, name = (
                lines.get(security, no_line),
                securities[security].name if security in securities else "",
            )
            change: Literal["added", "kept"] = "kept" if member else "added"
            weights = (trimmed(weight), name, change, before)
            factors = (line.shares, line.free_float, line.cap_factor)
            rows.append(BasketRow(security, *weights, *factors, dates.review, dates.weight, dates.effective))
    return sorted(rows, key=lambda row: row.weight, reverse=True)


def verdict_rows(record: ReviewRecorded) -> list[VerdictRow]:
    return [
        VerdictRow(
            candidate.security,
            candidate.weight is not None,
            verdict.rule,
            "pass" if verdict.passed else "fail",
            *(verdict.figure, verdict.threshold, verdict.note, verdict.data),
            candidate.member,
            record.dates.review,
        )
        for candidate in record.candidates
        for verdict in candidate.verdicts
    ]


def headline(record: ReviewRecorded) -> str:
    title = f"{record.index} {record.dates.review} review, effective {record.dates.effective}"
    if record.unchanged:
        return f"{title}: no change"
    changes = f"{len(record.weights)} members, {len(record.additions)} in, {len(record.deletions)} out"
    if isinstance(record, MembersSelected):
        return f"{title}: {changes}, ahead of their weights"
    turnover = "" if record.turnover is None else f", turnover {percent(record.turnover)}"
    return f"{title}: {changes}{turnover}"


def why_out(record: ReviewRecorded, security: str) -> str:
    """Why a review left a security out: each rule that it fails, with the figure and the threshold."""
    verdicts = record.candidates.verdicts_of(security)
    reasons = []
    for verdict in (verdict for verdict in verdicts if not verdict.passed):
        if verdict.rule == "trading":
            return verdict.figure
        if verdict.rule == "committee":
            reasons.append("excluded by the committee")
        elif verdict.data == "missing" or not verdict.figure:
            reasons.append(f"{verdict.rule}: {verdict.note}")
        else:
            reasons.append(f"{verdict.rule}: {verdict.figure}, against {verdict.threshold}")
    return "; ".join(reasons)
