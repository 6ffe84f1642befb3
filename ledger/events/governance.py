"""Rulebooks, and the proposals by which two people change what is recorded."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal

from attrs import frozen

from ledger.events.base import MOST_NAMED, About, Address, Event, Fact, Key, Rows, Single, Source, topic
from ledger.events.publication import SeriesFigures
from ledger.events.registry import deliveries
from ledger.events.revision import Calculated
from ledger.events.sessions import LOOKAHEAD
from ledger.rulebook.schema import Rulebook
from ledger.wording import some


@topic("ledger.v1")
@frozen
class LedgerCreated(Event):
    SECURITY_FIELDS = ()
    format: int

    def describe(self) -> str:
        return f"format {self.format}"


@frozen
class Rules(Fact):
    """A version of an index's rulebook. The first is effective on the base date."""

    KIND = "rulebook"
    SECURITY_FIELDS = ()
    effective: date
    rulebook: Rulebook
    approver: str = ""
    announced: date | None = None
    """An amendment has a day of announcement. A dated version that came with a rulebook's text has none."""

    @property
    def about(self) -> About:
        return About(self.effective, self.rulebook.id)

    def describe(self) -> str:
        return self.rulebook.name

    @property
    def notice_given(self) -> int:
        """The calendar days from announcement to effective date: 1 March to 15 March gives 14.

        A version that was announced late, or has no announcement date, gives 0.
        """
        return max(0, (self.effective - (self.announced or self.effective)).days)


@topic("rulebook.v1", delivers=Rules)
@frozen
class RulebookAdopted(Single[Rules]):
    """An index's rulebook was adopted or amended."""


@topic("retraction.v1")
@frozen
class FactsRetracted(Event):
    """Withdraws facts about one day and index. A replacement is a retraction, then a delivery."""

    LEAD = LOOKAHEAD
    addresses: tuple[Address, ...]

    @property
    def about(self) -> About:
        return About(self.addresses[0].day, self.addresses[0].index)

    def named_securities(self) -> Iterable[str]:
        return (name for one in self.addresses for name in deliveries()[one.kind].FACT.securities_in(one.key))

    def describe(self) -> str:
        return f"withdraws {some(self.addresses, MOST_NAMED)}"


@frozen
class Change:
    """An event that is yet to be recorded, with its source."""

    event: Event
    source: Source


ProposalKind = Literal["correction", "decision", "review"]


@topic("proposal.v1")
@frozen
class Proposed(Event):
    """Changes that count only once a second actor approves them. The event's position is their number."""

    kind: ProposalKind
    summary: str
    changes: tuple[Change, ...]
    impact: str
    """A hash of the impact that the proposer was shown, which an approval checks again."""

    def named_securities(self) -> Iterable[str]:
        return (security for change in self.changes for security in change.event.named_securities())

    def describe(self) -> str:
        return f"{self.kind}: {self.summary}"


@frozen
class Answer(Event):
    """The base of the events that respond to a proposal, such as its approval or rejection."""

    SECURITY_FIELDS = ()
    proposal: int

    def describe(self) -> str:
        return f"proposal {self.proposal}"


@topic("impact.v1")
@frozen
class ImpactShown(Answer):
    """A proposal's impact had changed, and was shown again."""

    impact: str


@topic("approval.v1")
@frozen
class Approved(Answer):
    """A proposal was approved. This event opens the batch of its changes, outcomes and restatements."""


@topic("rejection.v1")
@frozen
class Rejected(Answer):
    """A proposal was rejected and never counts. It stays in the log, and this event's stamp says why."""


@topic("withdrawal.v1")
@frozen
class Withdrawn(Answer):
    """A proposal was taken back by its proposer, and never counts."""


Outcome = Literal["restate", "forward", "stand"]


def is_deviation(outcome: str | None, required: str, allowed: tuple[str, ...]) -> bool:
    """Whether a policy requires a restatement, and does not allow this outcome in its place."""
    return required not in ("choose", outcome) and outcome not in allowed


@topic("outcome.v1")
@frozen
class OutcomeChosen(Event, Calculated):
    """What an approved proposal does to the levels that one index had published `through` that day."""

    SECURITY_FIELDS = ()
    DAY_FIELD = "through"
    index: str
    proposal: int
    outcome: Outcome
    required: Literal["restate", "choose"]
    """What the rulebook's policy asked for: a restatement, or the approver's choice."""
    first_wrong: date
    through: date
    age: int
    """Calculation days from the error's first wrong day to the proposal."""
    allowed: tuple[Outcome, ...] = ()
    """The outcomes that follow the policy as well as the restatement that it asked for."""
    corrected: tuple[SeriesFigures, ...] = ()
    """The corrected figures that the notice gives, where they are not published as a restatement."""
    revision: int | None = None

    @property
    def deviates(self) -> bool:
        return is_deviation(self.outcome, self.required, self.allowed)

    def describe(self) -> str:
        override = ", against the policy" if self.deviates else ""
        return f"{self.outcome} from {self.first_wrong}, for proposal {self.proposal}{override}"


@topic("revisit.v1")
@frozen
class OutcomesRevisited(Event):
    """An approved proposal cannot be separated from earlier corrections that let published levels stand."""

    SECURITY_FIELDS = ()
    index: str
    proposal: int
    outcomes: tuple[int, ...]
    """The positions of the earlier corrections' `forward` and `stand` outcomes."""

    def describe(self) -> str:
        earlier = some(self.outcomes, MOST_NAMED)
        return f"proposal {self.proposal} changes facts again that the outcome in event {earlier} let stand"


@frozen
class Continuity(Fact):
    """After the close of `day`, the series is scaled by `factor` to carry on from the level that stands."""

    KIND = "continuity"
    SECURITY_FIELDS = ()
    index: str
    day: date
    series: str
    proposal: int
    factor: Decimal

    @property
    def key(self) -> Key:
        return (self.series, str(self.proposal))

    def describe(self) -> str:
        return f"{self.series} × {self.factor:f}"


@topic("continuity.v1", delivers=Continuity)
@frozen
class ContinuityRecorded(Rows[Continuity]):
    def describe(self) -> str:
        return some((fact.describe() for fact in self.facts), MOST_NAMED)
