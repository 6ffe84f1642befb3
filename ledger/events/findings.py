"""What the range checks found, and the judgement to go ahead all the same."""

import datetime
from collections.abc import Iterable

from attrs import frozen

from ledger.events.base import MOST_NAMED, Event, topic
from ledger.wording import some


@frozen
class AcceptedFinding:
    """A range check's finding that was accepted for the days from `date` to `through`.

    The acceptance holds for as long as the figures behind the finding give the same fingerprint.
    """

    date: datetime.date
    through: datetime.date
    check: str
    security: str
    problem: str
    fingerprint: str


@topic("acceptance.v1")
@frozen
class FindingsAccepted(Event):
    """An actor accepted findings. `day` is the last day that they cover, and the stamp has the reason."""

    index: str
    day: datetime.date
    findings: tuple[AcceptedFinding, ...]

    def named_securities(self) -> Iterable[str]:
        """A finding about an exchange rate names its pair, such as EUR/USD, in place of a security."""
        return (finding.security for finding in self.findings if finding.security)

    def describe(self) -> str:
        accepted = (f"{finding.check} {finding.security}".strip() for finding in self.findings)
        return f"accepts {some(accepted, MOST_NAMED)}"
