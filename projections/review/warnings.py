"""What the committee should know before it trusts a review."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ledger.events.reviews import BETWEEN_ASSUMPTIONS
from ledger.events.verdicts import Verdict
from ledger.rulebook.review.screens import Size
from ledger.rulebook.review.selection import Coverage, Everything, Largest
from ledger.rulebook.review.weighting import Equal
from ledger.wording import some
from projections.review.candidates import Candidates
from projections.review.new_companies import NewCompanies
from projections.review.universe import Universe

Verdicts = Mapping[str, Sequence[Verdict]]
_JUMPED = "the share count is far from last quarter's, and no recorded action explains it"
_TOO_FREE = "its foreign limit or later holders give a lower free float than the supplied one"


def about_rules(universe: Universe, candidates: Candidates, chosen: Sequence[str]) -> Iterator[str]:
    """Warnings of too few eligible candidates, and of segments that the rulebook does not name."""
    rule = universe.review.selection
    if isinstance(rule, Coverage) and len(chosen) < rule.minimum:
        yield (
            f"Only {len(chosen)} securities are eligible, and the rulebook asks for {rule.minimum}. "
            "The committee chooses the rest, with --add."
        )
    if isinstance(rule, Largest) and len(chosen) < rule.count:
        yield f"Only {len(chosen)} securities are eligible for the {rule.count} places."
    if labels := candidates.own_segments():
        yield f"Ranked as segments, though the rulebook does not name them: {some(labels, 8)}."


def about_new_companies(new_companies: NewCompanies, chosen: Sequence[str]) -> Iterator[str]:
    """A warning for each company that comes of a chosen member too late to be weighted."""
    for action in new_companies.pending:
        if action.security in chosen and action.other not in chosen:
            yield (
                f"{action.other} comes of the {action.type} of {action.security} on {action.ex_date}, too "
                f"late to be weighted. If it joins, its shares follow from those of {action.security}."
            )


def about_data(
    verdicts: Verdicts, selecting: Universe, weighing: Universe, chosen: Sequence[str]
) -> list[str]:
    """One line for each thing that was missing, assumed or doubtful, naming the candidates."""
    groups: dict[tuple[str, str], set[str]] = defaultdict(set)
    review = selecting.review
    by_size = not isinstance(review.weighting, Equal) and selecting.rules.method != "price"
    sized = by_size or not isinstance(review.selection, Everything)
    sized = sized or any(isinstance(screen, Size) for screen in review.screens.values())
    for security, found in verdicts.items():
        failed = [verdict for verdict in found if not verdict.passed]
        if security not in chosen and any(verdict.rule in ("listed", "trading") for verdict in failed):
            continue
        # An assumption is not worth a warning where a candidate fails for another reason.
        assumptions_matter = security in chosen or all(
            v.data == "assumed" or v.rule == "selection" for v in failed
        )
        notes = [("Failed", v.note) for v in found if v.data == "missing"]
        notes += [("Assumed", v.note) for v in found if v.data == "assumed" and assumptions_matter]
        if security in chosen:
            measure = review.weighting.by if by_size and not isinstance(review.weighting, Equal) else "price"
            notes.append(("Assumed", weighing.size(security, measure).assumed))
        if (sized and selecting.count_jumped(security)) or (
            by_size and security in chosen and weighing.count_jumped(security)
        ):
            notes.append(("Doubtful", _JUMPED))
        if sized and selecting.companies[security].is_disputed(
            (weighing if security in chosen else selecting).day
        ):
            notes.append(("Doubtful", _TOO_FREE))
        for word, note in notes:
            for part in filter(None, note.split(BETWEEN_ASSUMPTIONS) if word == "Assumed" else [note]):
                groups[word, part.rstrip(".")].add(security)
    return [f"{word} for {some(sorted(whom), 8)}: {note}." for (word, note), whom in sorted(groups.items())]


def commonest_failures(verdicts: Verdicts) -> str:
    """The three rules that fail most candidates, in words: "of 40 candidates, 31 fail price, …"."""
    failures = Counter(
        f"{verdict.rule} ({verdict.note})" if verdict.data == "missing" else verdict.rule
        for found in verdicts.values()
        for verdict in found
        if not verdict.passed
    )
    commonest = some((f"{count} fail {rule}" for rule, count in failures.most_common()), 3)
    return f"of {len(verdicts)} candidates, {commonest}"
