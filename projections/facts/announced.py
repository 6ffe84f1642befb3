"""The facts as they were known on a day, whenever they came to be recorded."""

from collections.abc import Mapping, Sequence
from datetime import date

from ledger.events.actions import Action
from ledger.events.base import MARKET, F, Fact, Key
from ledger.events.composition import Decision
from ledger.events.market import ShareCount
from projections.facts.resolved import Facts
from projections.facts.tables import Cited

_ANNOUNCED = (Action, ShareCount, Decision)


def announced_by(facts: Facts, day: date, index: str) -> Facts:
    """The facts as known on a day. Where none was announced later, that is the same view, with its caches."""
    if (latest := facts.answers.get(key := (announced_by, index))) is None:
        kinds = (facts.between(Action), facts.between(ShareCount), facts.between(Decision, index=index))
        latest = facts.answers[key] = max(
            (c.fact.announced or date.min for own in kinds for c in own), default=date.min
        )
    return facts if latest <= day else Announced(facts, day)


class Announced(Facts):
    """A view without the actions, counts and decisions that were announced after a day.

    One that gives no date of announcement is taken as known, and so is a decision that was in force.
    """

    def __init__(self, facts: Facts, by: date) -> None:
        super().__init__(facts.log)
        self._all, self._by = facts, by

    def on(self, kind: type[F], day: date, index: str = MARKET) -> Mapping[Key, Cited[F]]:
        if kind not in _ANNOUNCED:
            return self._all.on(kind, day, index)
        if (known := self._tables.get(key := (kind.KIND, day, index))) is None:
            table = self._all.on(kind, day, index)
            known = self._tables[key] = {name: c for name, c in table.items() if self._knows(c.fact)}
        return known

    def is_grouped(self, kind: type[Fact]) -> bool:
        return self._all.is_grouped(kind)

    def naming(self, kind: type[F], security: str, index: str = MARKET) -> Sequence[Cited[F]]:
        if (known := self.answers.get(key := (kind.KIND, security, index))) is None:
            found = self._all.naming(kind, security, index)
            known = self.answers[key] = [cited for cited in found if self._knows(cited.fact)]
        return known

    def _knows(self, fact: Fact) -> bool:
        announced = getattr(fact, "announced", None)
        return (
            not announced
            or announced <= self._by
            or (isinstance(fact, Decision) and fact.effective <= self._by)
        )
