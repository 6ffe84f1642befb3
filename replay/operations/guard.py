"""Keeps anything but an approved proposal from changing a published figure."""

from collections.abc import Sequence
from functools import partial

from ledger.errors import CalculationError, RefusedError
from ledger.events.base import Event
from ledger.events.governance import RulebookAdopted
from ledger.log import Log
from ledger.store import Store
from ledger.wording import counted, listing
from projections.corrections.restatement import Revision, published_in_reach, restatement
from replay.readmodel.snapshots import resuming
from replay.workers import over_indices


def leave_published_levels(store: Store, log: Log, events: Sequence[Event], advice: str) -> list[Event]:
    """Refuse events that move a published figure, and give any continuity factors to record with them."""
    changed, indices = log.plus(events), log.indices(RulebookAdopted) if events else []
    reached = [index for index in indices if published_in_reach(log, changed, index)]
    outcomes = over_indices(store, log, partial(_try_each, events), reached)
    if problems := [outcome for outcome in outcomes if isinstance(outcome, str)]:
        raise RefusedError(f"{listing(problems)}\n{advice}")
    return [outcome for outcome in outcomes if isinstance(outcome, Event)]


def _try_each(events: Sequence[Event], store: Store, log: Log, indices: Sequence[str]) -> list[str | Event]:
    """For each index, a message if the events move a published figure, or else its continuity factors."""
    outcomes: list[str | Event] = []
    for index in indices:
        try:
            if restated := restatement(resuming(store), log, index, events):
                outcomes += [_moved(restated.revisions)] if restated.revisions else restated.continuity
        except CalculationError as error:
            outcomes.append(f"Levels that {index} has published could no longer be calculated. {error}")
    return outcomes


def _moved(revisions: Sequence[Revision]) -> str:
    series, old, new, _ = min(
        revisions, key=lambda r: (r.published.level == r.corrected.level, r.published.day)
    )
    what, was, now = (
        ("level", old.level, new.level) if old.level != new.level else ("divisor", old.divisor, new.divisor)
    )
    later = len({revision.published.day for revision in revisions}) - 1
    return (
        f"This would move the published {what} of {series} on {old.day} from {was or 'none'} to "
        f"{now or 'none'}" + (f", and the figures of {counted(later, 'more day')}." if later else ".")
    )
