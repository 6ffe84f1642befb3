"""Findings, their runs over several days, and the judgements that accept them."""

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
"""More securities than this with one fault on one day make one finding."""
MOVING_AN_ACTION = 'index-ledger correct actions RIGHT --also-retract actions=WRONG --reason "…"'
"""An action's date and type are its address, so a row that changes either does not replace it."""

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
    """Or a currency pair. Blank for a finding about many, or about the index."""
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
    """Acceptances store fingerprints, so this spelling is permanent, whatever terms `Action` gains."""
    if isinstance(figure, Action):
        return f"Action({', '.join(f'{name}={getattr(figure, name)!r}' for name in _ACTION_TERMS)})"
    return f"{trimmed(figure):f}" if isinstance(figure, Decimal) else str(figure)


def judged(log: Log, index: str, findings: Sequence[Finding]) -> list[Finding]:
    """Each day's finding with its status, and then the days of one fault as one finding."""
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
    accepted = (
        AcceptedFinding(f.date, f.through, f.check, f.security, f.problem, f.fingerprint) for f in findings
    )
    return FindingsAccepted(index, max(finding.through for finding in findings), tuple(accepted))


def correcting(kind: str, retract: bool = False) -> str:
    return command("correct", kind, "FILE", *(["--retract"] if retract else []), reason=True)


def setting_a_price(index: str, security: str, day: datetime.date) -> str:
    return command("decide", "price", index, security, "--effective", day, "--price", "PRICE", reason=True)


def figure(number: Decimal) -> str:
    return f"{trimmed(rounded(number, 6)):f}"


def percent(fraction: Decimal) -> str:
    return f"{rounded(abs(fraction) * 100, 1):,f}%"
