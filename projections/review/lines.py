"""Chooses the one share class, and the one listing of it, that stands for a company with several."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from decimal import Decimal

from ledger.events.reference import Security
from ledger.events.verdicts import Verdict
from ledger.rulebook.review.selection import OneLine, PricingSource
from projections.companies.ancestry import listings
from projections.companies.trading import Trading
from projections.review.figures import amount, percent
from projections.review.universe import Universe

RULE = "one_line"
_ONE_EACH = "one for each company"


class LineChoice:
    def __init__(self, rule: OneLine, universe: Universe, trading: Trading, members: Collection[str]) -> None:
        self._rule, self._universe, self._trading, self._members = rule, universe, trading, members

    def verdicts(self, eligible: Sequence[str], added: Sequence[str]) -> dict[str, Verdict]:
        """A verdict for each eligible line. A line that the committee adds displaces the company's others."""
        security = self._universe.line
        chosen = {security(name).company: name for name in added}
        companies = defaultdict(list)
        for line in map(security, eligible):
            companies[line.company].append(line)
        found: dict[str, Verdict] = {}
        for name, lines in companies.items():
            if name in chosen:
                note = f"the committee chose {chosen[name]}"
                found |= {line.security: Verdict(RULE, False, "", _ONE_EACH, note) for line in lines}
            elif len(lines) == 1:
                found[lines[0].security] = Verdict(RULE, True, "the only eligible line", _ONE_EACH)
            else:
                found |= self._choose(lines)
        return found

    def _choose(self, lines: list[Security]) -> dict[str, Verdict]:
        """Choose the best listing of each share class, and then the largest class.

        With a `switch_margin` of 25%, a member's class worth 100 gives way to one worth 125, but not 124.
        Lines that name no class are taken as classes if they share an exchange, and otherwise as listings.
        """
        found, classes = {}, []
        for label in sorted({line.share_class for line in lines}):
            of_class = [line for line in lines if line.share_class == label]
            best = min(
                of_class, key=lambda line: (self._preference(line), -self._traded(line), line.security)
            )
            for line in of_class:
                alike = (line.exchange, self._preference(line)) == (best.exchange, self._preference(best))
                if line is best or (alike and not label):
                    classes.append(line.security)
                else:
                    figures = self._as_source(line), self._as_source(best)
                    found[line.security] = Verdict(RULE, False, *figures, f"{best.security} gives the price")
        sizes = {name: self._universe.size(name, self._rule.by).value for name in classes}
        ranked = sorted(classes, key=lambda name: (-sizes[name], name))
        winner, needed = ranked[0], "the largest class"
        facts, day = self._universe.facts, self._universe.day
        held = next(
            (s for s in ranked if any(map(self._members.__contains__, (s, *listings(facts, s, day))))), None
        )
        if held and held != winner and (margin := self._rule.switch_margin):
            bar = sizes[held] * (1 + margin)
            needed = f"{held} stays unless another is {percent(margin)} larger: {amount(bar)}"
            winner = winner if sizes[winner] >= bar else held
        for name in classes:
            note = "" if name == winner else f"{winner} stands for the company"
            found[name] = Verdict(RULE, name == winner, amount(sizes[name]), needed, note)
        return found

    def _as_source(self, line: Security) -> str:
        return f"preference {self._preference(line) + 1}, trading {amount(self._traded(line))} a day"

    def _traded(self, line: Security) -> Decimal:
        return self._trading.traded(line.security, self._trading.window(self._rule.months)).daily_value

    def _preference(self, line: Security) -> int:
        """The place, from 0, of the first pricing source that a listing matches. With no match it is last."""
        sources = self._rule.sources
        return next((at for at, source in enumerate(sources) if self._matches(source, line)), len(sources))

    def _matches(self, source: PricingSource, line: Security) -> bool:
        country = self._universe.review.country_of(line.exchange)
        wanted = ((country, source.countries), (line.exchange, source.exchanges), (line.kind, source.kinds))
        at_home = bool(country) and country == line.country
        return all(value in values for value, values in wanted if values) and (at_home or not source.home)
