"""Holds recorded facts to the rules of the files that they claim to come from."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from attrs import asdict

from ledger.events.base import Delivery
from ledger.events.columns import BAR, unpack_names
from ledger.events.composition import Basket
from ledger.events.market import ClosesRecorded
from ledger.intake import limits
from ledger.intake.baskets import check_basket
from ledger.intake.facts import COLUMN_OF, by_address, faults_of
from ledger.intake.kinds import FIELDS
from ledger.intake.numbers import Quantity
from ledger.intake.report import CellError, Report
from ledger.wording import as_text

_ABOVE_ZERO = r"(?:[1-9][0-9]*+(?:\.[0-9]++)?|0\.0*+[1-9][0-9]*+)"
_CLOSES, _VOLUMES = re.compile(rf"{_ABOVE_ZERO}(?:\|{_ABOVE_ZERO})*+"), re.compile(r"[0-9.|]*+")


def faults_in(delivery: Delivery[Any], name: str) -> list[str]:
    """What a file of these facts would have been refused for. `name` opens each problem."""
    if isinstance(delivery, ClosesRecorded) and _is_plainly_sound(delivery):
        return []
    kind, report, facts = delivery.FACT.KIND, Report(name), delivery.unpack()
    for fact in facts:
        if isinstance(fact, Basket):
            check_basket(fact, report)
        for row in fact.lines if isinstance(fact, Basket) else [fact]:
            for column, cause in (*_out_of_range(kind, asdict(row, recurse=False)), *faults_of(fact)):
                report.problem(cause, 0, column)
    if len(by_address(enumerate(facts, 1), report)) < len(facts) or len({fact.about for fact in facts}) > 1:
        report.problem("its facts repeat an address, or are about several days.")
    return report.problems()


def _is_plainly_sound(closes: ClosesRecorded) -> bool:
    """Whether a day's closes pass without each being parsed, as ten years of a market hold a million."""
    volumes_fit = not closes.volumes or closes.volumes.count(BAR) + 1 == closes.size
    is_in_range = _CLOSES.fullmatch(closes.closes) and _VOLUMES.fullmatch(closes.volumes)
    return (
        bool(is_in_range)
        and closes.day.year in limits.YEARS
        and volumes_fit
        and _distinct(closes.securities) == closes.size
    )


@lru_cache(maxsize=64)
def _distinct(securities: str) -> int:
    """The number of names in a column, or 0 if one is blank or repeated."""
    names = unpack_names(securities)
    return len(names) if len(set(filter(None, names))) == len(names) else 0


def _out_of_range(kind: str, values: dict[str, Any]) -> Iterator[tuple[str, str]]:
    cells = {COLUMN_OF.get(name, name): value for name, value in values.items()}
    for field in FIELDS.get(kind, ()):
        value = cells.get(field.name)
        if field.required and value == "":
            yield field.name, f"there is no {field.name}."
        elif field.holds == "date" and isinstance(value, date) and value.year not in limits.YEARS:
            yield field.name, f"{value} is out of range."
        elif isinstance(field.holds, Quantity):
            if isinstance(value, Decimal) and not field.holds.allows(value):
                yield field.name, f"{as_text(value)} is out of range."
        elif callable(field.holds) and isinstance(value, str) and value:
            try:
                field.holds(value)
            except CellError as error:
                yield field.name, str(error)
