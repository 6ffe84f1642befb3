"""Screens and ranks a review's candidates, and keeps every verdict given on the way."""

from collections.abc import Mapping, Sequence
from datetime import date

from attrs import evolve

from ledger.errors import CalculationError, RefusedError
from ledger.events.actions import Action
from ledger.events.reviews import BASE, MembersSelected, Override, ReviewDates
from ledger.events.verdicts import Verdict
from ledger.rulebook.review.selection import AverageRank, Coverage, Everything
from ledger.wording import command
from projections.arithmetic import ZERO
from projections.companies.ancestry import is_founding, line_among
from projections.companies.departures import coming_exit, exits_by, is_overruled
from projections.companies.trading import require_volumes
from projections.review.basket import weighting_size
from projections.review.dates import fixing_day
from projections.review.figures import folded
from projections.review.lines import LineChoice
from projections.review.new_companies import ARRIVAL, NewCompanies
from projections.review.roster import fixed_list
from projections.review.screens import Screening
from projections.review.selection import RULE as SELECTION
from projections.review.selection import Entrant, select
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
        facts, members, self._conditional = universe.facts, new_companies.members, new_companies.conditional
        self._handing_over = [*new_companies.handing_over, *self._conditional]
        self._pending = {a.other: a for a in new_companies.pending if is_founding(facts, a)}
        self._universe, self._dates, self._members, self._overrides = universe, dates, members, overrides
        self._fixed_on = fixing_day(universe.rules, dates)
        unruled = sorted(new_companies.seated.keys() - (override.security for override in overrides))
        self._seated = {name: new_companies.seated[name] for name in unruled if not self._exit(name)}
        self.added = [*(one.security for one in overrides if one.action == "add"), *self._seated]
        listed = {line for security in (*universe.profiles, *members) for line in universe.lines(security)}
        self._companies = {universe.line(name).company for name in members if universe.review.one_line}
        self.verdicts: dict[str, list[Verdict]] = {
            name: [] for name in sorted({*listed, *self.added, *self._pending})
        }
        self._trading = universe.trading(self.verdicts)

    def choose(self) -> tuple[list[str], list[str]]:
        """The members after the review, and the eligible candidates that were left out, best first.

        The screens come first, then the committee's overrides, the choice of one line for each company, and
        the ranking. So an exclusion lets the next in rank move up, and an addition uses up a place.
        """
        universe = self._universe
        entrants = self._screen()
        self._apply_overrides()
        self._drop_without_survivor()
        if rule := universe.review.one_line:
            choice = LineChoice(rule, universe, self._trading, self._members)
            for security, verdict in choice.verdicts(self._eligible(), self.added).items():
                self.verdicts[security].append(verdict)
        seated = [self._as_seated(security, entrants) for security in self.added]
        ranked, following = {name: entrants[name] for name in self._eligible()}, self._following()
        for security, lead in following.items():
            own = ranked.pop(security)
            if both := ranked.get(lead):
                ranked[lead] = evolve(
                    both,
                    size=both.size + own.size,
                    traded=both.traded + own.traded,
                    member=both.member or own.member,
                )
        ranking = select(universe.review.selection, list(ranked.values()), seated)
        for security, lead in following.items():
            passed = lead not in ranking or ranking[lead].passed
            ranking[security] = Verdict(
                SELECTION, passed, f"shares a place with {lead}", "as they are to merge"
            )
        for security, verdict in ranking.items():
            self.verdicts[security].append(verdict)
        chosen = [security for security, verdict in ranking.items() if verdict.passed]
        return chosen + self.added, [name for name in ranking if name not in chosen and name not in following]

    def keep_to(self, proposal: int, approved: MembersSelected, chosen: Sequence[str]) -> list[str]:
        """The members that the committee has approved, whatever the screens and the ranking now give.

        One leaves only if it has since exited or been excluded. Another joins only if the committee adds it,
        or if it has come into the index since.
        """
        settled, note = (
            {one.security: one.weight is not None for one in approved.candidates},
            f"proposal {proposal}",
        )
        members = []
        for security in dict.fromkeys([*chosen, *approved.weights]):
            found = self.verdicts.setdefault(security, [])
            if security in chosen:
                is_new = security in self._members and security not in approved.deletions
                is_in = settled.get(security, False) or security in self.added or is_new
            else:
                ended = any(not one.passed and one.rule in ("trading", "committee", ARRIVAL) for one in found)
                is_in = not (ended or self._exit(security))
            if is_in != (security in chosen):
                found.append(
                    Verdict(
                        "committee",
                        is_in,
                        f"{'among' if is_in else 'not among'} the approved members",
                        "",
                        note,
                    )
                )
            members += [security] * is_in
        return members

    def _drop_without_survivor(self) -> None:
        """Fail each target whose shares would pass to a company that the index will not hold."""
        universe, sure = self._universe, {a.other for a in self._handing_over if a not in self._conditional}
        for deal in (deal for deal in self._conditional if deal.security in self.verdicts):
            held = {*self._eligible(), *self.added, *sure} - {deal.security}
            if line_among(universe.facts, universe.rules, deal.other, held, self._fixed_on) not in held:
                self._handing_over.remove(deal)
                found = self.verdicts[deal.security]
                found[:] = (
                    evolve(one, passed=False, note="") if one.rule == "trading" else one for one in found
                )

    def _following(self) -> dict[str, str]:
        """The members that are to merge with another candidate, each with the one that holds the place."""
        eligible, into = [*self.added, *self._eligible()], {a.security: a.other for a in self._handing_over}
        leads, found = dict[str, str](), {}
        for security in (name for name in into if name in eligible and name not in self.added):
            survivor = security
            for _ in into:
                survivor = into.get(survivor, survivor)
            survivor = line_among(
                self._universe.facts, self._universe.rules, survivor, eligible, self._fixed_on
            )
            found[security] = leads.setdefault(survivor, survivor if survivor in eligible else security)
        return {security: lead for security, lead in found.items() if security != lead}

    def _as_seated(self, security: str, entrants: Mapping[str, Entrant]) -> Entrant:
        """A company that takes a place unranked. Its size counts where it, or its founders, are eligible."""
        size, rule = ZERO, self._universe.review.selection
        if (action := self._seated.get(security)) and action.type == "merger" and isinstance(rule, Coverage):
            founders = self._universe.companies[security].founded_by(action.ex_date)
            size = sum((entrants[a.security].size for a in founders if a.security in entrants), ZERO)
        elif security in entrants and all(verdict.passed for verdict in self.verdicts[security]):
            size = entrants[security].size
        return Entrant(security, size, segment=self._segment(security))

    def _eligible(self) -> list[str]:
        passing = (name for name, found in self.verdicts.items() if all(verdict.passed for verdict in found))
        return [security for security in passing if security not in self.added]

    def _screen(self) -> dict[str, Entrant]:
        """Give each candidate its screens' verdicts, and return the figures that will rank them."""
        universe, dates = self._universe, self._dates
        month = dates.selection if dates.review == BASE else date.fromisoformat(f"{dates.review}-01")
        screening = Screening(
            universe, self._trading, month, dates.effective, self._handing_over, self._fixed_on
        )
        is_fixed = universe.review.selection.rule == "fixed"
        closed = is_fixed and bool(self._members)
        fixed = (
            fixed_list(universe.facts, universe.rules.id, max(self._fixed_on, universe.rules.base_date))
            if closed
            else set()
        )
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
            of_a_member = universe.line(security).company in self._companies
            found += screening.verdicts(security, member, of_a_member, is_fixed and dates.review == BASE)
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
        takes_over = universe.line(security).company in self._companies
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
        profile, rule = self._universe.profile(security), self._universe.review.selection
        if action := self._seated.get(security):
            both = map(self._universe.profile, (security, action.security))
            profile = next((one for one in both if one and one.segment), None)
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
            unlisted = self._universe.lines(security) - {
                *self._universe.profiles,
                *self._members,
                *self.added,
            }
            for line in {security, *(() if adds else unlisted)}:
                self.verdicts[line].append(Verdict("committee", adds, figure, "", override.reason))

    def _exit(self, security: str) -> Action | None:
        """The merger, delisting or other exit, if any, that keeps the index from holding a security."""
        facts, rules, day = self._universe.facts, self._universe.rules, self._universe.day
        if left := exits_by(facts, rules, [security], day, day).get(security):
            return left.fact
        ended = coming_exit(facts, rules, security, day, self._dates.effective)
        stands = (
            ended
            and (ended.ex_date > day or ended.type == "merger")
            and (ended in self._conditional or ended not in self._handing_over)
        )
        return ended if ended and stands and not is_overruled(facts, rules.id, ended) else None
