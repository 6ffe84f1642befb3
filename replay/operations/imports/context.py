"""What the ledger already knows that bears on new facts."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from ledger.events.actions import CASH_DIVIDENDS, PAID_IN_CASH, SHARE_CHANGING, Action, ActionRecorded
from ledger.events.base import UNDATED, Event
from ledger.events.composition import Basket, BasketRecorded, DecisionRecorded
from ledger.events.market import ClosesRecorded, RatesRecorded
from ledger.events.opening import OpeningRecorded
from ledger.events.reference import Alias, SecuritiesRecorded, TaxesRecorded
from ledger.events.sessions import CalendarRecorded
from ledger.intake import Directory, Reading
from ledger.intake.calendars import missing_calendars
from ledger.wording import command, nearest, some
from projections.companies.departures import freezes_price
from projections.companies.unused_terms import unused_terms
from projections.decision_terms import decision_faults
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.publications import published_through
from projections.review.roster import opening_items, roster
from replay.arguments import is_still_to_come

_RECENT_COUNT = timedelta(days=92)
_COMPOUNDED = (
    "the new shares also get that day's stock_dividend. If they do not, record the two as one "
    "distribution_and_rights"
)
_NO_ESTIMATE = (
    "the amount is not used, as no dividend is recorded on the dividend_date. If none was estimated, "
    "record one of 0 on that day"
)


def directory(facts: Facts) -> Directory:
    """The recorded securities, aliases and indices, against which the names in a file are read."""
    aliases = [cited.fact for cited in facts.between(Alias)]
    return Directory(
        facts.securities,
        aliases,
        facts.indices(),
        facts.dated_securities,
        lambda day: (action for _, action in facts.on(Action, day).values()),
    )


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
        yield from _trading_on(facts, basket)
    actions = [event.fact for event in events if isinstance(event, ActionRecorded)]
    yield from _unused_terms(facts, actions)
    yield from _unestimated(facts, [action for action in actions if action.dividend_date])
    for opening in (event for event in events if isinstance(event, OpeningRecorded)):
        day, index = opening.about
        if day != (base := facts.rules(index).base_date):
            yield f"The opening state of {day} is never used, as {index} starts on {base}."
    if tables := {tax.table for e in events if isinstance(e, TaxesRecorded) for tax in e.facts if tax.table}:
        versions = (version.fact.rulebook for index in facts.indices() for version in facts.rulebooks(index))
        named = {rules.tax_table_of(one).casefold() for rules in versions for one in rules.series} - {""}
        for table in sorted(tables - named):
            hint = nearest(table, named) if named else "Name it in a rulebook, as taxes.table."
            yield f"No adopted rulebook names the tax table {table}, so no index takes its rates yet. {hint}"


def _trading_on(facts: Facts, basket: Basket) -> Iterator[str]:
    """A warning if a starting basket has a delisted company that may have been frozen, but has a close."""
    day, listed = basket.effective, {line.security for line in basket.held}
    if day != (rules := facts.rules(basket.index, day)).base_date:
        return
    recent = (action for _, action in facts.actions(day - _RECENT_COUNT, day - DAY))
    delisted = (
        a.security for a in recent if a.type in ("delisting", "nationalisation") and freezes_price(rules, a)
    )
    if names := [name for name in delisted if name in listed and name in facts.closes(day)]:
        yield (
            f"{some(names)} left its exchange, but has a close on {day}, so it follows its closes. If "
            f"{basket.index} had frozen it, say so with: {command('import', 'opening', 'FILE')}"
        )


def _unestimated(facts: Facts, true_ups: Sequence[Action]) -> Iterator[str]:
    """A warning for each true-up that an index misses, because it started after the dividend."""
    for index in facts.indices() if true_ups else ():
        rules = facts.rules(index)
        estimated = {(item.security, item.ex_date) for item in opening_items(facts, index, "estimate")}
        members = roster(facts, index, rules.base_date)
        if missed := [
            f"{one.security} on {one.dividend_date}"
            for one in true_ups
            if (one.dividend_date or date.max) <= rules.base_date < one.ex_date
            and one.security in members
            and facts.security(one.security, one.ex_date).country in rules.taxes.true_up_countries
            and (one.security, one.dividend_date) not in estimated
        ]:
            yield (
                f"{index} starts after the dividend of {some(missed, 3)}, so it takes no true-up. If it "
                "was taken "
                f"over, give the estimate with: {command('import', 'opening', 'FILE', '--index', index)}"
            )


def _unused_terms(facts: Facts, actions: Sequence[Action]) -> Iterator[str]:
    """A warning for each term of these actions that no adopted index has a use for."""
    found, indices = dict[tuple[str, str], list[str]](), facts.indices()
    paid = {(one.security, one.ex_date) for one in actions if one.type in CASH_DIVIDENDS}
    bonuses = {(one.security, one.ex_date) for one in actions if one.type == "stock_dividend"}
    for action in (one for one in actions if one.type not in CASH_DIVIDENDS or one.franked or one.conduit):
        line, day = facts.security(action.security, action.ex_date), action.dividend_date
        each = [unused_terms(facts.rules(index, action.ex_date), action, line.country) for index in indices]
        unused_by_all = each[0] if each and all(each) else {}
        problems = [
            f"no adopted index uses the {' or '.join(terms)}, as {why}"
            for why, terms in unused_by_all.items()
        ]
        if action.currency not in ("", line.currency) and action.amount is None and action.price is None:
            problems.append("the currency is not used, as there is no amount or price")
        if (action.franked or action.conduit) and line.country != "AU" and not problems:
            problems.append(
                "franked or conduit income is relieved of tax, though the company is not Australian"
            )
        if action.type == "rights" and (action.security, action.ex_date) in bonuses:
            problems.append(_COMPOUNDED)
        if day and not problems and (action.security, day) not in paid:
            recorded = facts.actions_of(action.security, day - DAY, day)
            problems += [_NO_ESTIMATE] * all(one.type not in CASH_DIVIDENDS for _, one in recorded)
        for problem in problems:
            found.setdefault((action.type, problem), []).append(f"{action.security} on {action.ex_date}")
    yield from (f"In the {kind} of {some(own, 3)}, {problem}." for (kind, problem), own in found.items())


def premature(events: Sequence[Event], today: date) -> Iterator[str]:
    """A warning if closes or rates are dated after tomorrow."""
    days = (event.about.day for event in events if isinstance(event, ClosesRecorded | RatesRecorded))
    if is_still_to_come(last := max(days, default=today), today):
        yield (
            f"The rows run to {last}, though today is {today}. If their dates are wrong, withdraw them with: "
            'index-ledger correct KIND FILE --retract --reason "…"'
        )


def impossible_terms(facts: Facts, readings: Sequence[Reading]) -> Iterator[str]:
    """Actions whose terms cannot be right, given the close or the share count just before them.

    Also what an opening state cannot hold: an unknown series, or a decision once the index is published.
    """
    for reading in readings:
        for event in reading.deliveries:
            if isinstance(event, ActionRecorded) and (fault := _fault(facts, event.fact)):
                yield f"{reading.locate(event.fact.address)}: {fault}. Check the terms and their units."
            elif isinstance(event, DecisionRecorded):
                faults = decision_faults(facts, event.fact, is_taken_over=True)
                if published_through(facts.log, index := event.fact.index):
                    faults = [
                        f"{index} is published, so a decision needs a second actor. Propose it with: "
                        "index-ledger decide"
                    ]
                yield from (f"{reading.locate(event.fact.address)}: {fault}" for fault in faults[:1])
            elif isinstance(event, OpeningRecorded):
                tickers = facts.rules(index := event.about.index).tickers
                for item in (item for item in event.facts if item.series not in ("", *tickers)):
                    yield (
                        f"{reading.locate(item.address)}: {item.series} is no series of {index}. "
                        f"{nearest(item.series, tickers)}"
                    )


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
