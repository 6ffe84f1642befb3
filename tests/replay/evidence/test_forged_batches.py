"""For every topic, a well-formed batch that no command would have written is appended to an honest ledger.

TEST is ten ACME and twenty BOLT over a divisor of 2. It is published at 1000, 1050 and 1100 through 6 March.
The closes of the 7th give 1150, and those of the 8th 1650, with a move that stops a publication. One proposal
is pending: a close of 111 for ACME on 5 March, which would restate that day as 1055.
"""

import json
import shutil
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from attrs import evolve

from ledger.events import article8
from ledger.events.actions import Action
from ledger.events.base import Source, deliver
from ledger.events.candidates import ForeignLimit, HolderBlock, Profile
from ledger.events.composition import Basket, BasketLine, Decision
from ledger.events.findings import AcceptedFinding, FindingsAccepted
from ledger.events.governance import (
    Approved,
    Change,
    Continuity,
    FactsRetracted,
    ImpactShown,
    LedgerCreated,
    OutcomeChosen,
    OutcomesRevisited,
    Proposed,
    Rejected,
    Rules,
    Withdrawn,
)
from ledger.events.intraday import (
    IntradayPublished,
    SetAside,
    Tick,
    TickCorrection,
    TicksRecorded,
    TicksSetAside,
)
from ledger.events.market import Close, Rate, ShareCount
from ledger.events.opening import OpeningItem
from ledger.events.publication import DaysReopened, LevelsPublished, Recalculated, SeriesFigures
from ledger.events.reference import Alias, AliasesUsed, AliasUse, Security, Tax
from ledger.events.registry import topics
from ledger.events.reviews import MembersSelected, ReviewDates, ReviewRecorded
from ledger.events.revision import REVISION
from ledger.events.sessions import CalendarRecorded, Session
from ledger.rulebook.schema import Fee
from ledger.store import Store
from projections.facts import Facts
from projections.reach import Reach
from replay.evidence.pack import building
from replay.evidence.verdict import Verification
from tests.support.desk import prices_text
from tests.support.floor import NEW_YORK, Floor

TUESDAY, WEDNESDAY, THURSDAY = (date(2024, 3, n) for n in (5, 6, 7))
OPEN, ONE = datetime(2024, 3, 5, 14, 30, tzinfo=UTC), Decimal(1)
ONLY_ACME = Basket("TEST", THURSDAY, (BasketLine("ACME", ONE),))
WAIVED = ReviewRecorded(
    "TEST", ReviewDates("2024-03", *[THURSDAY] * 6), unchanged=True, backfilled=True, revision=2
)
NOTE = {"day": TUESDAY, "subject": "x", "keep_until": date(2024, 3, 6)}


@pytest.fixture(scope="module")
def _honest(tmp_path_factory):
    floor = Floor(tmp_path_factory.mktemp("honest")).start(f'calendar = "XNYS"\n{NEW_YORK}')
    floor.load("aliases", "date,alias,security\n2024-01-02,ACM,ACME\n")
    floor.load("taxes", "date,country,rate\n2024-01-02,US,0.3\n")
    floor.feed("09:30:05,ACME,101 09:30:20,ACME,102")
    floor.load("prices", "date,ACME,BOLT\n2024-03-05,110,50\n2024-03-06,120,50\n")
    floor.publish("2024-03-06")
    floor.load("prices", "date,ACME,BOLT\n2024-03-07,130,50\n2024-03-08,230,50\n")
    floor.correct("prices", prices_text("2024-03-05", ACME=111))
    assert floor.json("verify")["ok"]
    return floor.folder


