"""Screens and ranks a review's candidates, and keeps every verdict given on the way."""

from collections.abc import Sequence
from datetime import date

from attrs import evolve

from ledger.errors import CalculationError, RefusedError
from ledger.events.actions import EXITS, Action
from ledger.events.candidates import Profile
from ledger.events.reviews import BASE, Override, ReviewDates, Verdict
from ledger.rulebook.review.selection import AverageRank, Everything
from ledger.wording import command
from projections.companies.departures import exits_by, is_overruled
from projections.companies.new_companies import is_founding
from projections.review.basket import weighting_size
from projections.review.figures import folded
from projections.review.lines import LineChoice, company
from projections.review.new_companies import ARRIVAL, NewCompanies
from projections.review.roster import roster
from projections.review.screens import Screening
from projections.review.selection import Entrant, select
from projections.review.trading import Trading, require_volumes
from projections.review.universe import Universe


class Candidates:
    """One review's candidates: the committee's list, the members, and any that the committee adds."""

    def __init__(
        self,
        universe: Universe,
        dates: ReviewDates,
        new_companies: NewCompanies,
        overrides: Sequence[Override],
    ) -> None:
        members, self._handing_over = new_companies.members, new_companies.handing_over
        self._pending = {a.other: a for a in new_companies.pending if is_founding(universe.facts, a)}
        self._universe, self._dates, self._members, self._overrides = universe, dates, members, overrides
        unruled = sorted(new_companies.seated.keys() - (override.security for override in overrides))
        self._seated = {name: new_companies.seated[name] for name in unruled if not self._exit(name)}
        self.added = [
            *(override.security for override in overrides if override.action == "add"),
            *self._seated,
        ]
        self.verdicts: dict[str, list[Verdict]] = {
            security: [] for security in sorted({*universe.profiles, *members, *self.added, *self._pending})
        }
        self._companies = {company(universe.facts.security(security)) for security in members}
        self._trading = Trading(universe, self.verdicts)

    def choose(self) -> tuple[list[str], list[str]]:
        """The members after the review, and the eligible candidates that were left out, best first.

        The screens come first, then the committee's overrides, the choice of one line for each company, and
        the ranking. So an exclusion lets the next in rank move up, and an addition uses up a place.
        """
        universe = self._universe
        entrants = self._screen()
        self._apply_overrides()
        if rule := universe.review.one_line:
            choice = LineChoice(rule, universe, self._trading, self._members)
            for security, verdict in choice.verdicts(self._eligible(), self.added).items():
                self.verdicts[security].append(verdict)
        seated = [Entrant(security, segment=self._segment(security)) for security in self.added]
        ranking = select(universe.review.selection, [entrants[name] for name in self._eligible()], seated)
        for security, verdict in ranking.items():
            self.verdicts[security].append(verdict)
        chosen = [security for security, verdict in ranking.items() if verdict.passed]
        return chosen + self.added, [security for security, verdict in ranking.items() if not verdict.passed]

    def _eligible(self) -> list[str]:
        passing = (name for name, found in self.verdicts.items() if all(verdict.passed for verdict in found))
        return [security for security in passing if security not in self.added]

    def _screen(self) -> dict[str, Entrant]:
        """Give each candidate its screens' verdicts, and return the figures that will rank them."""
        universe, dates = self._universe, self._dates
        month = dates.selection if dates.review == BASE else date.fromisoformat(f"{dates.review}-01")
        screening = Screening(universe, self._trading, month, dates.effective, self._handing_over)
        is_fixed = universe.review.selection.rule == "fixed"
        closed = is_fixed and bool(self._members)
        fixed = roster(universe.facts, universe.rules.id, dates.implementation) if closed else set()
        entrants = {}
        for security, found in self.verdicts.items():
            member = security in self._members
            if action := self._seated.get(security) or self._pending.get(security):
                figure = f"comes of the {action.type} of {action.security} on {action.ex_date}"
                threshold = f"trading on its own by {dates.weight}"
                note = "" if security in self._seated else "its shares follow from those that it comes of"
                found.append(Verdict(ARRIVAL, not note, figure, threshold, note))
                continue
            if closed:
                figure = (
                    "on it" if security in fixed else "came in through an action" if member else "not on it"
                )
                passed = member and security in fixed
                found.append(Verdict("listed", passed, figure, "the index's fixed list"))
            found += screening.verdicts(security, member, founding=is_fixed and dates.review == BASE)
            try:
                entrants[security] = self._entrant(security)
            except CalculationError as error:
                found.append(
                    Verdict("data", False, "missing", "enough to rank and weight", str(error), "missing")
                )
        return entrants

    def _entrant(self, security: str) -> Entrant:
        """A candidate's figures for ranking. Raises CalculationError if a later step would lack one."""
        universe, rule = self._universe, self._universe.review.selection
        size = weighting_size(universe, security)
        if line_rule := universe.review.one_line:
            universe.size(security, line_rule.by)
            self._trading.traded(security, self._trading.window(line_rule.months))
        if not isinstance(rule, Everything) and not (size := universe.size(security, rule.by).value):
            raise CalculationError("its free float is zero")
        # A line that takes over from a member's keeps the company's place in the buffer.
        takes_over = bool(line_rule) and company(universe.facts.security(security)) in self._companies
        entrant = Entrant(security, size, takes_over or security in self._members)
        if not isinstance(rule, AverageRank):
            return entrant
        if not (segment := self._segment(security)):
            raise CalculationError("its profile names no segment (import profiles)")
        if rule.segments and segment not in rule.segments and self._uses_named_segments(rule):
            raise CalculationError(f"its segment, {segment}, is not one of {', '.join(rule.segments)}")
        window = self._trading.window(rule.months)
        traded = require_volumes(self._trading.traded(security, window), window)
        return evolve(entrant, traded=traded.daily_value, segment=segment)

    def _segment(self, security: str) -> str:
        """A candidate's segment, in the rulebook's spelling if the rulebook names it.

        A company created during the review takes its predecessor's segment if it has none of its own.
        """
        profile, rule = self._universe.profiles.get(security), self._universe.review.selection
        if action := self._seated.get(security):
            listed = self._universe.facts.in_force(Profile, self._dates.weight, self._universe.rules.id)
            own = (listed[name,].fact for name in (security, action.security) if (name,) in listed)
            profile = next((one for one in own if one.segment), None)
        label = folded(profile.segment) if profile else ""
        named = rule.segments if isinstance(rule, AverageRank) else ()
        return next((name for name in named if folded(name) == label), label)

    def _uses_named_segments(self, rule: AverageRank) -> bool:
        """Whether the profiles use every segment that the rulebook names.

        If they do, any other label is a mistake. If not, the committee's list has its own words for them.
        """
        return set(rule.segments) <= set(map(self._segment, self._universe.profiles))

    def own_segments(self) -> list[str]:
        """The labels that are ranked as segments though the rulebook does not name them."""
        rule = self._universe.review.selection
        if not isinstance(rule, AverageRank) or not rule.segments or self._uses_named_segments(rule):
            return []
        return sorted(set(map(self._segment, self._universe.profiles)) - {"", *rule.segments})

    def _apply_overrides(self) -> None:
        index = self._universe.rules.id
        for override in self._overrides:
            security, adds = override.security, override.action == "add"
            if security in self._pending:
                decision = "add" if adds else "delete"
                raise RefusedError(
                    f"{security} is too new for this review to {override.action}.",
                    "Decide on it apart",
                    command("decide", decision, index, security, "--effective", "DATE", reason=True),
                )
            if security not in self.verdicts:
                raise RefusedError(f"{security} is not a candidate in this review, so it cannot be excluded.")
            if adds and (ended := self._exit(security)):
                raise RefusedError(
                    f"{security} cannot be added, as its {ended.type} of {ended.ex_date} would take it out "
                    "again.",
                    "Leave it out.",
                )
            figure = "added" if adds else "excluded"
            self.verdicts[security].append(Verdict("committee", adds, figure, "", override.reason))

    def _exit(self, security: str) -> Action | None:
        """The merger, delisting or other exit, if any, that keeps the index from holding a security."""
        facts, rules, day = self._universe.facts, self._universe.rules, self._universe.day
        if left := exits_by(facts, rules, [security], day, day).get(security):
            return left.fact
        own = (a for _, a in self._universe.actions(security) if a.security == security and a.type in EXITS)
        due = (
            a for a in own if a.ex_date <= self._dates.effective and (a.ex_date > day or a.type == "merger")
        )
        return next((action for action in due if not is_overruled(facts, rules.id, action)), None)
