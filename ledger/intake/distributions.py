"""The dividend and split columns of a price file, as actions."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from math import prod

from ledger.events.actions import Action
from ledger.intake.columns import plain
from ledger.intake.facts import Placed, cells_of
from ledger.intake.layouts import Block
from ledger.intake.numbers import trimmed
from ledger.intake.report import Report, quoted
from ledger.intake.scan import SoundRows

_BASES = {
    ("dividends", "stocksplits"): "split-adjusted",  # Yahoo, through yfinance
    ("exdividend", "splitratio"): "as-traded",  # Quandl
    ("divcash", "splitfactor"): "as-traded",  # Tiingo
    ("dividendamount", "splitcoefficient"): "as-traded",  # Alpha Vantage
}
_FIGURE = r"([0-9]{1,12}(?:\.[0-9]{1,24}|,(?![0-9]{3}\b)[0-9]{1,24})?)"
_RATIO = re.compile(rf"{_FIGURE}(?:[ -]?(?::|/|for)[ -]?{_FIGURE})?")


def known_basis(block: Block) -> str | None:
    """Whether the vendor that uses these headings gives dividends as traded or split-adjusted, if known."""
    dividend, split = (plain(block[name].heading) if name in block else "" for name in ("dividend", "split"))
    return _BASES.get((dividend, split))


def distributions_of(scan: Iterable[SoundRows], basis: str | None, report: Report) -> Iterator[Placed]:
    """The splits and cash dividends in a price file, with each dividend as it was paid.

    On a split-adjusted basis, a dividend of 0.25 before a four-for-one split was paid as 1.00.
    """
    splits: dict[str, dict[date, Fraction]] = {}
    dividends = []
    for row, cells in cells_of(scan, report):
        day, security = date.fromisoformat(cells["ex_date"]), cells["security"]
        if cells.get("dividend", "0") != "0":
            dividends.append((row, day, security, cells))
        if (ratio := _ratio(cells.get("split", "0"))) is None:
            cause = f"{quoted(cells['split'])} is not a split ratio."
            report.problem(
                f"{cause} Write the new shares for each old one, such as 2, 0.1 or 3:2.", row, "split"
            )
        elif ratio not in (0, 1):
            splits.setdefault(security, {})[day] = ratio
            yield row, Action(day, security, "split", Decimal(ratio.denominator), Decimal(ratio.numerator))
    for row, day, security, cells in dividends:
        # An amount is per share held at the previous close, so a split on the same day counts as later.
        factor = prod(ratio for split_day, ratio in splits.get(security, {}).items() if split_day >= day)
        if factor != 1 and basis is None:
            report.problem_once(
                f"a split of {security} follows this dividend, which may have been restated for it. "
                "Say which with --share-basis as-traded or --share-basis split-adjusted.",
                row,
                "dividend",
            )
        amount = _restored(cells["dividend"], Fraction(factor if basis == "split-adjusted" else 1))
        yield row, Action(day, security, "cash_dividend", amount=amount, currency=cells.get("currency", ""))
    if dividends and basis != "as-traded":
        report.warn(
            "a vendor may have restated these dividends for splits that the file does not show. "
            "They are right only if the file has every split up to the day of its download."
        )


def _ratio(cell: str) -> Fraction | None:
    """The new shares for each old one, or None if the cell is no ratio. A vendor's 0.333333 is a third."""
    if not (parts := _RATIO.fullmatch(cell.lower())):
        return None
    received, held = (Fraction(part.replace(",", ".")) for part in parts.groups("1"))
    if not held:
        return None
    ratio = received / held
    simple = ratio.limit_denominator(1000)
    places = len(re.sub(r"^\d*[.,]?", "", cell)) if parts[2] is None else 0
    was_rounded = places >= 5 and simple and abs(simple - ratio) < Fraction(1, 10 ** min(places, 12))
    return simple if was_rounded else ratio


def _restored(amount: str, factor: Fraction) -> Decimal:
    if factor == 1:
        return Decimal(amount)
    exact = Fraction(amount) * factor
    return Decimal(trimmed(Context(34, ROUND_HALF_EVEN).divide(exact.numerator, exact.denominator)))