class Forger:
    def __init__(self, floor):
        self.floor, self.pending, self.first = floor, floor.position, floor.position + 1
        with Store(floor.db) as store:
            self.rules = Facts(store.log()).rules("TEST")
            self.proposed = store.log().event(self.pending)

    def append(self, *events, actor="forger", reason="forged", proposal=None):
        with Store(self.floor.db) as store, store.transaction(actor) as transaction:
            return transaction.record(events, Source("forged"), reason, proposal)

    def facts(self, *facts):
        self.append(*deliver(facts))

    def publish(self, days, levels, **fields):
        figures = SeriesFigures("TEST", days, levels, "|".join("2" for _ in days.split("|")))
        fields = {"revision": REVISION} | fields
        self.append(LevelsPublished("TEST", (figures,), self.floor.position, "1.1.0", **fields))

    def propose(self, *events, kind="correction"):
        return self.append(Proposed(kind, "forged", tuple(Change(e, Source("forged")) for e in events), "0"))

    def approve(self, actor="committee", edit=lambda events: events):
        """Records what `approve` would, in a copy of the ledger, as `edit` leaves it."""
        copy = Floor(shutil.copytree(self.floor.folder, self.floor.folder.parent / "copy"), init=False)
        copy.approve(self.pending)
        with Store(copy.db) as store:
            stamps = {
                type(entry.event): entry.stamp
                for row in store.log().rows(self.first)
                for entry in [row.entry()]
            }
            events = edit([row.event() for row in store.log().rows(self.first)])
        with Store(self.floor.db) as store, store.transaction(actor) as transaction:
            for event in events:
                stamp = stamps.get(type(event), stamps[OutcomeChosen])
                event = (
                    evolve(event, calculated_at=transaction.position)
                    if isinstance(event, LevelsPublished)
                    else event
                )
                transaction.record([event], stamp.source, stamp.reason, stamp.proposal)


def changing(kind, **fields):
    return lambda events: [evolve(event, **fields) if isinstance(event, kind) else event for event in events]


def standing(**fields):
    """An approval that lets the wrong day stand, where the rulebook restates errors."""
    corrected = (SeriesFigures("TEST", "2024-03-05", "1055.00", "2"),)
    outcome = changing(OutcomeChosen, outcome="forward", corrected=corrected, **fields)
    return lambda events: outcome([event for event in events if not isinstance(event, LevelsPublished)])


def accepting(check):
    return FindingsAccepted(
        "TEST", THURSDAY, (AcceptedFinding(THURSDAY, THURSDAY, check, "ACME", "x", "0" * 16),)
    )


