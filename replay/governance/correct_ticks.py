"""Proposes to replace or withdraw ticks."""

from collections.abc import Sequence
from pathlib import Path

from ledger.errors import RefusedError, require_reason
from ledger.events.intraday import TickCorrection
from ledger.store import Draft, Store
from ledger.wording import counted, listing
from projections.arithmetic import EXACT, ZERO
from projections.corrections.changes import changes_for
from projections.corrections.intraday import LevelChange, level_changes, restated_sessions, tick_faults
from projections.facts import Facts
from projections.intraday import record
from projections.intraday.dating import Dating
from replay.governance.propose import Assessment, propose
from replay.operations.intraday.feeds import read_file, source_of
from replay.readmodel.snapshots import resuming


def correct_ticks(
    store: Store,
    name: str | None,
    files: Sequence[str | Path],
    retract: bool,
    actor: str,
    reason: str,
    dry_run: bool = False,
) -> Assessment:
    """Propose to replace the ticks of one session by a file's rows, or with `retract` to withdraw them.

    A row replaces the ticks with its name and time, whether they were taken or set aside.
    """
    if not name or len(files) != 1:
        raise RefusedError("Ticks are corrected for one index, from one file. Give --index ID and one FILE.")
    path = Path(files[0])
    if not dry_run:
        require_reason(reason, "A correction")

    def draw_up(draft: Draft) -> Assessment:
        log, facts = draft.log, Facts(draft.log)
        index = facts.index(name)
        settings = facts.rules(index).intraday
        rows = list(read_file(facts, path, settings.timezone, figures_needed=not retract))
        dating = Dating(facts, settings)
        dated = [dating.days(tick) for _, tick in rows]
        days = [day for day in next(iter(dated), ()) if all(day in own for own in dated)]
        faults = {
            day: tick_faults(log, index, day, rows, retract) for day in days if record.span(log, index, day)
        }
        if not faults:
            raise RefusedError(
                f"{path.name} must hold ticks of one recorded session of {index}. "
                "Check its times and their zone."
            )
        day, source = min(faults, key=lambda day: len(faults[day])), source_of(path)
        if problems := faults[day]:
            raise RefusedError(f"{listing([f'{path.name}, {p}' for p in problems])}\nNothing was proposed.")
        wanted = [TickCorrection(index, day, *(tick[:2] if retract else tick)) for _, tick in rows]
        if not (changes := changes_for(facts, {fact.address: (fact, source) for fact in wanted})):
            raise RefusedError("Every row is already corrected as given. Check the file.")
        levels = level_changes(
            log, restated_sessions(resuming(store), log, [change.event for change in changes])
        )
        what = f"{'withdraws' if retract else 'replaces'} {counted(len(rows), 'tick')}"
        summary = f"{what} of {index} on {day}, from {source.name}, {_effect(levels)}"
        return propose(store, draft, "correction", summary, changes, reason, dry_run)

    return store.drafted(actor, draw_up, dry_run)


def _effect(levels: Sequence[LevelChange]) -> str:
    """How the correction moves the intraday levels, in words for the summary that the approver sees."""
    if not levels:
        return "changing no intraday level"
    largest = max(EXACT.subtract(one.corrected, one.published or ZERO).copy_abs() for one in levels)
    return (
        f"restating {counted(len(levels), 'intraday level')} from {levels[0].time:%H:%M:%S} "
        f"to {levels[-1].time:%H:%M:%S} UTC by up to {largest:f} points"
    )
