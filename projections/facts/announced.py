"""The facts as they were known on a day, whenever they came to be recorded."""

from collections.abc import Mapping
from datetime import date

from ledger.events.actions import Action
from ledger.events.base import MARKET, F, Key
from ledger.events.composition import Decision
from ledger.events.market import ShareCount
from projections.facts.resolved import Facts
from projections.facts.tables import Cited


class Announced(Facts):
    """A view without the actions, counts and decisions that were announced after a day.

    One that gives no date of announcement is taken as known, and so is a decision that was in force.
    """

    def __init__(self, facts: Facts, by: date) -> None:
        super().__init__(facts.log)
        self._all, self._by = facts, by

    def on(self, kind: type[F], day: date, index: str = MARKET) -> Mapping[Key, Cited[F]]:
        table = self._all.on(kind, day, index)
        if kind not in (Action, ShareCount, Decision) or (kind is Decision and day <= self._by):
            return table
        known = (getattr(cited.fact, "announced", None) or date.min for cited in table.values())
        return {key: cited for (key, cited), on in zip(table.items(), known, strict=True) if on <= self._by}
