"""Records that Article 8(1) of the Benchmark Regulation asks for, and that no calculation leaves behind."""

from datetime import date
from typing import Literal

from attrs import frozen

from ledger.events.base import MARKET, Event, topic

Stage = Literal["received", "investigated", "answered", "closed"]
Channel = Literal["telephone", "electronic"]
Role = Literal["submitter", "determiner"]


@frozen
class Document:
    """A file kept outside the log. Its name is left out too, since a name can be personal."""

    sha256: str
    size: int


@frozen(kw_only=True)
class Note(Event):
    """A record, entered by hand, of something that happened on `day`. A note never moves a level.

    A note with no index concerns every index.
    """

    SECURITY_FIELDS = ()
    day: date
    index: str = MARKET
    subject: str
    documents: tuple[Document, ...] = ()
    keep_until: date
    """The last day through which the record and its documents must at least be kept."""

    def describe(self) -> str:
        details = self.values_in_words("day", "index", "subject", "keep_until")
        return f"{self.subject} ({details})" if details else self.subject


@topic("methodology-review.v1")
@frozen(kw_only=True)
class MethodologyReviewed(Note):
    """A review of the methodology was held. The subject is the review's conclusion."""


@topic("judgement.v1")
@frozen(kw_only=True)
class JudgementRecorded(Note):
    """The administrator used judgement or discretion."""


@topic("disregarded.v1")
@frozen(kw_only=True)
class InputDisregarded(Note):
    """The administrator disregarded some input data."""


@topic("deviation.v1")
@frozen(kw_only=True)
class DeviationRecorded(Note):
    """The administrator departed from its standard procedures or methodology."""

    market_stress: bool = False


@topic("identity.v1")
@frozen(kw_only=True)
class IdentityRecorded(Note):
    """Who a submitter or determiner is. The subject is the log's name for the person in the documents."""

    role: Role


@topic("complaint.v1")
@frozen(kw_only=True)
class ComplaintRecorded(Note):
    """One stage of a complaint. The subject is the reference that its stages share."""

    stage: Stage


@topic("communication.v1")
@frozen(kw_only=True)
class CommunicationRecorded(Note):
    """A call or a message between the administrator and a submitter, whom the subject names."""

    channel: Channel
