"""How far back a change to the log can reach in one index.

A calculation that has read only facts on which two logs agree is the same in both. So it is enough to know,
for either log, which securities an index can read about, and which rules read ahead of their day.
"""

from collections.abc import Iterable
from datetime import date, timedelta
from functools import cached_property

from ledger.events.actions import CASH_DIVIDENDS, DISTRIBUTIONS, Action, ActionRecorded
from ledger.events.base import MARKET, UNDATED, About, Address, Delivery, Event
from ledger.events.candidates import ProfilesRecorded
from ledger.events.composition import Basket, BasketRecorded, Decision, DecisionRecorded
from ledger.events.governance import FactsRetracted, RulebookAdopted
from ledger.events.market import ClosesRecorded, SecurityFact, SharesRecorded
from ledger.events.opening import OpeningRecorded
from ledger.events.reference import SecuritiesRecorded, Security
from ledger.events.registry import deliveries, event_class
from ledger.events.sessions import LOOKAHEAD, CalendarRecorded
from ledger.log import Log

DAY = timedelta(days=1)


def departs_from(
    log: Log, position: int, index: str, horizon: date = date.max, any_security: bool = False
) -> date:
    """The first day on which an index may differ between a view of the log and the log at `position`.

    The search stops at `horizon`. An answer after it says only that no day through `horizon` differs.
    `any_security` is for a caller with a proposal in mind, which can bring in any company.
    """
    archive, reach = log.archive, _reach(log.at(log.archive.head), index, any_security)
    low, high = sorted((position, log.stored))
    spans = [(low + 1, high), *log.hidden]
    filed = [found for span in spans for own in (MARKET, index) for found in archive.filed_in(*span, own)]
    filed += [(p, event.TOPIC, event.about) for p, event in enumerate(log.pending, archive.head + 1)]
    bounds = [(day, p) for p, topic, about in filed if (day := reach.bound(topic, about))]
    first = date.max
    for bound, p in sorted(bounds):
        if bound >= first or bound > horizon:
            return min(first, bound)
        first = min(first, reach.of(log.event(p)))
    return first


