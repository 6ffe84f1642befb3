"""Every published version of one level, and why the last may differ from a replay."""

from collections.abc import Sequence
from typing import cast

from ledger.events.publication import Figure, LevelsPublished
from ledger.events.revision import REVISION
from ledger.log import Log
from ledger.wording import as_text
from projections.proposals import approved
from projections.publications import Version, standing
from replay.audit.explain.parts import PublishedVersion


def explained(log: Log, index: str, issued: Sequence[Version]) -> list[PublishedVersion]:
    found: list[PublishedVersion] = []
    for number, (position, figure, restates) in enumerate(issued, 1):
        entry = log.entry(position)
        event, stamp = cast(LevelsPublished, entry.event), entry.stamp
        given = "Published again, after it was withdrawn." if found else "First published."
        why = "Withheld by the committee's decision." if figure.level is None else given
        if restates:
            cause = approved(log, restates, index)
            why = (
                f"{'Withdrawn' if figure.level is None else 'Restated'} under proposal {restates}, made by "
                f"{cause.proposed_by} and approved by {cause.approved_by}: {cause.reason}"
            )
        found.append(
            PublishedVersion(
                version=number,
                level=figure.level,
                divisor=figure.divisor,
                event=position,
                published_by=stamp.actor,
                published_at=stamp.recorded_at,
                calculated_at=event.calculated_at,
                without=event.without,
                engine=event.engine,
                revision=event.calculated_by,
                proposal=restates,
                why=why,
            )
        )
    return found


def departure(log: Log, index: str, version: PublishedVersion, replayed: Figure) -> tuple[str, list[int]]:
    """Why a published figure is not the replayed one, and the proposals that let it stand."""
    if (version.level, version.divisor) == (replayed.level, replayed.divisor):
        return "", []
    what = "level" if version.level != replayed.level else "divisor"
    was, now = (as_text(getattr(figure, what)) or "none" for figure in (version, replayed))
    differs = f"The published {what} is {was}, but the facts give {now}"
    outcomes = [one for one in standing(log, index) if replayed.day <= one.outcome.through]
    outcomes = [one for one in outcomes if one.covers(replayed.day)] or [
        one for one in outcomes if one.hidden
    ]
    left = [one.outcome for one in outcomes]
    if version.revision < REVISION and (not left or any(one.recalculated for one in outcomes)):
        earlier = f"Release {version.engine} published it, by calculation revision {version.revision}"
        proof = "To prove it with that release, see: index-ledger verify"
        return f"{differs}. {earlier}, and this trace is by revision {REVISION}. {proof}", [
            one.proposal for one in left
        ]
    if not left:
        return f"{differs}, and no approved outcome accounts for that. Run: index-ledger verify", []
    chosen = " and ".join(f"proposal {one.proposal} has the outcome {one.outcome}" for one in left)
    return (
        f"{differs}: {chosen}, so what was published stands. To explain that, give --view published.",
        [one.proposal for one in left],
    )
