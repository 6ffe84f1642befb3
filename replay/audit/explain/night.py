"""The adjustments before a day's open, and the level on either side of them."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from ledger.events.actions import DIVIDENDS, ActionRecorded
from projections.arithmetic import WORKING, trimmed
from projections.calculation import Adjustment, Calculation, Day, State
from projections.calculation.state import Book
from projections.facts import Facts
from replay.audit.explain.parts import ExplainedNight, Withholding
from replay.levels import tidied


def unrounded(book: Book) -> Decimal:
    return trimmed(WORKING.divide(book.value, book.divisor))


def explained(
    calculation: Calculation, close: Day, eve: State | None, security: str | None
) -> ExplainedNight | None:
    facts, index, (ticker,) = calculation.facts, calculation.index, calculation.tickers
    rules = facts.rules(index, close.date)
    if not close.adjustments or not eve:
        return None
    opened, _ = Calculation(facts, index, [ticker], eve).next_open()
    before, after = eve.books[ticker], opened.state.books[ticker]
    steps = [tidied(step) for step in close.adjustments if not security or step.security in ("", security)]
    return ExplainedNight(
        *(eve.day, trimmed(before.value), trimmed(after.value)),
        None if rules.method == "shares" else before.divisor,
        None if rules.method == "shares" else after.divisor,
        *(unrounded(before), unrounded(after), steps),
        list(dict.fromkeys(_taxes(facts, ticker, close.date, steps))),
    )


def _taxes(facts: Facts, ticker: str, day: date, steps: Sequence[Adjustment]) -> Iterator[Withholding]:
    index, series = facts.series(ticker)
    rules = facts.rules(index, day)
    if (rules.actions.special_dividend if series.returns == "price" else series.returns) != "net":
        return
    for step in steps:
        event = facts.log.event(step.event) if step.event and step.cause in DIVIDENDS else None
        if isinstance(event, ActionRecorded) and step.price_before != step.price_after:
            country = facts.security(step.security).country
            if tax := facts.tax(country, rules.taxes.table, event.fact.ex_date):
                yield Withholding(step.security, country, tax.fact.rate, tax.position)