class Reach:
    """Works out the first day of one index that an event can affect.

    `log` hides nothing, so that one answer serves all views up to its position.
    """

    def __init__(self, log: Log, index: str, any_security: bool = False) -> None:
        self._log, self._index, self._any_security = log, index, any_security
        versions = [event.fact.rulebook for _, event in log.events(RulebookAdopted, index)]
        self._deletes_early = any(rules.actions.early_deletion_days for rules in versions)
        self.screens = any(rules.review for rules in versions)
        self._replaces = any(rules.actions.minimum_members for rules in versions)
        self._has_dated_rows = bool(log.days(SecuritiesRecorded, first=UNDATED + DAY))

    def bound(self, topic: str, about: About) -> date | None:
        """The earliest day that an event could affect, judged by its topic and date without decoding it.

        The answer is None if the event cannot affect this index.
        """
        if about.index not in (MARKET, self._index):
            return None
        if topic == CalendarRecorded.TOPIC:
            # A screen counts an exchange's sessions differently once they are known.
            return date.min if self.screens else None
        if topic == SecuritiesRecorded.TOPIC and (self._has_dated_rows or about.day != UNDATED):
            return date.min
        if topic == BasketRecorded.TOPIC and self._replaces:
            return about.day - LOOKAHEAD
        return event_class(topic).reach(about.day)

    def of(self, event: Event) -> date:
        """The first day whose level the event can move, or `date.max`."""
        day = event.about.day
        match event:
            case CalendarRecorded():
                return event.first
            case ClosesRecorded() | SharesRecorded():
                return day if self._reads(event.named_securities()) else date.max
            case ActionRecorded(fact=action):
                return self._of_action(day, action.type, action.security, action.other)
            case DecisionRecorded(fact=decision):
                return self._of_decision(day, decision.type)
            case BasketRecorded():
                return self._of_baskets(day, [event])
            case FactsRetracted():
                return min(map(self._of_address, event.addresses))
            case Delivery():
                return min(self._of_address(fact.address) for fact in event.unpack())
        return event.reach(day) or date.max

    def _of_address(self, address: Address) -> date:
        delivery, day = deliveries()[address.kind], address.day
        if address.kind == Action.KIND:
            # The address does not name a merger's other party, but the recorded merger links the two.
            return self._of_action(day, address.key[1], address.key[0])
        if address.kind == Decision.KIND:
            return self._of_decision(day, address.key[1])
        if address.kind == Basket.KIND:
            return self._of_baskets(
                day, (event for _, event in self._log.on(BasketRecorded, day, self._index))
            )
        if address.kind == Security.KIND and day != UNDATED and address.key[0] not in self._undated:
            day = date.min  # A security's first row also serves the days before it.
        if address.index == MARKET and issubclass(delivery.FACT, SecurityFact | Security):
            return day if self._reads(address.key[:1]) else date.max
        return delivery.reach(day) or date.max

    def _of_action(self, day: date, kind: str, *parties: str) -> date:
        """The first day that an action can affect, which is before its ex-date if a rule looks ahead to it.

        A decision to keep looks for a coming spin-off. An early deletion looks at all but cash dividends.
        """
        if not self._reads(parties):
            return date.max
        in_cash = kind in CASH_DIVIDENDS or kind == "dividend_true_up"
        foreseen = kind in DISTRIBUTIONS or (self._deletes_early and not in_cash)
        return (foreseen and ActionRecorded.reach(day)) or day

    def _of_decision(self, day: date, kind: str) -> date:
        """A decision to keep can set aside an early deletion, and so affect days before its own date."""
        return (self._deletes_early and kind == "keep" and DecisionRecorded.reach(day)) or day

    def _of_baskets(self, day: date, events: Iterable[BasketRecorded]) -> date:
        """A review's basket is the list of replacements from the day after its announcement."""
        reviews = (event.fact.review for event in events if self._replaces)
        return min([day, *(max(one.announcement + DAY, day - LOOKAHEAD) for one in reviews if one)])

    @cached_property
    def _undated(self) -> set[str]:
        return {name for _, e in self._log.on(SecuritiesRecorded, UNDATED) for name in e.named_securities()}

    def _reads(self, securities: Iterable[str]) -> bool:
        """Whether the calculation of the index can ever read a fact about one of these securities."""
        return self._any_security or not (
            self._latest_basket.isdisjoint(securities) and self.ever_linked.isdisjoint(securities)
        )

    @cached_property
    def _latest_basket(self) -> set[str]:
        """The securities of the latest basket, which settle most questions without the whole history."""
        last = next(self._log.days_back(BasketRecorded, self._index), date.min)
        baskets = self._log.on(BasketRecorded, last, self._index)
        return {name for _, basket in baskets for name in basket.named_securities()}

    @cached_property
    def ever_linked(self) -> set[str]:
        """Every security that the index has named, or that a chain of actions or issuers links to one."""
        log, index = self._log, self._index
        kinds: list[type[Event]] = [BasketRecorded, DecisionRecorded, OpeningRecorded, ProfilesRecorded]
        named = {name for kind in kinds for _, e in log.events(kind, index) for name in e.named_securities()}
        waiting = list(named)
        while waiting:
            found = self.links.get(waiting.pop(), set()) - named
            named |= found
            waiting += found
        return named

    @cached_property
    def links(self) -> dict[str, set[str]]:
        """For each security, its issuer and the other parties to its deals, in both directions."""
        return self._log.derive("links", [self._log.stored], lambda: _links(self._log))


def _links(log: Log) -> dict[str, set[str]]:
    pairs = [(event.fact.security, event.fact.other) for _, event in log.events(ActionRecorded)]
    pairs += [
        (row.security, row.issuer) for _, event in log.events(SecuritiesRecorded) for row in event.facts
    ]
    links: dict[str, set[str]] = {}
    for one, other in (pair for pair in pairs if pair[1]):
        links.setdefault(one, set()).add(other)
        links.setdefault(other, set()).add(one)
    return links


def reaches(log: Log, address: Address, index: str, day: date) -> bool:
    """Whether a change to one fact could move a level of an index on or before a day.

    Approvals record what follows from the answer, so it takes no account of events after the log's position.
    """
    return address.index in (MARKET, index) and _reach(log, index).of(FactsRetracted((address,))) <= day


def is_screened_between_reviews(log: Log, index: str, security: str) -> bool:
    """Whether the calculation may screen a security's past trading, as a party to a merger or spin-off."""
    reach = _reach(log, index)
    return reach.screens and security in reach.links


def _reach(log: Log, index: str, any_security: bool = False) -> Reach:
    return log.derive(
        ("reach", index, any_security), [log.stored], lambda: Reach(log.at(log.stored), index, any_security)
    )


def securities_read(log: Log, index: str) -> set[str]:
    """Every security, and issuer, of which an index's calculation or reviews can read a fact."""
    return _reach(log, index).ever_linked
