"""Records official levels."""

from collections import deque
from collections.abc import Sequence
from datetime import date
from functools import partial
from itertools import islice
from typing import NamedTuple

from attrs import evolve, frozen

from ledger.chain import BrokenChainError, walk
from ledger.errors import CalculationError, LedgerError, RefusedError, StoreError, require_reason
from ledger.events.base import Event, Source
from ledger.events.publication import LevelsPublished, SeriesFigures
from ledger.events.revision import REVISION
from ledger.log import Log
from ledger.store import Draft, Store
from ledger.wording import listing
from projections.calculation import Calculation
from projections.calculation.publishable import next_day, publishable
from projections.checks.membership import Membership
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.publications import published_through
from replay.arguments import is_still_to_come
from replay.levels import Level, level_warnings
from replay.operations.calendars import undated_deletions
from replay.operations.check import clear_for_publication, pending_warnings
from replay.operations.guard import require_decided, require_settled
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

    def draw_up(draft: Draft) -> list[Publication]:
        facts = Facts(draft.log)
        named = sorted({facts.index(name) for name in indices}) or facts.indices()
        due = [index for index in named if (published_through(facts.log, index) or date.min) < through]
        _refuse_edited_events(facts.log, due)
        job = partial(_prepare_each, through, accept_warnings)
        outcomes = draft.once("levels", lambda: over_indices(store, facts.log, job, due))
        prepared = [outcome for outcome in outcomes if not isinstance(outcome, LedgerError)]
        _refuse_together([outcome for outcome in outcomes if isinstance(outcome, LedgerError)], len(named))
        for one in prepared:
            draft.record(
                (_citing(event, facts.log.stored) for event in one.events), Source("publish"), reason
            )
        noted = {one.publication.index: one.rows for one in prepared if one.rows}
        draft.with_the_batch = partial(catch_up, store, noted=noted)
        published = {one.publication.index: _dated(one.publication, draft.now.date()) for one in prepared}
        return [published.get(index, Publication(index, {})) for index in named]

    return store.drafted(actor, draw_up)


def _citing(event: Event, position: int) -> Event:
    """A publication cites the position that it follows, even if ticks came while it was calculated."""
    return evolve(event, calculated_at=position) if isinstance(event, LevelsPublished) else event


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
        through = next(log.days_back(LevelsPublished, index), None)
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
    require_settled(facts.log, index)
    first = (published_through(facts.log, index) or date.min) + DAY
    collector = RowCollector(store, facts, index)
    calculation = collector.resume(first)
    members = Membership(calculation, first)
    calculated = map(members.note, map(collector.note, publishable(calculation, through, first - DAY)))
    days = [day for day in calculated if day.date >= first]
    warnings = _unpriced(calculation, through, accept)
    if calculation.ceases <= through:
        warnings += (f"{index} has ceased, and has no level from {calculation.ceases}.",)
    if not days:
        return _Prepared(Publication(index, {}, warnings))
    require_decided(facts, index, days[-1].date, "nothing was published")
    judgements = clear_for_publication(members, days[0].date, days[-1].date, accept)
    figures = {ticker: [day.figures[ticker] for day in days] for ticker in calculation.tickers}
    series = tuple(SeriesFigures.of(ticker, own) for ticker, own in figures.items())
    levels = {
        ticker: [Level(day, level, divisor) for day, level, divisor in own if level is not None]
        for ticker, own in figures.items()
    }
    warnings += tuple(
        w for ticker, own in levels.items() for w in level_warnings(facts, ticker, own, replayed=False)
    )
    warnings += tuple(pending_warnings(facts.log, index, days[-1].date))
    warnings += tuple(undated_deletions(facts, index, days[-1].date))
    event = LevelsPublished(index, series, facts.log.stored, VERSION, revision=REVISION)
    return _Prepared(Publication(index, levels, warnings), [*judgements, event], collector.finish())


def _unpriced(calculation: Calculation, through: date, accept: bool) -> tuple[str, ...]:
    """Refuse if the prices stop before `through`. With `accept`, give a warning instead."""
    if not (day := next_day(calculation, through)):
        return ()
    lack = f"No member of {calculation.index} has a price on {day} or later"
    if accept:
        return (f"{lack}, so it is published through {calculation.state.day} only.",)
    raise RefusedError(
        f"{lack}, so nothing was published. Record the closes with: index-ledger import prices FILE, "
        f"or give --through {calculation.state.day}"
    )
