"""What an import or an amendment may do to an index's published days: nothing."""

from collections.abc import Sequence

from ledger.errors import CalculationError, RefusedError
from ledger.events.base import Event
from ledger.events.revision import REVISION
from ledger.log import Log
from ledger.wording import counted
from projections.calculation import Resume
from projections.corrections.restatement import FigureChange, restatement
from projections.corrections.revisits import revisited
from projections.publications import standing


def without_approval(
    resume: Resume, log: Log, index: str, events: Sequence[Event], revision: int = REVISION
) -> Sequence[Event]:
    """Refuse events that move a published figure, and give any continuity factors to record with them."""
    try:
        restated = restatement(resume, log, index, events, revision)
    except CalculationError as error:
        raise RefusedError(
            f"Levels that {index} has published could no longer be calculated. {error}"
        ) from None
    if not restated:
        return ()
    if restated.changes:
        raise RefusedError(_moved(restated.changes))
    if restated.revisits and restated.revisits != revisited(log, standing(log, index), events):
        number = restated.revisits[0].outcome.proposal
        raise RefusedError(
            f"This would change the basis of the levels of {index} that proposal {number} let stand."
        )
    return restated.continuity


def _moved(changes: Sequence[FigureChange]) -> str:
    series, old, new, _ = min(
        changes, key=lambda r: (r.published.level == r.corrected.level, r.published.day)
    )
    what, was, now = (
        ("level", old.level, new.level) if old.level != new.level else ("divisor", old.divisor, new.divisor)
    )
    later = len({change.published.day for change in changes}) - 1
    return (
        f"This would move the published {what} of {series} on {old.day} from {was or 'none'} to "
        f"{now or 'none'}" + (f", and the figures of {counted(later, 'more day')}." if later else ".")
    )
