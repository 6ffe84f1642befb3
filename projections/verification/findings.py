"""Runs the range checks again, to see that what stopped a publication was accepted, and nothing else."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from ledger.events.findings import AcceptedFinding, FindingsAccepted
from ledger.wording import some
from projections.calculation import Resume
from projections.checks import Finding, run_checks
from projections.checks.run import STRICTER_SINCE
from projections.facts import Facts
from projections.publications import published_through
from projections.review.roster import roster

_MOST_NAMED = 3


def unaccepted(found: Sequence[Finding], acceptances: Sequence[FindingsAccepted], revision: int) -> str:
    """The findings that should have stopped a publication, worded to follow "Event 212", or blank."""
    accepted = [one for event in acceptances for one in event.findings]
    held_to = (finding for finding in found if STRICTER_SINCE.get(finding.check, 0) <= revision)
    left = [
        f
        for f in held_to
        if not any(_same(f, one) and one.date <= f.date <= f.through <= one.through for one in accepted)
    ]
    return f"was published despite open findings that nobody accepted: {_listed(left)}." if left else ""


def unfounded(
    resume: Resume, known: Facts, event: FindingsAccepted, found: Sequence[Finding], whole: bool
) -> str:
    """The accepted findings that no check gave, worded to follow "Event 212". Blank if the checks gave all.

    `found` are findings that are known already. Unless the log is `whole`, the facts of securities outside
    the index may be withheld, so only findings about members are looked for.
    """
    index = event.index
    left = [one for one in event.findings if whole or one.security in roster(known, index, one.date)]
    for findings in _ever_wider(resume, known, event, found):
        if not (left := [one for one in left if not any(_gives(finding, one) for finding in findings)]):
            return ""
    return f"accepts findings that the checks of {index} did not give: {_listed(left)}."


def _ever_wider(
    resume: Resume, known: Facts, event: FindingsAccepted, found: Sequence[Finding]
) -> Iterator[Sequence[Finding]]:
    """The findings of the days that were accepted, and then of more: the log omits which were checked."""
    yield found
    index, first = event.index, min(one.date for one in event.findings)
    carried = published_through(known.log, index) or date.min
    for since, last in ((first, event.day), (first, None), (known.rules(index).base_date, None)):
        yield run_checks(resume(known, index, since), since, last, max(since, carried))
    yield run_checks(resume(known, index, since), since, event.day, carried)


def _same(finding: Finding, accepted: AcceptedFinding) -> bool:
    return (finding.check, finding.security, finding.fingerprint) == (
        accepted.check,
        accepted.security,
        accepted.fingerprint,
    )


def _gives(finding: Finding, accepted: AcceptedFinding) -> bool:
    return _same(finding, accepted) and finding.date <= accepted.date <= accepted.through <= finding.through


def _listed(findings: Iterable[Finding | AcceptedFinding]) -> str:
    return some(
        (" ".join(filter(None, [f.check, f.security, f"on {f.date}"])) for f in findings), _MOST_NAMED
    )
