"""Every published version of one level, and why the last may differ from a replay."""

from collections.abc import Sequence
from datetime import date

from ledger.errors import RefusedError
from ledger.events.publication import Figure, LevelsPublished
from ledger.log import Log
from ledger.wording import as_text
from projections.proposals import approved
from projections.publications import standing, versions
from replay.audit.explain.parts import PublishedVersion
from replay.levels import View


def published(log: Log, index: str, ticker: str, day: date) -> list[PublishedVersion]:
    issued = versions(log, index, day, day).get(ticker, {}).get(day, [])
    events, found = dict(log.events(LevelsPublished, index, day)), []
    for number, (position, figure, restates) in enumerate(issued, 1):
        event, stamp = events[position], log.entry(position).stamp
        why = "Withheld during a market disruption." if figure.level is None else "First published."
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
                proposal=restates,
                why=why,
            )
        )
    return found


def in_view(
    issued: Sequence[PublishedVersion], view: View, ticker: str, day: date
) -> PublishedVersion | None:
    """The version to explain. None for a replay of the facts as they stand."""
    if view == "replayed":
        return None
    if view not in ("published", "first-published"):
        raise RefusedError(f"There is no view {view!r}. Choose replayed, published or first-published.")
    if not issued:
        raise RefusedError(f"{ticker} has no published level for {day}. Check the date, or leave out --view.")
    return issued[-1] if view == "published" else next((v for v in issued if v.level is not None), issued[0])


def departure(log: Log, index: str, version: PublishedVersion, replayed: Figure) -> tuple[str, list[int]]:
    """Why a published figure is not the replayed one, and the proposals that let it stand."""
    if (version.level, version.divisor) == (replayed.level, replayed.divisor):
        return "", []
    what = "level" if version.level != replayed.level else "divisor"
    was, now = (as_text(getattr(figure, what)) or "none" for figure in (version, replayed))
    differs = f"The published {what} is {was}, but the facts give {now}"
    left = [one.outcome for one in standing(log, index) if replayed.day <= one.outcome.through]
    if not (left := [one for one in left if one.first_wrong <= replayed.day] or left):
        return f"{differs}, and no approved outcome accounts for that. Run: index-ledger verify", []
    outcomes = " and ".join(f"proposal {one.proposal} has the outcome {one.outcome}" for one in left)
    return (
        f"{differs}: {outcomes}, so what was published stands. To explain that, give --view published.",
        [one.proposal for one in left],
    )
