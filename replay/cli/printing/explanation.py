"""Prints the explanation of a level, as a worksheet whose numbers in brackets are events."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from ledger.wording import MOST_LISTED, the_rest
from projections.companies.treatments import shown
from replay.cli.printing.output import IN_JSON, Format, counted, print_result, table, warn
from replay.output.plaintext import cell

if TYPE_CHECKING:
    from projections.calculation import Adjustment
    from projections.proposals import ApprovedProposal
    from replay.audit.explain import Explanation
    from replay.audit.explain.parts import ExplainedMember
    from replay.audit.log import LoggedEvent

_TERMS = ("price", "shares", "free_float", "cap_factor")
_MOST_CAUSES = 3


def print_explanation(found: "Explanation", output: Format) -> None:
    if output is Format.csv:
        from replay.audit.csv_rows import members_sheet

        print_result(found, output, (), members_sheet(found).rows)
        warn(*found.notes)
    else:
        print_result(found, output, _lines(found))


def _lines(found: "Explanation") -> Iterator[str]:
    book = found.rulebook
    level = "no level" if found.level is None else f"{found.level:f}"
    yield f"{found.series} on {found.date}: {level}, as known at position {found.position}."
    yield from found.notes
    yield ""
    quotient = f" ÷ divisor {found.divisor:f} = {cell(found.unrounded_level)}" if found.divisor else ""
    yield f"Level = market value {cell(found.market_value)} {found.currency}{quotient}"
    approved = f", approved by {book.approver}" if book.approver else ""
    yield (
        f"Rulebook: {book.name}, version {book.version}, effective {book.effective}{approved} [{book.event}]"
    )
    yield f"Rounding, half up: {book.rounding}"
    workings = (_members, _history, _rates, _night, _lineage)
    provenance = (_published, _corrected, _proposals, _events)
    for section in (*workings, *provenance):
        if lines := list(section(found)):
            yield from ("", *lines)


def _members(found: "Explanation") -> Iterator[str]:
    from replay.output.formats import fields_of

    yield "Members: value = shares × free_float × cap_factor × price × fx"
    rows = [fields_of(member) | {"events": _origins(member)} for member in found.members]
    columns = ["security", "shares", "free_float", "cap_factor", "price", "currency", "fx", "value", "weight"]
    yield from table(rows, [*columns, "events"], "  ")
    for one in found.members:
        if one.price_status != "close" or one.price != one.close:
            status = "rounded" if one.price_status == "close" else one.price_status
            last = "it has no close yet"
            if one.close is not None:
                last = f"its last close is {one.close:f} on {one.close_date} [{one.close_event}]"
            set_by = f" [{one.price_event}]" if one.price_event != one.close_event else ""
            yield f"  {one.security}: price {cell(one.price)}, {status}{set_by}; {last}."
            if one.price_note:
                yield f"    It was {one.price_note}."


def _origins(member: "ExplainedMember") -> str:
    """Name the event behind each of a member's terms, as in "price [212] shares, factors [40]"."""
    terms: dict[int, list[str]] = {}
    for term in _TERMS:
        if event := getattr(member, f"{term}_event"):
            terms.setdefault(event, []).append(term)
    return " ".join(
        f"{', '.join(names).replace('free_float, cap_factor', 'factors')} [{event}]"
        for event, names in terms.items()
    )


def _history(found: "Explanation") -> Iterator[str]:
    if history := found.history:
        yield f"{found.members[0].security} ({found.members[0].name}) since the basket in force"
        yield f"  Basket [{history.basket_event}]: {history.basket_line or 'not in it'}"
        if history.pending_actions:
            yield f"  Adjusted, before it took effect, for {_cite(history.pending_actions)}"
        yield from _steps(history.adjustments, "date")
        if history.company_shares is not None:
            yield (
                f"  The company has {shown(history.company_shares)} shares, from "
                f"{_cite(history.count_events)}"
            )
        if history.company_free_float is not None:
            yield (
                f"  Its free float is {shown(history.company_free_float)}, from {_cite(history.float_events)}"
            )


def _rates(found: "Explanation") -> Iterator[str]:
    if found.rates:
        yield f"Rates into {found.currency}"
    for rate in found.rates:
        yield f"  {rate.currency}: {cell(rate.fx)} = {rate.formula}"
        for leg in rate.legs:
            when = f"carried from {leg.date}" if leg.carried else f"on {leg.date}"
            yield f"    1 {leg.base} = {leg.rate:f} {leg.quote}, {when} [{leg.event}]"


