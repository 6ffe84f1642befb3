"""What the ledger already knows that bears on new facts."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from ledger.events.actions import PAID_IN_CASH, SHARE_CHANGING, Action, ActionRecorded
from ledger.events.base import UNDATED, Event
from ledger.events.composition import BasketRecorded
from ledger.events.market import ClosesRecorded, RatesRecorded
from ledger.events.reference import Alias, SecuritiesRecorded, TaxesRecorded
from ledger.events.sessions import CalendarRecorded
from ledger.intake import Directory, Reading
from ledger.intake.calendars import missing_calendars
from ledger.wording import nearest
from projections.facts import Facts
from projections.facts.calendars import DAY
from replay.arguments import is_still_to_come

_RECENT_COUNT = timedelta(days=92)


def directory(facts: Facts) -> Directory:
    """The recorded securities, aliases and indices, against which the names in a file are read."""
    aliases = [cited.fact for cited in facts.between(Alias)]
    return Directory(facts.securities, aliases, facts.indices(), facts.dated_securities)


def calendars_for(facts: Facts, events: Sequence[Event]) -> list[CalendarRecorded]:
    """The sessions of new securities' exchanges, and of every exchange as far as new facts reach."""
    listed = {s.exchange for e in events if isinstance(e, SecuritiesRecorded) for s in e.facts if s.exchange}
    recorded = [span for _, span in facts.log.on(CalendarRecorded, UNDATED)]
    days = {event.about.day for event in events} - {UNDATED}
    return missing_calendars(facts.log, listed | {span.exchange for span in recorded}, days)


def unused(facts: Facts, events: Sequence[Event]) -> Iterator[str]:
    """Warnings about new facts that no index will read."""
    for basket in (event.fact for event in events if isinstance(event, BasketRecorded)):
        if basket.effective < (base := facts.rules(basket.index).base_date):
            yield (
                f"The basket of {basket.effective} is dated before {basket.index} starts, on {base}, "
                "so it is never used."
            )
        sizes = {(line.weight, line.shares) for line in basket.held}
        if len(sizes) > 1 and facts.rules(basket.index).method == "price":
            yield (
                f"{basket.index} holds one share of each member, so it takes only the names from the basket "
                f"of {basket.effective}."
            )
    if tables := {tax.table for e in events if isinstance(e, TaxesRecorded) for tax in e.facts if tax.table}:
        versions = (version.fact.rulebook for index in facts.indices() for version in facts.rulebooks(index))
        named = {rules.taxes.table.casefold() for rules in versions} - {""}
        for table in sorted(tables - named):
            hint = nearest(table, named) if named else "Name it in a rulebook, as taxes.table."
            yield f"No adopted rulebook names the tax table {table}, so no index takes its rates yet. {hint}"


def premature(events: Sequence[Event], today: date) -> Iterator[str]:
    """A warning if closes or rates are dated after tomorrow."""
    days = (event.about.day for event in events if isinstance(event, ClosesRecorded | RatesRecorded))
    if is_still_to_come(last := max(days, default=today), today):
        yield (
            f"The rows run to {last}, though today is {today}. If their dates are wrong, withdraw them with: "
            'index-ledger correct KIND FILE --retract --reason "…"'
        )


def impossible_terms(facts: Facts, readings: Sequence[Reading]) -> Iterator[str]:
    """Actions whose terms cannot be right, given the close or the share count just before them."""
    for reading in readings:
        for event in reading.deliveries:
            if isinstance(event, ActionRecorded) and (fault := _fault(facts, event.fact)):
                yield f"{reading.locate(event.fact.address)}: {fault}. Check the terms and their units."


def _fault(facts: Facts, action: Action) -> str:
    """What is impossible about an action's terms, or blank.

    A dividend of 50 is impossible after a close of 50. So is a tender for 1,000 of 1,000 shares, if that
    count is at most 92 days old and no action has changed it since.
    """
    security = action.security
    if action.type in PAID_IN_CASH and action.currency in ("", facts.currency(security, action.ex_date)):
        eve = action.ex_date - DAY * (3 if action.ex_date.weekday() == 0 else 1)
        if action.amount and (close := facts.closes(eve).get(security)) and action.amount >= close.fact.close:
            return (
                f"the {action.type} of {security}, {action.amount:f}, is not below its close of "
                f"{close.fact.close:f} on {eve} (event {close.position})"
            )
    if action.type == "self_tender" and (count := facts.share_count(security, action.ex_date - DAY)):
        counted = count.fact
        is_recent = action.ex_date - counted.day <= _RECENT_COUNT
        if is_recent and action.shares and action.shares >= counted.shares:
            since = facts.actions_of(security, counted.day, action.ex_date - DAY)
            if not any(a.type in SHARE_CHANGING for _, a in since):
                return f"{security} cannot buy back {action.shares:f} of its {counted.shares:f} shares"
    return ""
