"""All that a pack's tables and report say, worked out from the pack's own events."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import compress
from typing import NamedTuple

from ledger.chain import Link
from ledger.entry import Entry
from ledger.errors import CalculationError
from ledger.events.base import MARKET
from ledger.events.governance import RulebookAdopted
from ledger.log import Log
from ledger.rulebook.schema import Rulebook
from projections.arithmetic import trimmed
from projections.calculation import Calculation, Day
from projections.corrections.changes import FactChange, fact_changes, outcome_of
from projections.corrections.restatement import recalculated
from projections.facts import Facts
from projections.proposals import Proposal, proposals
from projections.publications import Version, first_published, published_through, versions
from replay.evidence.article8.register import Record, register
from replay.evidence.procedure.sight import Sight
from replay.evidence.scope import SECURITY_TOPICS, Scope
from replay.evidence.seals import Seal


class Level(NamedTuple):
    series: str
    date: date
    first_published: Decimal | None
    published: Decimal | None
    """The level as last published."""
    replayed: Decimal | None
    """The level on all the pack's facts. It differs from `published` where an outcome let the level stand."""
    divisor: Decimal | None
    event: int
    """The position of the day's last publication."""


class StandIn(NamedTuple):
    series: str
    date: date
    security: str
    price: Decimal
    event: int | None
    note: str


class PackContents:
    def __init__(
        self, log: Log, index: str, links: Sequence[Link], entries: Sequence[Entry], seal: Seal | None
    ) -> None:
        self.log, self.index, self.links, self.entries, self.seal = log, index, links, entries, seal
        self.facts = Facts(log)
        self.held = {entry.position: entry for entry in entries}

    @cached_property
    def scope(self) -> Scope:
        return Scope.of(self.index, self.entries)

    @cached_property
    def sight(self) -> Sight:
        """How much of the ledger the pack shows."""
        withheld = [link for link in self.links if link.position not in self.held]
        market = any(link.topic in SECURITY_TOPICS and link.is_filed_under(MARKET) for link in withheld)
        others = any(link.topic == RulebookAdopted.TOPIC for link in withheld)
        return Sight(self.scope if market else Scope(self.index, None), others) if withheld else Sight()

    @cached_property
    def withheld(self) -> dict[str, int]:
        return dict(sorted(Counter(one.topic for one in self.links if one.position not in self.held).items()))

    @cached_property
    def versions(self) -> dict[str, dict[date, list[Version]]]:
        found = versions(self.log, self.index)
        tickers = dict.fromkeys([*self.facts.rules(self.index).tickers, *found])  # A correction can drop one.
        return {ticker: found[ticker] for ticker in tickers if ticker in found}

    @cached_property
    def days(self) -> dict[date, Day]:
        """Each published day, as recalculated from the pack's events."""
        return self._replayed[0]

    @cached_property
    def stand_ins(self) -> list[StandIn]:
        """Each price that took the place of a member's close on a published day."""
        return self._replayed[1]

    @cached_property
    def _replayed(self) -> tuple[dict[date, Day], list[StandIn]]:
        last, days, stand_ins = published_through(self.log, self.index), {}, list[StandIn]()
        calculation = Calculation(self.facts, self.index)
        for day in _as_far_as_it_goes(calculation.days(last, last)) if last else ():
            days[day.date] = day
            for ticker, book in calculation.state.books.items():
                for security, cause in sorted(book.price_causes.items()):
                    price = trimmed(book.prices[security])
                    stand_ins.append(StandIn(ticker, day.date, security, price, cause.event, cause.in_words))
        return days, stand_ins

    @cached_property
    def levels(self) -> list[Level]:
        return [
            Level(
                ticker,
                day,
                first_published(issued).figure.level,
                issued[-1].figure.level,
                self.days[day].figures[ticker].level
                if day in self.days and ticker in self.days[day].figures
                else None,
                issued[-1].figure.divisor,
                issued[-1].position,
            )
            for ticker, days in self.versions.items()
            for day, issued in days.items()
        ]

    @cached_property
    def records(self) -> list[Record]:
        return register(self.log, self.entries)

    @cached_property
    def corrections(self) -> list[tuple[Proposal, list[FactChange]]]:
        return [(one, self._changes(one)) for one in proposals(self.log) if one.proposed.kind == "correction"]

    def rules_behind(self, proposal: Proposal) -> Rulebook:
        """The version of the rulebook whose correction policy applied to a proposal."""
        known = self.log.at(proposal.verdict.position) if proposal.verdict else self.log
        return Facts(known).rules(self.index, proposal.stamp.recorded_at.date())

    def _changes(self, proposal: Proposal) -> list[FactChange]:
        """A proposal's changes to the facts that the index needs. The pack may lack the other originals."""
        approval = proposal.verdict if proposal.status == "approved" else None
        before = Facts(self.log.at((approval.position if approval else proposal.number) - 1))
        after = sorted(outcome_of(proposal.events).items(), key=lambda item: item[0])
        covered = [self.scope.covers(address) for address, _ in after]
        covered += (index == self.index for index in recalculated(proposal.events))
        return list(compress(fact_changes(before, proposal.events), covered))


def _as_far_as_it_goes(days: Iterator[Day]) -> Iterator[Day]:
    """The days up to any that cannot be calculated, as some that an earlier revision published cannot."""
    with suppress(CalculationError):
        yield from days