FORGERIES = [
    ("ledger.v1", lambda f: f.append(LedgerCreated(1)), "no command records"),
    ("closes.v1", lambda f: f.facts(Close(TUESDAY, "ACME", Decimal(150))), "changes a recorded fact"),
    ("closes.v1", lambda f: f.facts(Close(THURSDAY, "ACME", Decimal(150))), "changes a recorded fact"),
    ("closes.v1", lambda f: f.facts(Close(TUESDAY, "ACME", Decimal(110))), "already recorded"),
    ("closes.v1", lambda f: f.facts(Close(date(2024, 3, 11), "ACME", Decimal(0))), "out of range"),
    ("rates.v1", lambda f: f.facts(Rate(THURSDAY, "USD", "USD", ONE)), "both USD"),
    ("shares.v1", lambda f: f.facts(ShareCount(THURSDAY, "ACME", ONE, Decimal(2))), "out of range"),
    ("securities.v1", lambda f: f.facts(Security("ACME", "Acme", "USD", "IE")), "changes a recorded fact"),
    ("aliases.v1", lambda f: f.facts(Alias(date(2024, 1, 2), "ACM", "BOLT")), "changes a recorded fact"),
    (
        "alias-use.v1",
        lambda f: f.append(AliasesUsed("prices", (AliasUse("B", "BOLT", TUESDAY, TUESDAY),))),
        "aliases",
    ),
    ("taxes.v1", lambda f: f.facts(Tax(date(2024, 1, 2), "US", Decimal(0))), "changes a recorded fact"),
    ("profiles.v1", lambda f: f.facts(Profile(THURSDAY, "NOBODY", "TEST", ONE)), "not a recorded security"),
    (
        "holders.v1",
        lambda f: f.facts(HolderBlock(THURSDAY, "ACME", "x", "insider", Decimal(3))),
        "out of range",
    ),
    ("limits.v1", lambda f: f.facts(ForeignLimit(THURSDAY, "ACME", Decimal(-1))), "out of range"),
    ("sessions.v1", lambda f: f.facts(Session(TUESDAY, "XNYS", "closed")), "changes the past"),
    (
        "calendar.v1",
        lambda f: f.append(CalendarRecorded("XNYS", TUESDAY, TUESDAY, "UTC", (TUESDAY,))),
        "again",
    ),
    (
        "action.v1",
        lambda f: f.facts(Action(TUESDAY, "ACME", "special_dividend", amount=ONE)),
        "changes the past",
    ),
    ("action.v1", lambda f: f.facts(Action(THURSDAY, "ACME", "split")), "needs held"),
    (
        "basket.v1",
        lambda f: f.facts(Basket("TEST", WEDNESDAY, (BasketLine("ACME", ONE),))),
        "changes the past",
    ),
    (
        "basket.v1",
        lambda f: f.facts(Basket("TEST", THURSDAY, (BasketLine("ACME", weight=ONE / 2),))),
        "add up",
    ),
    ("decision.v1", lambda f: f.facts(Decision("TEST", THURSDAY, "delete", "ACME")), "no approved proposal"),
    (
        "rulebook.v1",
        lambda f: f.facts(Rules(TUESDAY, evolve(f.rules, fee=Fee(ONE / 2)))),
        "published through",
    ),
    (
        "rulebook.v1",
        lambda f: f.facts(Rules(THURSDAY, evolve(f.rules, base_value=ONE))),
        ("cannot change base_value"),
    ),
    (
        "retraction.v1",
        lambda f: f.append(FactsRetracted((Close(THURSDAY, "ACME", ONE).address,))),
        "no approved",
    ),
    ("publication.v1", lambda f: f.publish("2024-03-06", "1100.00"), "again, with no approved proposal"),
    (
        "publication.v1",
        lambda f: f.publish("2024-03-06", "1100.00", restates=f.pending),
        ("not recorded with its"),
    ),
    ("publication.v1", lambda f: f.publish("2024-03-07", "1150.01"), "gives 1150.00"),
    ("publication.v1", lambda f: f.publish("2024-03-07", "1150.00", revision=None), "revision 1, after"),
    ("publication.v1", lambda f: f.publish("2024-03-07", "1150.00", revision=99), "revision 99"),
    ("publication.v1", lambda f: f.publish("2024-03-08", "1650.00"), "leaves out 2024-03-07"),
    (
        "publication.v1",
        lambda f: f.publish("2024-03-07|2024-03-08", "1150.00|1650.00"),
        ("nobody accepted: large_move"),
    ),
    (
        "publication.v1",
        lambda f: f.publish("2024-03-07|2024-03-08|2024-03-11", "1150.00|1650.00|1650.00"),
        "gives none",
    ),
    ("reopening.v1", lambda f: f.append(DaysReopened("TEST", TUESDAY)), "no approved proposal"),
    (
        "reopening.v1",
        lambda f: f.approve(edit=lambda e: [*e, DaysReopened("TEST", TUESDAY)]),
        "records the reopening",
    ),
    ("recalculation.v1", lambda f: f.append(Recalculated("TEST", REVISION, (9,))), "no approved proposal"),
    ("proposal.v1", lambda f: f.propose(*deliver([Close(TUESDAY, "ACME", ONE)])), "do not fit the facts"),
    (
        "proposal.v1",
        lambda f: f.propose(*deliver([Continuity("TEST", TUESDAY, "TEST", 1, ONE)])),
        ("as no correction does"),
    ),
    (
        "proposal.v1",
        lambda f: f.propose(*deliver([Decision("TEST", THURSDAY, "add")]), kind="decision"),
        "needs SECURITY",
    ),
    ("proposal.v1", lambda f: f.append(evolve(f.proposed, impact="0")), "shows another impact"),
    (
        "proposal.v1",
        lambda f: f.propose(*deliver([Decision("TEST", THURSDAY, "delete", "ACME")])),
        "makes no decision",
    ),
    ("proposal.v1", lambda f: f.propose(*deliver([ONLY_ACME]), kind="review"), "No review of the proposal"),
    (
        "proposal.v1",
        lambda f: f.propose(*deliver([ONLY_ACME]), WAIVED, kind="review"),
        "No review of the proposal",
    ),
    ("proposal.v1", lambda f: f.propose(evolve(WAIVED, backfilled=False), kind="review"), "back-filled"),
    (
        "proposal.v1",
        lambda f: f.propose(*deliver([evolve(ONLY_ACME, lines=(BasketLine("ACME", weight=-ONE),))])),
        "add up to -1",
    ),
    (
        "proposal.v1",
        lambda f: f.propose(*deliver([TickCorrection("TEST", TUESDAY, OPEN, "ACME", ONE)])),
        "no tick of ACME",
    ),
    (
        "proposal.v1",
        lambda f: f.propose(FactsRetracted((Continuity("TEST", TUESDAY, "TEST", 1, ONE).address,))),
        "as no correction",
    ),
    (
        "proposal.v1",
        lambda f: f.propose(FactsRetracted((Close(TUESDAY, "ACME", ONE).address,)), kind="decision"),
        "as no decision",
    ),
    ("impact.v1", lambda f: f.append(ImpactShown(f.pending, "0")), "shows another impact"),
    ("approval.v1", lambda f: f.approve("OPS"), "a second actor"),
    ("approval.v1", lambda f: f.append(Approved(f.pending)), "only part of its changes"),
    (
        "approval.v1",
        lambda f: f.approve(edit=lambda e: [*e[:2], evolve(e[2], closes="150"), *e[3:]]),
        ("is not the change"),
    ),
    (
        "approval.v1",
        lambda f: f.approve(edit=lambda e: [*e, *deliver([Tax(THURSDAY, "US", ONE)])]),
        "did not propose",
    ),
    ("approval.v1", lambda f: f.approve(edit=lambda e: e[:3]), "where the rules give the outcome"),
    ("approval.v1", lambda f: f.approve(edit=lambda e: e[:4]), "where the rules give the publication"),
    ("rejection.v1", lambda f: f.append(Rejected(f.pending), actor="ops"), "a second actor"),
    ("withdrawal.v1", lambda f: f.append(Withdrawn(f.pending)), "cannot withdraw it"),
    ("outcome.v1", lambda f: f.approve(edit=standing(required="choose")), "whose required"),
    ("outcome.v1", lambda f: f.approve(edit=standing(allowed=("forward",))), "whose allowed"),
    ("outcome.v1", lambda f: f.approve(edit=changing(OutcomeChosen, age=0)), "whose age"),
    (
        "outcome.v1",
        lambda f: f.append(OutcomeChosen("TEST", 1, "stand", "choose", TUESDAY, TUESDAY, 0, revision=2)),
        "no approved",
    ),
    (
        "revisit.v1",
        lambda f: f.approve(edit=lambda e: [*e, OutcomesRevisited("TEST", f.pending, (1,))]),
        "records the revisit",
    ),
    (
        "continuity.v1",
        lambda f: f.facts(Continuity("TEST", THURSDAY, "TEST", f.pending, ONE * 2)),
        ("records the continuity"),
    ),
    (
        "review.v1",
        lambda f: f.append(WAIVED),
        "no approved",
    ),
    ("acceptance.v1", lambda f: f.append(accepting("large_move")), "did not give"),
    ("acceptance.v1", lambda f: f.append(accepting("undecided_review")), "cannot be accepted"),
    (
        "ticks.v1",
        lambda f: f.append(TicksRecorded.of("TEST", TUESDAY, [Tick(OPEN, "ACME", ONE)])),
        "after the level",
    ),
    (
        "ticks-set-aside.v1",
        lambda f: f.append(TicksSetAside("TEST", TUESDAY, (SetAside("late", "x"),)), proposal=f.pending),
        ("not recorded with its"),
    ),
    (
        "tick-corrections.v1",
        lambda f: f.facts(TickCorrection("TEST", TUESDAY, OPEN, "ACME", ONE)),
        "no approved",
    ),
    (
        "intraday.v1",
        lambda f: f.append(IntradayPublished("TEST", TUESDAY, OPEN, OPEN, "1.1.0", revision=2)),
        "was due at",
    ),
    ("methodology-review.v1", lambda f: f.append(article8.MethodologyReviewed(**NOTE)), "must be kept until"),
    ("judgement.v1", lambda f: f.append(article8.JudgementRecorded(**NOTE), reason=""), "needs its reason"),
    (
        "disregarded.v1",
        lambda f: f.append(article8.InputDisregarded(**NOTE | {"subject": ""})),
        ("what the record is about"),
    ),
    (
        "deviation.v1",
        lambda f: f.append(article8.DeviationRecorded(**NOTE | {"day": date(2199, 1, 1)})),
        "still to come",
    ),
    (
        "opening.v1",
        lambda f: f.facts(OpeningItem(date(2024, 3, 4), "TEST", "frozen", "ACME")),
        "no approved proposal",
    ),
    ("opening.v1", lambda f: f.facts(OpeningItem(date(2024, 3, 4), "TEST", "frozen")), "needs security"),
    ("selection.v1", lambda f: f.append(MembersSelected("TEST", WAIVED.dates)), "no approved proposal"),
    ("identity.v1", lambda f: f.append(article8.IdentityRecorded(**NOTE, role="submitter")), "by hash"),
    (
        "complaint.v1",
        lambda f: f.append(article8.ComplaintRecorded(**NOTE, stage="closed")),
        "No complaint x",
    ),
    (
        "communication.v1",
        lambda f: f.append(article8.CommunicationRecorded(**NOTE, channel="telephone")),
        "by hash",
    ),
]


