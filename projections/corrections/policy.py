"""What a rulebook's correction policy requires of the approver, and how large and how old an error is."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal, localcontext
from typing import Literal

from attrs import field, frozen

from ledger.events.base import Event
from ledger.events.governance import Outcome, RulebookAdopted
from ledger.events.revision import FIRST_REVISION
from ledger.log import Log
from ledger.wording import some
from projections.arithmetic import WORKING, rounded
from projections.corrections.restatement import Restatement
from projections.facts.resolved import Facts

_BASIS_POINTS = 10_000


@frozen
class Policy:
    required: Literal["restate", "choose"]
    why: str
    clause: str
    first_wrong: date
    published_through: date
    age: int
    """Calculation days to the proposal, from the first wrong day of its youngest error."""
    allowed: tuple[Outcome, ...] = ()
    """The outcomes that follow the policy as well as a required restatement."""
    several: bool = field(default=False, metadata={"reported": False})
    """Whether the age is that of a younger error than the one of the first wrong day."""


def redefined(log: Log, index: str, events: Sequence[Event]) -> list[str]:
    """The tickers that a corrected rulebook drops, or gives another currency or return type."""
    if not any(isinstance(event, RulebookAdopted) for event in events):
        return []
    kept = Facts(log.plus(events)).rules(index).series
    return [series.ticker for series in Facts(log).rules(index).series if series not in kept]


def policy_for(
    log: Log,
    events: Sequence[Event],
    proposed_on: date,
    restated: Restatement,
    age: int,
) -> Policy:
    """Whether the rulebook requires a restatement or leaves the outcome to the approver, and why.

    The policy is the one in force when the events are proposed, so a correction of the rulebook cannot choose
    its own. Notices quote the reason, so each calculation revision keeps its own wording.
    """
    index, changes, rules = restated.index, restated.changes, Facts(log).rules(restated.index, proposed_on)
    policy, window = rules.corrections, rules.corrections.window_days
    revisits = [one.outcome for one in restated.revisits]
    wrong = [one for one in changes if one.published.level != one.corrected.level]
    first = min(change.published.day for change in changes)
    errors = [error_of(one.published.level, one.corrected.level)[1] for one in wrong]
    required: Literal["restate", "choose"] = "choose"
    if tickers := redefined(log, index, events):
        required, why = "restate", f"it changes the series {some(tickers)}"
    elif stood := " and ".join(str(one.proposal) for one in revisits if first <= one.through):
        ties = (
            f"changes facts of proposal {stood} again"
            if restated.revision == FIRST_REVISION
            else f"is tied to proposal {stood}"
        )
        why = f"it {ties}, whose outcome let these days stand"
    elif window is not None and age > window:
        why = f"the error is older than {window} calculation days"
    elif not wrong:
        required, why = "restate", "only divisors change"
    elif policy.outcome == "choose":
        why = "the rulebook leaves every correction to the approver"
    elif all(error is not None and error.copy_abs() < policy.materiality_bp for error in errors):
        why = f"the error is under {policy.materiality_bp:f} basis points"
    elif window is None:
        required, why = "restate", "the rulebook restates errors"
    else:
        required, why = "restate", f"the error is within {window} calculation days"
    allowed: tuple[Outcome, ...] = (
        ("forward",) if required == "restate" and policy.allow_forward and not tickers else ()
    )
    several = age < Facts(log.plus(events)).calculation_days(index).count(first, proposed_on)
    return Policy(required, why, rules.clause("corrections"), first, restated.through, age, allowed, several)


def error_of(
    published: Decimal | None, corrected: Decimal | None
) -> tuple[Decimal, Decimal] | tuple[None, None]:
    """The error in points, and in basis points of the corrected level.

    A level published at 1,010 that should be 1,000 is wrong by 10 points, or 100 basis points.
    """
    if published is None or not corrected:
        return None, None
    with localcontext(WORKING):
        return published - corrected, (published - corrected) / corrected * _BASIS_POINTS


def basis_points(published: Decimal | None, corrected: Decimal | None) -> Decimal | None:
    """The error in basis points as it is shown, to two places."""
    _, relative = error_of(published, corrected)
    return None if relative is None else WORKING.plus(rounded(relative, 2))
