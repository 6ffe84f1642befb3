"""The Python API: the same functions that the command line calls, on one open ledger."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Self

from attrs import evolve

from ledger.events.composition import Decision, DecisionType
from ledger.events.governance import Outcome
from ledger.intake import ReadOptions
from ledger.log import Log
from ledger.store import Store, Workers
from ledger.store.database import WAIT_SECONDS
from projections.calculation import Adjustment, Holding
from projections.publications import View
from replay import levels
from replay.arguments import parse_as_known, parse_date, parse_decimal
from replay.audit.explain import Explanation, explain
from replay.audit.log import EventFilter, LoggedEvent, entries
from replay.audit.status import Status, status
from replay.evidence.verdict import Verification
from replay.evidence.verify import verify
from replay.governance.approve import EVERY_INDEX, Approval, reject, withdraw
from replay.governance.correct import correct
from replay.governance.correct_ticks import correct_ticks
from replay.governance.decide import decide
from replay.governance.documents import approve_and_notify
from replay.governance.propose import Assessment, show_impact
from replay.governance.recalculate import recalculate
from replay.levels import History
from replay.operations.adopt import Adoption, adopt
from replay.operations.check import Findings, check
from replay.operations.imports.files import Import, import_files
from replay.operations.publish import Publication, publish

Day = date | str
"""A date, or its text in ISO form, such as "2024-01-31"."""
Number = Decimal | int | str
AsKnown = int | datetime | str | None
"""The position or time at which to read the log. None means its latest event."""


class Ledger:
    """An open ledger, whose methods do what the commands of the same names do.

    Where the command would refuse, the method raises a `LedgerError` and records nothing. `first` and `last`
    are both included. A query given `as_known` answers from what was recorded by that position or time.
    """

    def __init__(
        self, db: str | Path, *, wait: float = WAIT_SECONDS, workers: int = 1, scheduler: str = ""
    ) -> None:
        """Open the ledger at a SQLite path or a PostgreSQL URL.

        `wait` is how many seconds to wait for another writer. Indices are calculated in `workers` local
        processes, or on the Dask cluster whose address is `scheduler`.
        """
        self._store = Store(db, wait=wait, workers=Workers(workers, scheduler))
        self._store.head()

    @classmethod
    def create(cls, db: str | Path, *, actor: str) -> Self:
        """Create an empty ledger at a SQLite path or a PostgreSQL URL, and open it."""
        Store.create(db, actor).close()
        return cls(db)

    def close(self) -> None:
        """Close the connections to the database, as leaving a `with` block does."""
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def status(self, *, as_known: AsKnown = None) -> Status:
        """Give the log's latest position and hash, the indices, and the pending proposals."""
        return status(self._log(as_known), None if as_known else self._store.clock().date())

    def log(
        self, *, topic: str | None = None, index: str | None = None, after: int = 0
    ) -> Iterator[LoggedEvent]:
        """Give the events after position `after`, oldest first, of one topic or index if that is named."""
        wanted = EventFilter(topic=topic, index=index, after=after)
        return map(LoggedEvent.of, entries(self._store.log(), wanted))

    def adopt(
        self,
        rulebook: str | Path,
        *,
        actor: str,
        effective: Day | None = None,
        reason: str = "",
        approver: str = "",
        announced: Day | None = None,
        base_date: Day | None = None,
    ) -> Adoption:
        """Record a rulebook, given as a TOML file or as the name of a shipped rulebook.

        To amend an adopted index, give the `effective` date and a `reason`. The amendment's `approver` is by
        default the actor, and it is taken as `announced` today. `base_date` replaces the rulebook's own.
        """
        return adopt(
            self._store, rulebook, actor, _day(effective), reason, approver, _day(announced), _day(base_date)
        )

    def import_files(
        self,
        kind: str,
        *paths: str | Path,
        actor: str,
        reason: str = "",
        options: ReadOptions | None = None,
        dry_run: bool = False,
    ) -> Import:
        """Record the facts in files of one kind, such as "prices", all or nothing.

        A file that contradicts a recorded fact, or would move a published level, is refused: use `correct`.
        """
        return import_files(self._store, kind, paths, options or ReadOptions(), actor, reason, dry_run)

    def levels(
        self,
        series: str,
        first: Day | None = None,
        last: Day | None = None,
        *,
        view: View = "replayed",
        as_known: AsKnown = None,
        cold: bool = False,
    ) -> levels.Levels:
        """Give a series' levels and divisors, as a list whose `warnings` are what the command warns of.

        `view` is "replayed" (calculated from the facts), "published" (as last published) or
        "first-published". `cold` replays from the base date, without the snapshots.
        """
        store = None if cold else self._store
        return levels.levels(store, self._log(as_known), series, _day(first), _day(last), view)

    def statuses(
        self, series: str, first: Day | None = None, last: Day | None = None, *, as_known: AsKnown = None
    ) -> History:
        """Give each day's level as first and as last published, as `levels --status` prints it."""
        return levels.history(self._store, self._log(as_known), series, _day(first), _day(last))

    def holdings(
        self, series: str, day: Day, *, next_open: bool = False, as_known: AsKnown = None
    ) -> list[Holding]:
        """Give a series' members at a day's close or, with `next_open`, after that night's adjustments."""
        return levels.holdings(self._store, self._log(as_known), series, parse_date(day), next_open)

    def divisors(
        self, series: str, first: Day | None = None, last: Day | None = None, *, as_known: AsKnown = None
    ) -> list[Adjustment]:
        """Give every adjustment and divisor change of a series, with its cause."""
        return levels.divisors(self._store, self._log(as_known), series, _day(first), _day(last))

    def explain(
        self, series: str, day: Day, *, security: str | None = None, as_known: AsKnown = None
    ) -> Explanation:
        """Trace a day's level to its inputs, rules and people, or one member's part if it is named."""
        return explain(self._store, self._log(as_known), series, parse_date(day), security)

    def check(
        self, index: str, first: Day | None = None, last: Day | None = None, *, as_known: AsKnown = None
    ) -> Findings:
        """Run an index's range checks, and give both the open and the accepted findings."""
        return check(self._store, self._log(as_known), index, _day(first), _day(last))

    def publish(
        self, index: str, through: Day, *, actor: str, accept_warnings: bool = False, reason: str = ""
    ) -> Publication:
        """Publish the unpublished levels of all of an index's series, up to and including `through`.

        An open finding stops the publication, unless `accept_warnings` is given with a `reason`.
        """
        return publish(self._store, [index], parse_date(through), actor, accept_warnings, reason)[0]

    def correct(
        self,
        kind: str,
        *paths: str | Path,
        actor: str,
        reason: str,
        retract: bool = False,
        options: ReadOptions | None = None,
        effective: Day | None = None,
    ) -> Assessment:
        """Propose the rows of files as corrections, and give the proposal's number and impact.

        `kind` is a kind of file, "ticks" or "rulebook". With `retract`, the facts that the rows name are
        withdrawn. `effective` is the start of a rulebook's version, if it has several. Nothing changes until
        another actor approves the proposal.
        """
        options = options or ReadOptions()
        if kind == "ticks":
            proposal = correct_ticks(self._store, options.index, paths, retract, actor, reason)
            unused = ["Ticks have one layout, so of the options for reading only the index was used."]
            return (
                proposal if options == ReadOptions(index=options.index) else evolve(proposal, warnings=unused)
            )
        named = [(kind, path) for path in paths]
        proposed, withdrawn = ([], named) if retract else (named, [])
        return correct(self._store, proposed, withdrawn, options, actor, reason, effective=_day(effective))

    def recalculate(self, *indices: str, actor: str, reason: str) -> Assessment:
        """Propose to settle the figures of these indices, or of all, that an earlier release got wrong."""
        return recalculate(self._store, indices, actor, reason)

    def decide(
        self,
        kind: DecisionType,
        index: str,
        security: str = "",
        *,
        effective: Day,
        actor: str,
        reason: str,
        successor: str = "",
        price: Number | None = None,
        shares: Number | None = None,
        weight: Number | None = None,
        free_float: Number | None = None,
        announced: Day | None = None,
    ) -> Assessment:
        """Propose a committee decision, in force from the open of `effective`, and give its impact.

        `index-ledger decide --help` lists the terms that each kind takes. `successor` is its `--with`.
        """
        numbers = (_number(price), _number(shares), _number(weight), _number(free_float))
        decision = Decision(
            index, parse_date(effective), kind, security, successor, *numbers, _day(announced)
        )
        return decide(self._store, decision, actor, reason)

    def impact(self, proposal: int, *, actor: str) -> Assessment:
        """Give a proposal's impact.

        If the impact has changed while the proposal was pending, this records that it was shown again. The
        proposal cannot be approved until then.
        """
        return show_impact(self._store, proposal, actor)

    def approve(
        self,
        proposal: int,
        *,
        actor: str,
        reason: str,
        outcome: Outcome | Mapping[str, Outcome] | None = None,
        override: bool = False,
        out: str | Path | None = None,
    ) -> Approval:
        """Approve another actor's proposal, which then takes effect.

        `outcome` is "restate", "forward" or "stand" for every index, or a mapping from index ids to outcomes.
        An outcome that an index's policy does not allow needs `override`. The notices are written to the
        folder `out`, or else to `notices` beside the ledger.
        """
        outcomes = {EVERY_INDEX: outcome} if isinstance(outcome, str) else outcome or {}
        return approve_and_notify(self._store, proposal, actor, reason, outcomes, override, out)

    def reject(self, proposal: int, *, actor: str, reason: str) -> None:
        """Reject another actor's proposal, which stays in the log and changes nothing."""
        reject(self._store, proposal, actor, reason)

    def withdraw(self, proposal: int, *, actor: str, reason: str) -> None:
        """Take back this actor's own pending proposal, which stays in the log and changes nothing."""
        withdraw(self._store, proposal, actor, reason)

    def verify(self, *, reviews: bool = False) -> Verification:
        """Check the hash chain and the approvals, and replay every publication. A fault makes `ok` false.

        With `reviews`, each approved review is run again too.
        """
        return verify(self._store, reviews)

    def _log(self, as_known: AsKnown) -> Log:
        return self._store.log(parse_as_known(as_known))


def _day(day: Day | None) -> date | None:
    return None if day is None else parse_date(day)


def _number(number: Number | None) -> Decimal | None:
    return None if number is None else parse_decimal(number)
