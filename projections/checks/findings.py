"""What a range check finds, how a fault of several days becomes one finding, and how one is accepted."""

import datetime
import hashlib
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Literal

from attrs import evolve, frozen

from ledger.events.actions import Action
from ledger.events.findings import AcceptedFinding, FindingsAccepted
from ledger.log import Log
from ledger.wording import command
from projections.arithmetic import rounded, trimmed

MOST_NAMED = 5
"""When more securities than this have the same fault on one day, they share a single finding."""
MOVING_AN_ACTION = 'index-ledger correct actions RIGHT --also-retract actions=WRONG --reason "…"'
"""The command that moves an action. A row with another date or type does not replace the wrong one."""

_ACTION_TERMS = (
    "ex_date", "security", "type", "held", "received", "rights", "amount", "currency", "price", "other",
    "shares", "announced", "franked", "conduit", "old_par", "new_par", "dividend_date",
)  # fmt: skip


@frozen
class Finding:
    date: datetime.date
    through: datetime.date
    check: str
    security: str
    """A security or a currency pair. It is blank in a finding about many securities, or about the index."""
    problem: str
    cause: str
    fix: str
    stops_publication: bool
    fingerprint: str
    status: Literal["open", "accepted"] = "open"
    accepted_in: int | None = None


def fingerprint(figures: Iterable[object]) -> str:
    """A hash of the figures behind a finding, so that an acceptance lapses when one of them is replaced."""
    return hashlib.sha256("\n".join(map(_spelt, figures)).encode()).hexdigest()[:16]


def _spelt(figure: object) -> str:
    """The text hashed for a figure. Acceptances store the hash, so it is fixed whatever `Action` gains."""
    if isinstance(figure, Action):
        terms = (f"{name}={_literal(getattr(figure, name))}" for name in _ACTION_TERMS)
        return f"Action({', '.join(terms)})"
    return f"{trimmed(figure):f}" if isinstance(figure, Decimal) else str(figure)


def _literal(term: object) -> str:
    """A date is spelt out, because a library that freezes the clock gives dates another `repr`."""
    if isinstance(term, datetime.date):
        return f"datetime.date({term.year}, {term.month}, {term.day})"
    return repr(term)


def judged(log: Log, index: str, findings: Sequence[Finding]) -> list[Finding]:
    """Give each finding its status, open or accepted, and merge the days of one fault into one finding.

    A close that is missing on 4, 5 and 6 March is one finding. If only the 4th was accepted, it is two: the
    accepted day, and an open finding from the 5th through the 6th.
    """
    accepted: dict[tuple[str, str, str], list[tuple[int, AcceptedFinding]]] = {}
    since = min((finding.date for finding in findings), default=datetime.date.max)
    for position, event in log.events(FindingsAccepted, index, since):
        for one in event.findings:
            accepted.setdefault((one.check, one.security, one.fingerprint), []).append((position, one))
    runs: dict[tuple[object, ...], Finding] = {}
    for finding in sorted(findings, key=lambda f: (f.date, f.check, f.security, f.fingerprint)):
        key = (finding.check, finding.security, finding.fingerprint)
        covering = [position for position, a in accepted.get(key, ()) if a.date <= finding.date <= a.through]
        if covering:
            finding = evolve(finding, status="accepted", accepted_in=min(covering), stops_publication=False)
        run = runs.setdefault((*key, finding.accepted_in), finding)
        stops = run.stops_publication or finding.stops_publication
        runs[*key, finding.accepted_in] = evolve(run, through=finding.through, stops_publication=stops)
    return list(runs.values())


def acceptance(index: str, findings: Sequence[Finding]) -> FindingsAccepted:
    """The event that records these findings as accepted."""
    accepted = (
        AcceptedFinding(f.date, f.through, f.check, f.security, f.problem, f.fingerprint) for f in findings
    )
    return FindingsAccepted(index, max(finding.through for finding in findings), tuple(accepted))


def correcting(kind: str, retract: bool = False) -> str:
    """The `correct` command that a finding offers as its fix."""
    return command("correct", kind, "FILE", *(["--retract"] if retract else []), reason=True)


def figure(number: Decimal) -> str:
    return f"{trimmed(rounded(number, 6)):f}"


def percent(fraction: Decimal) -> str:
    """The size of a move, without its sign: -0.3125 is "31.3%"."""
    return f"{rounded(abs(fraction) * 100, 1):,f}%"