@pytest.fixture
def forger(_honest, tmp_path):
    return Forger(Floor(shutil.copytree(_honest, tmp_path / "ledger"), init=False))


def failures(floor, what=""):
    result = floor.attempt(f"verify {what} --format json")
    assert result.status == 1, result
    return json.loads(result.out)["failures"]


def write_a_pack_regardless(floor, monkeypatch):
    assert "would not verify" in floor.refused("evidence TEST --out pack.zip")
    with monkeypatch.context() as patched:
        patched.setattr(
            building, "replay_all", lambda log, head, **_: Verification(True, log.stored, head, 0, 0, [])
        )
        patched.setattr(building, "omissions", lambda _: [])
        patched.setattr(building, "worded_files", lambda _: {})
        floor.run("evidence TEST --out pack.zip")


def test_every_topic_has_a_forgery():
    assert sorted({topic for topic, _, _ in FORGERIES}) == topics()


@pytest.mark.parametrize(("topic", "forge", "words"), FORGERIES, ids=[f"{t}: {w}" for t, _, w in FORGERIES])
def test_verify_names_it_in_the_ledger_and_in_its_pack(forger, monkeypatch, topic, forge, words):
    floor = forger.floor

    forge(forger)
    write_a_pack_regardless(floor, monkeypatch)

    assert topic in {row["topic"] for row in floor.json(f"log --after {forger.pending}")}
    for what in ("", "pack.zip"):
        named = [one for one in failures(floor, what) if (one["event"] or 0) >= forger.first]
        assert [one for one in named if words in one["problem"] and not one["revision"]], named


