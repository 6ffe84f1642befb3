"""Which of the eligible candidates become members."""

from bisect import bisect_right
from collections.abc import Sequence
from decimal import Decimal
from itertools import accumulate

from attrs import frozen

from ledger.events.verdicts import Verdict
from ledger.rulebook.review.selection import AverageRank, Coverage, Everything, Largest, Selection
from projections.review.figures import percent

RULE = "selection"


@frozen
class Entrant:
    security: str
    size: Decimal = Decimal(0)
    member: bool = False
    traded: Decimal = Decimal(0)
    segment: str = ""


def select(
    rule: Selection, entrants: Sequence[Entrant], seated: Sequence[Entrant] = ()
) -> dict[str, Verdict]:
    """A verdict for each entrant, best first. Entrants of equal size go in the order of their ids.

    Each security that is `seated` without ranking uses up a place: with 10 places and 2 seated, 8 are left.
    """
    ranked = sorted(entrants, key=lambda entrant: (-entrant.size, entrant.security))
    match rule:
        case Everything():
            return {e.security: Verdict(RULE, True, "eligible", "every eligible candidate") for e in ranked}
        case Largest():
            places = max(0, rule.count - len(seated))
            return {
                e.security: Verdict(RULE, rank <= places, f"rank {rank}", f"the largest {places}")
                for rank, e in enumerate(ranked, 1)
            }
        case Coverage():
            return _by_coverage(rule, ranked, seated)
        case AverageRank():
            verdicts: dict[str, Verdict] = {}
            for segment in sorted({entrant.segment for entrant in ranked}):
                places = max(0, rule.count - sum(entrant.segment == segment for entrant in seated))
                verdicts |= _by_average_rank([e for e in ranked if e.segment == segment], places)
            return verdicts


def _by_coverage(rule: Coverage, entrants: list[Entrant], seated: Sequence[Entrant]) -> dict[str, Verdict]:
    """Select by cumulative size. The security that crosses a coverage line is inside it.

    Take sizes of 50, 30, 15 and 5, with a core of 85% and a buffer of 98%. The third is in, as only 80% is
    covered before it. The fourth, with 95% before it, is in if it is a member, or if it is needed to reach
    the target coverage or the minimum count. The seated count towards both.
    """
    ranked = sorted([*entrants, *seated], key=lambda entrant: (-entrant.size, entrant.security))
    *larger, total = accumulate((entrant.size for entrant in ranked), initial=Decimal(0))
    lines = [rule.buffer if entrant.member else rule.core for entrant in ranked]
    inside = [
        e in seated or before < line * total for e, before, line in zip(ranked, larger, lines, strict=True)
    ]
    count, covered = sum(inside), sum(e.size for e, chosen in zip(ranked, inside, strict=True) if chosen)
    verdicts, under = {}, {line: f"under {percent(line)}, unless it is needed to fill" for line in lines}
    for at, entrant in enumerate(ranked):
        note = ""
        if not inside[at] and (covered < rule.target * total or count < rule.minimum):
            note = f"added to reach {percent(rule.target)} coverage and {rule.minimum} members"
            count, covered = count + 1, covered + entrant.size
        figure = f"rank {at + 1}, with {percent(larger[at], of=total)} covered before it"
        verdicts[entrant.security] = Verdict(RULE, inside[at] or bool(note), figure, under[lines[at]], note)
    return {entrant.security: verdicts[entrant.security] for entrant in entrants}


def _by_average_rank(ranked: list[Entrant], places: int) -> dict[str, Verdict]:
    """Fill one segment's places by the average of the ranks in size and in traded value.

    Ranks of 1 and 3 tie with ranks of 2 and 2. The sort is stable, so the larger company wins a tie.
    """
    by_size, by_value = _ranks([e.size for e in ranked]), _ranks([e.traded for e in ranked])
    order = sorted(range(len(ranked)), key=lambda at: by_size[at] + by_value[at])
    return {
        ranked[at].security: Verdict(
            RULE,
            place <= places,
            f"place {place} in {ranked[at].segment}",
            f"the best {places}",
            f"rank {by_size[at]} by size and {by_value[at]} by traded value",
        )
        for place, at in enumerate(order, 1)
    }


def _ranks(figures: list[Decimal]) -> list[int]:
    """Ranks from the largest down, shared by equal figures: 50, 30, 30 and 10 rank 1, 2, 2 and 4."""
    rising = sorted(figures)
    return [1 + len(rising) - bisect_right(rising, figure) for figure in figures]
