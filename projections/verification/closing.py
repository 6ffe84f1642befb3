"""Replays one publication of closing levels from the events that were known when it was made."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from ledger.errors import CalculationError, LedgerError
from ledger.events.publication import LevelsPublished
from ledger.events.revision import FIRST_REVISION
from ledger.log import Log
from ledger.wording import as_text, counted
from projections.calculation.replays import Figures
from projections.corrections.basis import replayed, stretches
from projections.corrections.restatement import FigureChange, changes_between, published_figures
from projections.corrections.revisits import without_basis
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.publications import left_out, published_through, standing
from projections.review.schedule import undecided_reviews
from projections.verification.checkpoints import Checkpoints, Watch


def irregularity(known: Facts, event: LevelsPublished, published: date | None, revision: int) -> str:
    """What `publish` would not have done, whatever the levels, worded to follow "Event 212", or blank.

    `published` is the last day that was published before. Revision 1 did not look back for a review whose
    decision had been undone.
    """
    index, last = event.index, event.about.day
    if event.without != left_out(known.log, index, last):
        return "leaves out other corrections than those whose outcome let its days stand."
    if event.restates is not None:
        return ""
    if published and event.first_day <= published:
        return f"publishes {index} for {event.first_day} again, with no approved proposal."
    if last >= known.ceases(index):
        return f"publishes {index} for {last}, after it has ceased."
    rules, calendar = known.rules(index), known.calculation_days(index)
    first = max(rules.base_date, (published or date.min) + DAY)
    due = sorted({*calendar.days(first, last), *([first] if first == rules.base_date else [])})
    given = {one.series: [figure.day for figure in one] for one in event.series}
    if sorted(one.series for one in event.series) != sorted(rules.tickers):
        return f"publishes {', '.join(given)}, but the series of {index} are {', '.join(rules.tickers)}."
    for ticker, days in given.items():
        if days != due:
            odd = min(set(due).symmetric_difference(days), default=last)
            return f"{'leaves out' if odd in due else 'wrongly holds'} {odd} among the days of {ticker}."
    if months := undecided_reviews(known, index, last, published if revision == FIRST_REVISION else None):
        return f"publishes {index} past its {months[0]} review, which had no decision."
    return ""


def misstated(
    known: Facts,
    event: LevelsPublished,
    published: date | None,
    checkpoints: Checkpoints,
    watch: Watch | None = None,
) -> str:
    """How a publication departs from a replay at its position, worded to follow "Event 212", or blank."""
    version = f"(published by version {event.engine})"
    try:
        wrong = _wrong_figures(known, event, published, checkpoints, watch)
    except LedgerError as error:
        return f"publishes levels of {event.index} that cannot be replayed {version}. {error}"
    return (
        f"publishes {in_words(wrong, f'a replay at position {event.calculated_at}')} {version}."
        if wrong
        else ""
    )


def _wrong_figures(
    known: Facts,
    event: LevelsPublished,
    published: date | None,
    checkpoints: Checkpoints,
    watch: Watch | None,
) -> list[FigureChange]:
    """The figures of a publication that a replay at its position does not give.

    A day with no prices has no level in the replay, unless it was published before or its markets were
    closed.
    """
    last = event.about.day
    if event.restates is not None:
        published = published_through(known.log, event.index)
        last = min(last, published or last)
    facts = Facts(known.log.without(event.without)) if event.without else known
    days = checkpoints.replay(facts, event.first_day, last, published or date.min, watch)
    again = {(ticker, day.date): figure for day in days for ticker, figure in day.figures.items()}
    given = {(one.series, figure.day): figure for one in event.series for figure in one}
    return list(changes_between(given, {key: again[key] for key in given.keys() & again.keys()}, ()))


def unaccounted_for(log: Log, index: str) -> list[FigureChange]:
    """The published figures that the facts as they now stand do not give, and that no outcome accounts for.

    The replay starts on the base date and skips nothing, so it does not rest on how far an event can reach.
    Days that stand are then replayed without the corrections that let them stand.
    """
    if not (through := published_through(log, index)):
        return []
    checkpoints, outcomes = Checkpoints(index), standing(log, index)
    figures: Figures = {}
    with suppress(CalculationError):  # The days that cannot be calculated are reported as having no level.
        for day in checkpoints.replay(Facts(log), date.min, through, through):
            figures.update(((ticker, day.date), figure) for ticker, figure in day.figures.items())
    for first, last, without in stretches(outcomes, date.min, through):
        if without:
            figures = {key: figure for key, figure in figures.items() if not first <= figure.day <= last}
            with suppress(CalculationError):
                figures |= replayed(checkpoints.resume, log.without(without), index, first, last)
    baseless = without_basis(log, outcomes)
    changes = changes_between(published_figures(log, index), figures, ())
    return [change for change in changes if not any(one.covers(change.published.day) for one in baseless)]


def in_words(changes: Sequence[FigureChange], source: str) -> str:
    """The earliest wrong figure beside what `source` gives, and a count of the others."""
    ticker, old, new, _ = min(changes, key=lambda change: change.published.day)
    what = "level" if old.level != new.level else "divisor"
    was, now = (as_text(getattr(figure, what)) or "none" for figure in (old, new))
    more = f", and differs in {counted(len(changes) - 1, 'more figure')}" if changes[1:] else ""
    return f"a {what} of {was} for {ticker} on {old.day}, but {source} gives {now}{more}"