@pytest.mark.parametrize("edit", [lambda events: events, standing()])
def test_the_forger_s_approval_passes_when_it_is_what_the_command_records(forger, edit):
    forger.approve(edit=edit)

    assert forger.floor.json("verify")["ok"]


def test_every_failure_is_reported(forger):
    forger.facts(Close(THURSDAY, "ACME", Decimal(150)))
    forger.append(Withdrawn(forger.pending))
    forger.publish("2024-03-07", "1.00")
    forger.publish("2024-03-08", "2.00")

    assert [one["event"] - forger.first for one in failures(forger.floor)] == [0, 1, 2, 3]


def test_an_approval_of_facts_that_have_changed_is_refused(forger):
    forger.floor.load("prices", "date,security,close,volume\n2024-03-05,ACME,110,7\n")
    events = [Approved(forger.pending)]
    with Store(forger.floor.db) as store, store.transaction("committee") as transaction:
        transaction.record(events, Source("approve"), "checked")
        for change in forger.proposed.changes:
            transaction.record([change.event], change.source, "vendor error", forger.pending)

    assert any("drawn for other facts" in one["problem"] for one in failures(forger.floor))


def test_the_last_replay_does_not_rest_on_how_far_an_event_is_thought_to_reach(forger, monkeypatch):
    monkeypatch.setattr(Reach, "bound", lambda *_: None)
    late = forger.floor.file("ex_date,security,type,amount\n2024-03-06,ACME,special_dividend,10\n")
    forger.floor.run(f"import actions {late}")

    assert any("as they now stand gives 1155.00" in one["problem"] for one in failures(forger.floor))


def test_an_acceptance_covers_no_more_days_than_its_finding(forger):
    forger.floor.closes("2024-03-11", ACME=231)
    (found,) = [
        one
        for one in json.loads(forger.floor.attempt("check TEST --format json").out)
        if one["check"] == "missing_price"
    ]
    day, later = date(2024, 3, 11), date(2030, 1, 1)

    forger.append(
        FindingsAccepted(
            "TEST", later, (AcceptedFinding(day, later, "missing_price", "BOLT", "x", found["fingerprint"]),)
        )
    )

    assert "did not give: missing_price BOLT" in failures(forger.floor)[0]["problem"]
