"""The adjustments before a day's open, and the level on either side of them."""

from decimal import Decimal

from projections.arithmetic import WORKING, trimmed
from projections.calculation import Calculation, Day, State
from projections.calculation.state import Book
from replay.audit.explain.parts import ExplainedNight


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
    steps = [step.tidied() for step in close.adjustments if not security or step.security in ("", security)]
    return ExplainedNight(
        *(eve.day, trimmed(before.value), trimmed(after.value)),
        None if rules.method == "shares" else before.divisor,
        None if rules.method == "shares" else after.divisor,
        *(unrounded(before), unrounded(after), steps),
        [tax for tax in close.taxes[ticker] if security in (None, tax.security)],
    )
