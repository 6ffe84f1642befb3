"""A week at an index administrator, told as it is carried out."""

import shlex
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from pathlib import Path

from ledger.errors import RefusedError
from ledger.events.composition import Decision
from ledger.events.findings import FindingsAccepted
from ledger.intake.rulebooks import SHIPPED
from ledger.wording import command
from projections.arithmetic import WORKING, rounded
from projections.facts import Facts
from replay.demo import market
from replay.demo.companies import COMPANIES
from replay.demo.inbox import fill_inbox
from replay.demo.market import BASE_DATE, LAST_DAY, MISSED, Row
from replay.demo.office import COMMITTEE, COMPLIANCE, OPS, Office
from replay.evidence.verify import verify
from replay.governance.decide import decide
from replay.governance.reviews.proposals import propose_open_reviews
from replay.levels import levels
from replay.operations.publish import publish
from replay.output.plaintext import table

_LAUNCH, _WRONG_DAY = date(2025, 5, 9), date(2025, 5, 13)
_FOUND, _FRIDAY = date(2025, 5, 15), date(2025, 5, 16)
_VICTIM, _SLIP = "JACKALOPE", Decimal("1.6")
_INDENT = "   "


def tell(folder: Path, db: str | None) -> Iterator[str]:
    """Build the demo's ledger in a folder, and give the lines that narrate each step as it is done."""
    path = folder / "ledger.db"
    if db is None and path.exists():
        raise RefusedError(f"{path} already exists. Delete {folder} to start again, or name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    office = Office(folder, db or path, _LAUNCH)
    with office.store:
        yield "Every company, price and level below is fictional, and the clock is simulated."
        yield from Story(office).chapters()
        yield from _suggestions(folder, office.store.database.name)


class Story:
    def __init__(self, office: Office) -> None:
        self.office, self.store = office, office.store
        self.closes: list[Row] = []
        self.rates = list(market.rates())

    def chapters(self) -> Iterator[str]:
        """Carry out each chapter in turn. The first line that a chapter gives is its heading."""
        chapters = (self._record, self._publish, self._correct, self._old_error, self._keep, self._prove)
        for number, chapter in enumerate(chapters, 1):
            lines = chapter()
            yield ""
            yield f"{number}. {next(lines)}"
            yield from (f"{_INDENT}{line}" for line in lines)

    def _record(self) -> Iterator[str]:
        yield "Record"
        office = self.office
        for name in SHIPPED:
            office.adopt(name)
        office.load("securities", market.securities())
        facts = Facts(self.store.log())
        self.closes = market.closes(lambda mic, day: facts.exchange(mic).is_open(day))
        office.turn_to(_LAUNCH, 21)
        office.load("prices", history := [row for row in self.closes if row["date"] <= _LAUNCH])
        office.load("fx", (row for row in self.rates if row["date"] <= _LAUNCH))
        office.load("actions", (row for row in market.actions() if row["ex_date"] < LAST_DAY))
        office.load("shares", market.shares())
        office.load("taxes", market.taxes())
        office.load("profiles", market.profiles())
        yield f"Five rulebooks, {len(COMPANIES)} companies in three currencies, and {len(history):,} closes."
        reviews = 0
        for index in facts.indices():
            proposed = propose_open_reviews(self.store, index, _LAUNCH, OPS, "History from the base date")
            office.approve(proposed.proposal, "Agrees with the rulebook")
            reviews += len(proposed.reviews)
        yield (
            f"ops proposes the {reviews} reviews since {BASE_DATE}, and the committee approves their baskets."
        )

    def _publish(self) -> Iterator[str]:
        yield "Publish"
        publish(self.store, [], _LAUNCH, OPS)
        for day in market.weekdays(_LAUNCH, _FOUND)[1:-1]:
            self._close_the_day(day)
        log, facts = self.store.log(), Facts(self.store.log())
        tickers = [facts.rules(index).tickers[0] for index in facts.indices()]
        last = {ticker: levels(self.store, log, ticker, view="published")[-1] for ticker in tickers}
        rows = [{"series": ticker, "date": one.date, "level": one.level} for ticker, one in last.items()]
        yield from table(rows, ["series", "date", "level"])

    def _close_the_day(self, day: date) -> None:
        self.office.turn_to(day, 21)
        rows = [row for row in self.closes if row["date"] == day]
        self.office.load("prices", (self._as_sent(row) for row in rows), day)
        self.office.load("fx", (row for row in self.rates if row["date"] == day), day)
        doubtful = _WRONG_DAY <= day < _FOUND
        reason = "The vendor's desk confirmed the move by phone" if doubtful else ""
        publish(self.store, [], day, OPS, doubtful, reason)

    @staticmethod
    def _as_sent(row: Row) -> Row:
        """Give a close as the vendor sent it: one is 60% too high."""
        if (row["date"], row["security"]) == (_WRONG_DAY, _VICTIM):
            return row | {"close": rounded(WORKING.multiply(row["close"], _SLIP), 2)}
        return row

    def _correct(self) -> Iterator[str]:
        yield "Find a bad price, and correct it"
        office = self.office
        office.turn_to(_FOUND, 9)
        right = next(row for row in self.closes if (row["date"], row["security"]) == (_WRONG_DAY, _VICTIM))
        yield (
            f"On {_WRONG_DAY} the vendor sent {self._as_sent(right)['close']} for {_VICTIM}. "
            f"It closed at {right['close']}."
        )
        position, accepted = self.store.log().on(FindingsAccepted, _WRONG_DAY, "MVBJK")[0]
        yield f"The range check warned: {accepted.findings[0].problem}"
        yield f"ops accepted the warning and published. That judgement is event {position}."
        proposed = office.correct("prices", "prices-resent.csv", [right], "The vendor sent a wrong close")
        office.approve(proposed.proposal, "Checked against the exchange's official close", AKGAME="restate")
        yield (
            f"ops proposes correction {proposed.proposal}, the committee approves it, "
            "and the day is restated:"
        )
        log, rows = self.store.log(), []
        for ticker in (index.series[0].series for index in proposed.impact.indices):
            (before,) = levels(self.store, log, ticker, _WRONG_DAY, _WRONG_DAY, "first-published")
            (after,) = levels(self.store, log, ticker, _WRONG_DAY, _WRONG_DAY, "published")
            rows.append({"series": ticker, "date": _WRONG_DAY, "before": before.level, "after": after.level})
        yield from table(rows, ["series", "date", "before", "after"])
        self._close_the_day(_FOUND)

    def _old_error(self) -> Iterator[str]:
        yield "Apply each rulebook's policy to an old error"
        office = self.office
        office.turn_to(_FRIDAY, 9)
        proposed = office.correct(
            "actions", "actions-late.csv", [MISSED], "The vendor's file left out a dividend"
        )
        reason = "Funds have dealt on the published levels for five weeks"
        done = office.approve(proposed.proposal, reason, WAGR="stand", STREAM="forward", AKGAME="stand")
        yield f"A special dividend of {MISSED['ex_date']} was missed. Correction {proposed.proposal} adds it:"
        why = {index.index: index.policy.why for index in proposed.impact.indices if index.policy}
        rows = [
            {"index": one.index, "outcome": one.outcome, "policy": why[one.index]} for one in done.outcomes
        ]
        yield from table(rows, ["index", "outcome", "policy"])
        floated = Decision(
            "MVBJK", LAST_DAY, "float", "CENTAUR", free_float=Decimal("0.8"), announced=_LAUNCH
        )
        office.approve(
            decide(self.store, floated, OPS, "A founder bought a block").proposal, "Seen in the filing"
        )
        self._close_the_day(_FRIDAY)
        deleted = Decision("WAGR", date(2025, 5, 27), "delete", "SELKIE")
        pending = decide(self.store, deleted, OPS, "It has lost its gaming licence").proposal
        yield f"Proposal {pending}, to delete a member, still awaits the committee."

    def _keep(self) -> Iterator[str]:
        yield "Keep the records that no calculation leaves behind"
        keep = self.office.keep
        call = f"The vendor's desk says that its close of {_VICTIM} is right."
        keep("communication", "The price vendor", OPS, "call", call, day=_WRONG_DAY, channel="telephone")
        letter = f"Our fund dealt on the level of {_WRONG_DAY}, which we believe is wrong."
        keep("complaint", "C-2025-08", COMPLIANCE, "complaint", letter, day=_FOUND)
        reply = "Upheld. The level has been restated."
        keep("complaint", "C-2025-08", COMPLIANCE, "reply", reply, stage="answered", reason=reply)
        minutes = "The committee went through both errors. Neither came from a rule."
        keep("methodology-review", "No rule needs to change", COMMITTEE, "minutes", minutes)
        yield "The call with the vendor, a complaint and its answer, and a review of the methodology."
        yield "Each cites its document by hash, and goes into the evidence pack."

    def _prove(self) -> Iterator[str]:
        yield "Prove"
        found = verify(self.store)
        if not found.ok:
            raise RefusedError(f"The demo's ledger does not verify. Report this. {found.failures[0].problem}")
        yield (
            f"The chain of {found.position:,} events holds, "
            f"and all {found.levels:,} published levels replay exactly."
        )
        fill_inbox(self.office, self.closes, self.rates)


def _suggestions(folder: Path, db: str) -> Iterator[str]:
    yield ""
    yield "Try next:"
    for line in (
        f"export INDEX_LEDGER_DB={shlex.quote(db)}",
        "index-ledger status",
        f"index-ledger explain MVBJK {_WRONG_DAY} --security {_VICTIM}",
        f"index-ledger levels MVBJK --view first-published --from {_LAUNCH}",
        "index-ledger review WAGR 2025-03 --candidates",
        command("evidence", "MVBJK", "--out", folder / "MVBJK.zip"),
        "index-ledger serve",
    ):
        yield f"{_INDENT}{line}"
