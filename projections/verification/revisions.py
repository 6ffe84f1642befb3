"""Which calculation revision had reached a ledger by each position."""

from bisect import bisect_left
from typing import Any, cast

from ledger.events.base import Event
from ledger.events.governance import OutcomeChosen, Withdrawn
from ledger.events.intraday import IntradayPublished
from ledger.events.opening import OpeningRecorded
from ledger.events.publication import DaysReopened, LevelsPublished, Recalculated
from ledger.events.reference import AliasesUsed
from ledger.events.reviews import MembersSelected, ReviewRecorded
from ledger.events.revision import FIRST_REVISION, REVISION, Calculated
from ledger.log import Log

CALCULATED: list[type[Any]] = [LevelsPublished, IntradayPublished, OutcomeChosen, Recalculated]
"""The events whose calculation revision never falls along the log."""
_TOPICS_SINCE: dict[type[Event], int] = {
    Withdrawn: 2,
    AliasesUsed: 2,
    DaysReopened: 2,
    MembersSelected: 2,
    OpeningRecorded: 2,
}
"""The revision that first wrote each of these topics, which record no revision themselves."""


def revision_at(log: Log, position: int) -> int:
    """The revision whose rules an event is held to: the latest that has left a trace by its position.

    Imports and approvals record no revision. Once a release has written to the ledger, no earlier one does.
    """
    starts = log.derive("revisions", [log.stored], lambda: _starts(log))
    return max((revision for revision, start in starts.items() if start <= position), default=FIRST_REVISION)


def _starts(log: Log) -> dict[int, int]:
    """The first position that shows each later revision. Few events are decoded, as revisions only rise."""

    def calculated_by(position: int) -> int:
        return cast(Calculated, log.event(position)).calculated_by

    starts = {}
    for revision in range(FIRST_REVISION + 1, REVISION + 1):
        found = [
            at for kind, since in _TOPICS_SINCE.items() if since >= revision for at in log.positions(kind)[:1]
        ]
        for positions in map(log.positions, [*CALCULATED, ReviewRecorded]):
            found += positions[bisect_left(positions, revision, key=calculated_by) :][:1]
        starts[revision] = min(found, default=log.stored + 1)
    return starts
