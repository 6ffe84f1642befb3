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
    """Something that happened on `day`. With no index, it concerns every index. It never moves a level."""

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
    """The subject is the review's conclusion."""


@topic("judgement.v1")
@frozen(kw_only=True)
class JudgementRecorded(Note):
    pass


@topic("disregarded.v1")
@frozen(kw_only=True)
class InputDisregarded(Note):
    pass


@topic("deviation.v1")
@frozen(kw_only=True)
class DeviationRecorded(Note):
    market_stress: bool = False


@topic("identity.v1")
@frozen(kw_only=True)
class IdentityRecorded(Note):
    """The subject is the name that the log uses. The documents say who stands behind it."""

    role: Role


@topic("complaint.v1")
@frozen(kw_only=True)
class ComplaintRecorded(Note):
    """One stage of a complaint. The subject is the reference that its stages share."""

    stage: Stage


@topic("communication.v1")
@frozen(kw_only=True)
class CommunicationRecorded(Note):
    """The subject is the submitter."""

    channel: Channel
