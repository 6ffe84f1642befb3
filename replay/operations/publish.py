"""Records official levels."""

from collections import deque
from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from itertools import islice
from typing import NamedTuple

from attrs import evolve, frozen

from ledger.chain import BrokenChainError, walk
from ledger.errors import CalculationError, LedgerError, RefusedError, StoreError, require_reason
from ledger.events.base import Event, Source
from ledger.events.composition import Decision
from ledger.events.publication import LevelsPublished, SeriesFigures
from ledger.log import Log
from ledger.store import Store
from ledger.wording import listing
from projections.calculation import Calculation, Day
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.publications import published_through
from projections.review.schedule import undecided_reviews
from replay.arguments import is_still_to_come
from replay.levels import Level, level_warnings
from replay.operations.check import clear_for_publication
from replay.readmodel.rows import RowCollector, Update
from replay.readmodel.upkeep import catch_up
from replay.version import VERSION
from replay.workers import over_indices


@frozen
class Publication:
    index: str
    levels: dict[str, list[Level]]
    """The levels that were newly published, by ticker."""
    warnings: tuple[str, ...] = ()


class _Prepared(NamedTuple):
    publication: Publication
    events: Sequence[Event] = ()
    rows: Update | None = None


def publish(
    store: Store,
    indices: Sequence[str],
    through: date,
    actor: str,
    accept_warnings: bool = False,
    reason: str = "",
) -> list[Publication]:
    """Publish the indices through a day, all of them or none.

    With no index named, every index is published.
    """
    if accept_warnings:
        require_reason(reason, "The judgement to accept warnings")
    with store.transaction(actor) as transaction:
        facts = Facts(transaction.log)
        indices = sorted({facts.index(name) for name in indices}) or facts.indices()
        due = [index for index in indices if (published_through(facts.log, index) or date.min) < through]
        _refuse_edited_events(facts.log, due)
        outcomes = over_indices(store, facts.log, partial(_prepare_each, through, accept_warnings), due)
        prepared = [outcome for outcome in outcomes if not isinstance(outcome, LedgerError)]
        _refuse_together([outcome for outcome in outcomes if isinstance(outcome, LedgerError)], len(indices))
        for one in prepared:
            transaction.record(one.events, Source("publish"), reason)
        noted = {one.publication.index: one.rows for one in prepared if one.rows}
        catch_up(store, transaction, list(noted), noted)
    published = {one.publication.index: _dated(one.publication, transaction.now.date()) for one in prepared}
    return [published.get(index, Publication(index, {})) for index in indices]


def _dated(publication: Publication, today: date) -> Publication:
    """Add a warning if levels are published past tomorrow."""
    last = max((own[-1].date for own in publication.levels.values() if own), default=today)
    ahead = f"{publication.index} is now published through {last}, though today is {today}."
    return (
        evolve(publication, warnings=(*publication.warnings, ahead))
        if is_still_to_come(last, today)
        else publication
    )


def _refuse_edited_events(log: Log, indices: Sequence[str]) -> None:
    """Check the hash chain since these indices were last published. `verify` checks the earlier events."""

    def last_publication(index: str) -> int:
        through = published_through(log, index)
        return log.on(LevelsPublished, through, index)[0][0] if through else 1

    rows = log.rows(min(map(last_publication, indices), default=log.stored))
    try:
        for trusted in islice(rows, 1):
            deque(walk(rows, trusted.position, trusted.hash), maxlen=0)
    except BrokenChainError as error:
        raise StoreError(f"{error} Nothing was published.", "Restore the ledger from a copy.") from None


def _refuse_together(errors: Sequence[LedgerError], count: int) -> None:
    """Report every index's error at once, so that nobody has to find them one run at a time."""
    if errors and count == 1:
        raise errors[0]
    if errors:
        raise RefusedError(
            f"{listing([str(error) for error in errors])}\n{len(errors):,} of {count:,} indices cannot be "
            "published, so none was. To publish the others now, name them."
        )


