"""What each kind of event means for the points of Article 8(1)."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from ledger.entry import Entry
from ledger.events import article8
from ledger.events.base import UNDATED, Delivery, Event
from ledger.events.candidates import ProfilesRecorded
from ledger.events.composition import DISRUPTIONS, BasketRecorded, DecisionRecorded
from ledger.events.findings import FindingsAccepted
from ledger.events.governance import (
    Approved,
    ContinuityRecorded,
    FactsRetracted,
    ImpactShown,
    LedgerCreated,
    OutcomeChosen,
    OutcomesRevisited,
    Proposed,
    Rejected,
    RulebookAdopted,
    Rules,
    Withdrawn,
)
from ledger.events.intraday import IntradayPublished, SessionEvent, TicksCorrected, TicksRecorded
from ledger.events.opening import OpeningRecorded
from ledger.events.publication import DaysReopened, LevelsPublished, Recalculated
from ledger.events.reference import AliasesUsed
from ledger.events.reviews import MembersSelected, ReviewRecorded
from ledger.events.sessions import CalendarRecorded
from ledger.wording import counted
from projections.facts import Facts
from projections.facts.tables import Cited

NOTES: dict[str, tuple[type[article8.Note], str]] = {
    "methodology-review": (article8.MethodologyReviewed, "b"),
    "judgement": (article8.JudgementRecorded, "c"),
    "disregarded": (article8.InputDisregarded, "d"),
    "deviation": (article8.DeviationRecorded, "e"),
    "identity": (article8.IdentityRecorded, "f"),
    "complaint": (article8.ComplaintRecorded, "g"),
    "communication": (article8.CommunicationRecorded, "h"),
}
"""For each kind of record that is made by hand, its event and its point of Article 8(1)."""


class Classification(NamedTuple):
    point: str
    kind: str
    summary: str
    reason: str = ""
    """The reason, where the event holds one apart from the reason that it was recorded with."""


def classify(facts: Facts, entry: Entry) -> Iterator[Classification]:
    """The points of Article 8(1) that an event bears on.

    Plain imports and intraday events give none here, because they are summed up by file and by day.
    """
    event = entry.event
    match event:
        case article8.Note():
            yield _note(event)
        case RulebookAdopted(fact=rules):
            yield from _rulebook(facts, entry.position, rules)
        case LevelsPublished():
            yield from _publication(event)
        case Proposed() | Approved() | Rejected() | Withdrawn() | ImpactShown():
            yield from _deliberation(facts, entry)
        case OutcomeChosen():
            yield from _outcome(event)
        case OutcomesRevisited():
            yield Classification("c", "outcome revisited", event.describe())
        case Recalculated():
            yield Classification("e", "recalculation", event.describe())
        case DaysReopened():
            yield Classification("e", "days withdrawn", event.describe())
        case AliasesUsed():
            yield Classification("a", "aliases used", event.describe())
        case ReviewRecorded():
            yield from _review(event)
        case BasketRecorded(fact=basket):
            yield Classification("c", "basket", basket.describe())
        case DecisionRecorded(fact=decision):
            yield Classification("c", "decision", event.describe())
            if not entry.stamp.proposal:
                yield Classification(
                    "e", "decision taken over", f"{event.describe()}, with no approval in this ledger"
                )
            if decision.type in DISRUPTIONS:
                yield Classification("e", "market stress", f"{decision.type} from {decision.effective}")
            if decision.type == "withhold":
                yield Classification("e", "level withheld", f"no level on {decision.effective}")
        case OpeningRecorded():
            yield Classification("c", "opening state", event.describe())
        case ProfilesRecorded():
            yield Classification("c", "candidates", event.describe())
            for one in event.facts:
                if one.exception:
                    admitted = f"{one.security} admitted as a candidate"
                    yield Classification("c", "exception", admitted, one.exception)
        case FactsRetracted():
            yield Classification("d", "retraction", event.describe())
        case TicksCorrected():
            yield Classification("d", "ticks corrected", event.describe())
        case ContinuityRecorded():
            scaled = ", ".join(step.series for step in event.facts)
            yield Classification("e", "continuity", f"{scaled} scaled to carry on from the level that stands")
        case FindingsAccepted():
            for found in event.findings:
                days = span([found.date, found.through])
                yield Classification("c", "accepted warning", f"{days}: {found.problem}")
        case CalendarRecorded():
            yield Classification("a", "calendar", event.describe())
        case Delivery() | SessionEvent() | LedgerCreated():
            pass
        case _:
            yield Classification("a", event.TOPIC.partition(".")[0], event.describe())


def role_of(entry: Entry) -> str:
    """The role that an event shows its actor in, for point (f), or blank.

    An event that carries out a proposal shows no role, unless it publishes levels.
    """
    roles: dict[type[Event], str] = {
        LevelsPublished: "determined levels",
        IntradayPublished: "determined intraday levels",
        TicksRecorded: "submitted ticks",
        Proposed: "made proposals",
        Approved: "decided on proposals",
        Rejected: "decided on proposals",
        RulebookAdopted: "adopted rules",
        BasketRecorded: "set baskets",
        Delivery: "submitted input",
        article8.Note: "kept records",
    }
    if entry.stamp.proposal and not isinstance(entry.event, LevelsPublished | IntradayPublished):
        return ""
    return next((role for kind, role in roles.items() if isinstance(entry.event, kind)), "")


def span(days: Sequence[date]) -> str:
    """The range of some days in words: "on 2024-03-04", or "2024-03-04 to 2024-03-08"."""
    first, last = min(days), max(days)
    return "" if last == UNDATED else f"on {last}" if first == last else f"{first} to {last}"


def _note(note: article8.Note) -> Classification:
    kind, point = next((kind, point) for kind, (shape, point) in NOTES.items() if type(note) is shape)
    match note:
        case article8.ComplaintRecorded(stage=detail) | article8.IdentityRecorded(role=detail):
            return Classification(point, kind, f"{note.subject}: {detail}")
        case article8.CommunicationRecorded():
            return Classification(point, kind, f"{note.subject}: {note.channel}")
        case article8.DeviationRecorded(market_stress=True):
            return Classification(point, "market stress", note.subject)
    return Classification(point, kind, note.subject)


def _rulebook(facts: Facts, position: int, rules: Rules) -> Iterator[Classification]:
    book, amends = rules.rulebook, rules.effective > rules.rulebook.base_date and rules.announced
    parts = [
        f"{book.name}, effective {rules.effective}",
        f"announced {rules.announced}" if rules.announced else "",
        f"approver {rules.approver}" if rules.approver else "",
    ]
    yield Classification("b", "amendment" if amends else "rulebook", ", ".join(filter(None, parts)))
    if amends and (given := rules.notice_given) < (asked := facts.notice_owed(Cited(position, rules))):
        yield Classification(
            "e", "short notice", f"amendment on {given} days' notice, where the rulebook asks for {asked}"
        )


def _publication(event: LevelsPublished) -> Iterator[Classification]:
    what = f"{', '.join(one.series for one in event.series)}, {span([event.first_day, event.about.day])}"
    yield Classification("a", "publication", f"{what}, from the input known at event {event.calculated_at}")
    if event.restates:
        yield Classification("e", "restatement", f"{what}, under proposal {event.restates}")


def _deliberation(facts: Facts, entry: Entry) -> Iterator[Classification]:
    match entry.event:
        case Proposed():
            yield Classification("c", "proposal", entry.event.describe())
        case ImpactShown(proposal=number):
            yield Classification("c", "impact", f"the changed impact of proposal {number} was shown again")
        case Approved(proposal=number):
            yield Classification("c", "approval", f"proposal {number} approved")
        case Withdrawn(proposal=number):
            yield Classification("c", "withdrawal", f"proposal {number} withdrawn by its proposer")
        case Rejected(proposal=number):
            yield Classification("c", "rejection", f"proposal {number} rejected")
            if isinstance(proposed := facts.log.event(number), Proposed) and proposed.kind == "correction":
                yield Classification("d", "rejected correction", f"proposal {number}: {proposed.summary}")


def _outcome(event: OutcomeChosen) -> Iterator[Classification]:
    what = (
        f"{event.outcome} for proposal {event.proposal}, wrong from {event.first_wrong}, "
        f"{counted(event.age, 'calculation day')} old"
    )
    basis = (
        "against" if event.deviates else "by choice under" if event.required == "choose" else "as required by"
    )
    yield Classification("c", "outcome", f"{what}, {basis} the policy")
    if event.deviates:
        yield Classification("e", "policy override", f"{what}, where the policy requires {event.required}")


def _review(event: ReviewRecorded) -> Iterator[Classification]:
    name = f"{event.dates.review} review"
    moves = {"adds": event.additions, "deletes": event.deletions}
    named = [f"{verb} {', '.join(names)}" for verb, names in moves.items() if names]
    changes = "; ".join([f"{len(event.weights)} members", *named])
    name += ", members only" if isinstance(event, MembersSelected) else ""
    yield Classification("c", "review", f"{name}: {'the holdings stand' if event.unchanged else changes}")
    for one in event.overrides:
        yield Classification(
            "c", "override", f"{name}: {one.action} {one.security}, in place of the rules", one.reason
        )
    if event.unchanged:
        yield Classification("e", "review waived", f"{name}: the holdings stand, in place of the rules")
    if event.backfilled:
        yield Classification(
            "e", "late review", f"{name}: proposed after its implementation on {event.dates.implementation}"
        )
