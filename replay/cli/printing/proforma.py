"""Prints reviews: their baskets, their verdicts, and their proposals."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ledger.events.reference import Security
from ledger.wording import some
from projections.review.proforma import ProForma
from replay.cli.printing.impact import assessment_lines
from replay.cli.printing.output import Format, print_result, print_rows, say, table, warn
from replay.governance.reviews.proposals import ReviewProposal
from replay.governance.reviews.tables import (
    BasketRow,
    VerdictRow,
    basket_rows,
    headline,
    schedule_row,
    verdict_rows,
    why_out,
)
from replay.output.formats import fields_of

Securities = Mapping[str, Security]


def print_baskets(results: Sequence[ProForma], securities: Securities, output: Format) -> None:
    """Print the reviews' baskets. A deleted member has no row, so CSV and JSON name it on standard error."""
    if output is Format.table:
        say(*_lines(results, securities))
    else:
        print_rows([row for result in results for row in basket_rows(result, securities)], BasketRow, output)
        warn(*(line for result in results for line in _summary(result)))
    warn(*_warnings(results))


def print_verdicts(results: Sequence[ProForma], security: str, output: Format) -> None:
    """Print each candidate's passes and fails, or only those of `security` if it is named."""
    rows = [
        row for result in results for row in verdict_rows(result.record) if security in ("", row.security)
    ]
    brief = ["security", "selected", "rule", "result", "figure", "threshold", "note"]
    print_rows(rows, VerdictRow, output, ["review", *brief] if len(results) > 1 else brief)
    if security and not rows:
        warn(f"{security} is no candidate: it is not a member, and has no profile by the selection date.")
    warn(*(() if security else _warnings(results)), *(str(one.stopped) for one in results if one.stopped))


def print_proposal(proposed: ReviewProposal, securities: Securities, output: Format) -> None:
    results, number = proposed.reviews, {"proposal": proposed.proposal}
    whole = fields_of(proposed.assessment) | {"reviews": [_as_data(one, securities) for one in results]}
    baskets = (one["basket"] for one in whole["reviews"] if output is Format.csv)
    rows = [fields_of(row) | number for basket in baskets for row in basket]
    lines = [*_lines(results, securities), "", *assessment_lines(proposed.assessment)]
    print_result(whole, output, lines, rows or [number])
    warn(*_warnings(results))


def _as_data(result: ProForma, securities: Securities) -> dict[str, Any]:
    kept = ("additions", "deletions", "turnover", "overrides", "unchanged", "backfilled", "warnings")
    summary = {name: getattr(result.record, name) for name in kept}
    return schedule_row(result.record.dates) | summary | {"basket": basket_rows(result, securities)}


def _lines(results: Sequence[ProForma], securities: Securities) -> Iterator[str]:
    if len(results) == 1 and (rows := basket_rows(results[0], securities)):
        columns = ["security", "weight", "change", "weight_before"]
        columns += ["shares", "free_float", "cap_factor"] if rows[0].shares else []
        yield from [*table(rows, [*columns, "name"]), ""]
    for result in results:
        yield from _summary(result)


def _summary(result: ProForma) -> Iterator[str]:
    record = result.record
    yield f"{headline(record)}."
    if record.additions and len(record.additions) < len(record.weights):
        yield f"  In: {some(record.additions, 50)}"
    yield from (f"  Out: {security} ({why_out(record, security)})" for security in record.deletions)
    yield from (
        f"  Committee: {one.action} {one.security} ({one.reason or 'no reason yet'})"
        for one in record.overrides
    )


def _warnings(results: Sequence[ProForma]) -> list[str]:
    """Give the reviews' warnings. A warning that several reviews share is given once, with their months."""
    months: dict[str, list[str]] = {}
    for result in results:
        for warning in result.record.warnings:
            months.setdefault(warning, []).append(result.record.dates.review)
    return [text if len(results) == 1 else f"{some(when, 4)}: {text}" for text, when in months.items()]
