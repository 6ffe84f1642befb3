"""The findings of an index's range checks, or the reason that the checks could not run."""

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
    warnings: Sequence[str] = ()

    @property
    def open(self) -> int:
        return sum(finding.status == "open" for finding in self.found)


def findings(store: Store, log: Log, index: str, first: date | None, last: date | None) -> Findings:
    try:
        found = check(store, log, index, first, last)
        return Findings(found, "", found.warnings)
    except CalculationError as error:
        return Findings([], str(error))


def awaiting_publication(store: Store, log: Log, index: str) -> Findings:
    """Give the findings about the days after the last published day."""
    through = published_through(log, index)
    return findings(store, log, index, through + DAY if through else None, None)
