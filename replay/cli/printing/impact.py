"""Prints a proposal with its impact."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from ledger.wording import the_rest
from replay.cli.printing.output import IN_JSON, Format, counted, print_result, table, warn

if TYPE_CHECKING:
    from projections.corrections.impact import IndexImpact, SeriesImpact
    from replay.governance.propose import Assessment

_MOST_ROWS = 12


def print_assessment(assessment: "Assessment", output: Format, pending: bool = True) -> None:
    rows = None
    if output is Format.csv:
        from replay.governance.propose import impact_sheet

        rows = impact_sheet(assessment).rows or [{"proposal": assessment.proposal}]
    print_result(assessment, output, assessment_lines(assessment, pending), rows)
    warn(*assessment.warnings)


def assessment_lines(assessment: "Assessment", pending: bool = True) -> Iterator[str]:
    """Describe a proposal's changes and their impact and, if it is `pending`, how to approve it."""
    impact, number = assessment.impact, assessment.proposal
    yield f"{f'Proposal {number}' if number else 'Dry run'} ({assessment.kind}): {assessment.summary}"
    yield ""
    yield from _first_rows(impact.facts, ["fact", "was", "event", "becomes"])
    for index in impact.indices:
        yield ""
        yield from _index_lines(index)
    if levels := assessment.intraday:
        yield ""
        yield "Intraday levels:"
        yield from _first_rows(levels, ["time", "series", "published", "corrected"])
    yield ""
    if not any(index.policy for index in impact.indices):
        yield "No published closing level changes."
    if number and pending:
        choice = any(index.policy and index.policy.required == "choose" for index in impact.indices)
        outcome = " --outcome restate|forward|stand" if choice else ""
        yield f'It counts once a second actor runs: index-ledger approve {number}{outcome} --reason "…"'


def _index_lines(index: "IndexImpact") -> Iterator[str]:
    if policy := index.policy:
        youngest = "and its youngest error is " if policy.several else ""
        must = (
            " or ".join(["restate", *policy.allowed])
            if policy.required == "restate"
            else "the approver chooses"
        )
        yield (
            f"{index.index}: first wrong on {policy.first_wrong}, "
            f"{youngest}{counted(policy.age, 'calculation day')} old."
        )
        yield f"  Policy: {must}, as {policy.why} ({policy.clause})."
    else:
        yield f"{index.index}:"
    for series in index.series:
        yield from _series_lines(series)
    yield from (f"  Warning: {warning}" for warning in index.warnings)


def _series_lines(series: "SeriesImpact") -> Iterator[str]:
    if series.days:
        yield (
            f"  {series.series}: {counted(len(series.days), 'published day')}, with a largest error of "
            f"{series.largest_points:f} points ({series.largest_basis_points:f} bp)."
        )
        if withdrawn := sum(day.published is not None and day.corrected is None for day in series.days):
            yield f"  {series.series}: {counted(withdrawn, 'published level')} would be withdrawn."
        columns = ["date", "published", "corrected", "points", "basis_points"]
        if any(day.published_divisor != day.corrected_divisor for day in series.days):
            columns += ["published_divisor", "corrected_divisor"]
        yield from _first_rows(series.days, columns, "    ")
    if series.unpublished:
        last = series.unpublished[-1]
        change = f"from {last.published} to {last.corrected}" if last.points else "only the divisor"
        yield (
            f"  {series.series}: {counted(len(series.unpublished), 'day')} not yet published would change. "
            f"On {last.date}: {change}."
        )


def _first_rows(rows: Sequence[Any], columns: list[str], indent: str = "  ") -> Iterator[str]:
    yield from table(rows[:_MOST_ROWS], columns, indent)
    yield from the_rest(len(rows), _MOST_ROWS, indent, IN_JSON)
