"""Prints the results of `diff` and `reconcile`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ledger.wording import some, the_rest
from replay.cli.printing.explanation import event_lines, proposal_lines
from replay.cli.printing.output import IN_JSON, Format, counted, print_result, table, warn, write

if TYPE_CHECKING:
    from replay.audit.diff import Cause, Difference
    from replay.audit.reconcile import Reconciliation

_MOST_LISTED = 12


def print_difference(found: "Difference", output: Format) -> None:
    if output is Format.csv:
        from replay.audit.csv_rows import difference_sheet
        from replay.output.formats import csv_text

        sheet = difference_sheet(found)
        write(csv_text(sheet.columns, sheet.rows))
        warn(*_one_sided(found))
    else:
        print_result(found, output, _difference_lines(found))
    warn(*found.notes)


def _name(cause: "Cause") -> str:
    return f"proposal {cause.proposal.proposal}" if cause.proposal else f"event {cause.event}"


def _difference_lines(found: "Difference") -> Iterator[str]:
    differing = sum(bool(day.difference) for day in found.days)
    yield (
        f"{found.series} from position {found.before} to {found.after}: "
        f"the level differs on {differing:,} of the {counted(found.compared, 'day')} known at both."
    )
    yield from _one_sided(found)
    if found.days:
        columns = ["date", "before", "after", "difference"]
        if any(day.divisor_before != day.divisor_after for day in found.days):
            columns += ["divisor_before", "divisor_after"]
        if any(day.published_after != day.after for day in found.days):
            columns.append("published_after")
        names = {cause.event: _name(cause) for cause in found.causes}
        parts = (", ".join(f"{p.points:+f} {names[p.event]}" for p in day.parts) for day in found.days)
        lines = table(found.days, columns)
        yield ""
        for line, part in zip(lines, ["parts", *parts], strict=True):
            yield f"{line:{len(lines[0])}}  {part}".rstrip()
    for cause in found.causes:
        yield from ("", *_cause_lines(cause))


def _one_sided(found: "Difference") -> Iterator[str]:
    """Say which days have a level at only one of the two positions."""
    for position, days in ((found.after, found.added), (found.before, found.removed)):
        if days:
            span = f"{days[0].date} to {days[-1].date}" if len(days) > 1 else days[0].date
            yield f"Only position {position} has a level for {counted(len(days), 'day')}: {span}."


def _cause_lines(cause: "Cause") -> Iterator[str]:
    if cause.proposal:
        yield from proposal_lines(cause.proposal)
    else:
        yield f"Event {cause.event}" + (f" to {cause.last_event}" if cause.last_event > cause.event else "")
    yield f"  Changed {counted(cause.days, 'day')}, by {cause.largest_points:+f} points at most."
    yield from (f"  {one.fact}: {one.was} → {one.becomes}" for one in cause.facts[:_MOST_LISTED])
    yield from the_rest(len(cause.facts), _MOST_LISTED, "  ", IN_JSON)
    yield from event_lines(cause.events[:_MOST_LISTED])
    shown, where = min(len(cause.events), _MOST_LISTED), f", through event {cause.last_event}"
    yield from the_rest(cause.event_count, shown, "  ", where)


def print_reconciliation(found: "Reconciliation", output: Format) -> None:
    from replay.audit.reconcile import Break
    from replay.output.formats import columns_of, csv_text

    if output is Format.csv:
        write(csv_text(columns_of(Break), found.breaks))
        warn(*_verdict(found))
    else:
        print_result(found, output, _reconciliation_lines(found))
    warn(*found.warnings)


def _verdict(found: "Reconciliation") -> Iterator[str]:
    breaks = f"{counted(len(found.breaks), 'break')} in {counted(len(found.runs), 'run')}"
    divisors = "" if found.tolerance.divisor is None else f", and {found.tolerance.divisor:f} of the divisor"
    yield (
        f"{found.series} ({found.view}, position {found.position}) against {found.file}: "
        f"{'no break' if found.ok else breaks}."
    )
    yield (
        f"Compared {counted(found.compared, 'day')}, with a tolerance of {found.tolerance.points:f} points"
        f"{divisors}. The largest difference is {found.largest_difference:f}."
    )
    if gaps := found.missing_from_file:
        yield f"The file lacks {counted(len(gaps), 'day')} that the ledger has: {some(gaps, _MOST_LISTED)}."


def _reconciliation_lines(found: "Reconciliation") -> Iterator[str]:
    from replay.output.formats import fields_of

    yield from _verdict(found)
    if not found.ok:
        runs = [fields_of(run) | {"adjustments": some(run.adjustments, _MOST_LISTED)} for run in found.runs]
        yield from ("", "Runs", *table(runs, list(runs[0]), "  "))
        columns = ["date", "what", "ledger", "file", "difference"]
        if any(one.file_divisor for one in found.breaks):
            columns += ["ledger_divisor", "file_divisor"]
        yield from ("", "Breaks", *table(found.breaks, columns, "  "))