def _prepare_each(
    through: date, accept: bool, store: Store, log: Log, indices: Sequence[str]
) -> list[_Prepared | LedgerError]:
    facts = Facts(log)
    outcomes: list[_Prepared | LedgerError] = []
    for index in indices:
        try:
            outcomes.append(_prepare(store, facts, index, through, accept))
        except (RefusedError, CalculationError) as error:
            outcomes.append(type(error)(str(error) if index in str(error) else f"{index}: {error}"))
    return outcomes


def _prepare(store: Store, facts: Facts, index: str, through: date, accept: bool) -> _Prepared:
    first = (published_through(facts.log, index) or date.min) + DAY
    collector = RowCollector(store, facts, index)
    calculation = collector.resume(first)
    calculated = map(collector.note, _publishable(calculation, through, first - DAY))
    days = [day for day in calculated if day.date >= first]
    warnings = _unpriced(calculation, through, accept)
    if calculation.ceases <= through:
        warnings += (f"{index} has ceased, and has no level from {calculation.ceases}.",)
    if not days:
        return _Prepared(Publication(index, {}, warnings))
    if months := undecided_reviews(facts, index, days[-1].date):
        raise RefusedError(
            f"{index} has no decision on its review of {', '.join(months)}, so nothing was published. "
            f"Propose one with: index-ledger review {index} {months[0]} --propose"
        )
    judgements = clear_for_publication(store, facts, index, days[0].date, days[-1].date, accept)
    figures = {ticker: [day.figures[ticker] for day in days] for ticker in calculation.tickers}
    series = tuple(SeriesFigures.of(ticker, own) for ticker, own in figures.items())
    levels = {
        ticker: [Level(day, level, divisor) for day, level, divisor in own if level is not None]
        for ticker, own in figures.items()
    }
    warnings += tuple(
        w for ticker, own in levels.items() for w in level_warnings(facts, ticker, own, replayed=False)
    )
    event = LevelsPublished(index, series, facts.log.stored, VERSION)
    return _Prepared(Publication(index, levels, warnings), [*judgements, event], collector.finish())


def _publishable(calculation: Calculation, through: date, published: date) -> Iterator[Day]:
    """The days that have prices, and then the days on which no price is to be expected."""
    yield from calculation.days(through, published)
    while (day := _next_day(calculation, through)) and _expects_no_price(calculation, day):
        yield from calculation.days(day, day)


def _next_day(calculation: Calculation, through: date) -> date | None:
    if not calculation.started or calculation.state.day >= through:
        return None
    day = calculation.calendar.shift(calculation.state.day, 1)
    return day if day <= through and day < calculation.ceases else None


def _expects_no_price(calculation: Calculation, day: date) -> bool:
    """Whether every member's market is closed, or the committee has set a price or declared a disruption."""
    facts, index = calculation.facts, calculation.index
    decisions = facts.between(Decision, calculation.state.day + DAY, day, index)
    decided = {decision.type for _, decision in decisions}
    if decided & {"price", "disruption"}:
        return True
    if (disrupted := calculation.state.disrupted_days) is not None and "resume" not in decided:
        return disrupted <= facts.rules(index, day).disruption.withheld_days
    mics = {facts.security(security).exchange for security in calculation.state.closes}
    return not any(facts.trades_on(mic, facts.rules(index, day), day) for mic in mics)


def _unpriced(calculation: Calculation, through: date, accept: bool) -> tuple[str, ...]:
    """Refuse if the prices stop before `through`. With `accept`, give a warning instead."""
    if not (day := _next_day(calculation, through)):
        return ()
    lack = f"No member of {calculation.index} has a price on {day} or later"
    if accept:
        return (f"{lack}, so it is published through {calculation.state.day} only.",)
    raise RefusedError(
        f"{lack}, so nothing was published. Record the closes with: index-ledger import prices FILE, "
        f"or give --through {calculation.state.day}"
    )