def _night(found: "Explanation") -> Iterator[str]:
    if not (night := found.night):
        yield "No adjustment before this day's open."
        return
    yield f"Adjustments after the close of {night.previous}, at that close's prices and rates"
    yield from _steps(night.adjustments, "security")
    for tax in night.taxes:
        relief = (
            f", as {tax.exempt:f} of it is exempt from the rate of {tax.table_rate:f}" if tax.exempt else ""
        )
        yield f"  {tax.security}: dividend taxed at {tax.rate:f} for {tax.country} [{tax.event}]{relief}"
    for when, value, divisor, level in (
        ("Before:", night.value_before, night.divisor_before, night.level_before),
        ("After: ", night.value_after, night.divisor_after, night.level_after),
    ):
        yield f"  {when} {cell(value)}" + (f" ÷ {cell(divisor)} = {cell(level)}" if divisor else "")


def _steps(steps: Sequence["Adjustment"], first: str) -> list[str]:
    """Tabulate adjustments, starting with the column `first` and leaving out the empty columns."""
    columns = [first, "cause", "event", "price_before", "price_after", "shares_before", "shares_after"]
    columns += ["divisor_after", "rule", "note"]
    used = [name for name in columns if any(getattr(step, name) not in (None, "") for step in steps)]
    return table(steps, used, "  ") if steps else []


def _lineage(found: "Explanation") -> Iterator[str]:
    from replay.output.formats import fields_of

    if not found.lineage:
        return
    yield "Divisor"
    rows = []
    for change in found.lineage:
        causes = f"{', '.join(change.causes)} {_cite(change.events)}"
        if len(change.causes) > _MOST_CAUSES:
            causes = f"{change.causes[0]} and {counted(len(change.causes) - 1, 'other adjustment')}"
        rows.append(fields_of(change) | {"causes": causes})
    yield from table(rows, ["date", "divisor_before", "divisor_after", "causes"], "  ")
    if found.lineage[0].divisor_before is not None:
        yield f"  These are the latest {counted(len(found.lineage), 'change')}."
        yield f"  For every step since the base date: index-ledger divisors {found.series} --to {found.date}"


def _published(found: "Explanation") -> Iterator[str]:
    if found.published:
        yield "Published"
    for one in found.published:
        figures = "no level" if one.level is None else f"{one.level:f}"
        figures += f", divisor {cell(one.divisor)}" if one.divisor else ""
        yield f"  {one.version}. {figures}, by {one.published_by} at {cell(one.published_at)} [{one.event}]"
        yield f"     {one.why}"


def _corrected(found: "Explanation") -> Iterator[str]:
    if found.corrected_inputs:
        yield "Corrected inputs"
    for number, grouped in groupby(found.corrected_inputs, lambda one: one.proposal):
        inputs = list(grouped)
        for one in inputs[:MOST_LISTED]:
            was = f"{one.was} [{one.was_event}]" if one.was_event else one.was
            yield f"  {one.fact}: {was} → {one.becomes} [{one.event}], under proposal {number}"
        yield from the_rest(len(inputs), MOST_LISTED, "  ", f" under proposal {number}{IN_JSON}")


def _proposals(found: "Explanation") -> Iterator[str]:
    for one in found.proposals:
        yield from proposal_lines(one)


def proposal_lines(one: "ApprovedProposal") -> Iterator[str]:
    yield f"Proposal {one.proposal} ({one.kind}): {one.summary}"
    yield f"  Proposed by {one.proposed_by} at {cell(one.proposed_at)}: {one.reason}"
    yield f"  Approved by {one.approved_by} at {cell(one.approved_at)}: {one.approval_reason}"
    if one.outcome:
        yield f"  Outcome: {one.outcome}{', a deviation from the policy' if one.deviation else ''}"


def _events(found: "Explanation") -> Iterator[str]:
    yield "Events"
    yield from event_lines(found.events)


def event_lines(events: Sequence["LoggedEvent"]) -> Iterator[str]:
    """List events, grouped under the source, actor, time and reason that they share."""
    origins: dict[str, list[str]] = {}
    for event in events:
        origin = f"{event.source}, by {event.actor} at {cell(event.recorded_at)}"
        origin += f", SHA-256 {event.sha256}" if event.sha256 else ""
        origin += f": {event.reason}" if event.reason else ""
        about = f" {event.date}" if event.date else ""
        origins.setdefault(origin, []).append(
            f"    [{event.position}] {event.topic.partition('.')[0]}{about}: {event.summary}"
        )
    for origin, lines in origins.items():
        yield from (f"  From {origin}", *lines)


def _cite(events: Sequence[int]) -> str:
    return f"[{', '.join(map(str, events))}]" if events else ""
