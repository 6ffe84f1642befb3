"""An index's data warnings, or why they cannot be had."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from ledger.errors import CalculationError
from ledger.log import Log
from ledger.store import Store
from projections.checks import Finding
from projections.facts.calendars import DAY
from projections.publications import published_through
from replay.operations.check import check


class Findings(NamedTuple):
    found: Sequence[Finding]
    stopped: str = ""

    @property
    def open(self) -> int:
        return sum(finding.status == "open" for finding in self.found)


def findings(store: Store, log: Log, index: str, first: date | None, last: date | None) -> Findings:
    try:
        return Findings(check(store, log, index, first, last))
    except CalculationError as error:
        return Findings([], str(error))


def awaiting_publication(store: Store, log: Log, index: str) -> Findings:
    through = published_through(log, index)
    return findings(store, log, index, through + DAY if through else None, None)
